/// @file
/// Tidal constituents.
#pragma once

#include <shoal/physics/ramp.h>

namespace shoal {

/// One tidal constituent: nodal_factor * amplitude * cos(frequency t + argument - phase).
struct Constituent {
  /// Such as "M2".
  std::string name;
  /// In rad/s.
  double frequency = 0;
  /// Corrects the amplitude for the 18.6-year cycle of the moon's node, at t = 0.
  double nodal_factor = 1;
  /// The equilibrium argument at t = 0, in radians.
  double argument = 0;
  /// The equilibrium tide's amplitude [m].
  double potential = 0;
  /// The factor for the solid earth's own tide.
  double earth_factor = 0.693;
  /// With a start date the nodal factor and the argument follow the moon's node, unless the case gives them. This
  /// returns the factor, and the argument's change since t = 0 in radians, at a time of the run's clock.
  std::function<Vec2(double time)> nodal_drift = {};

  /// nodal factor * (cos, sin)(frequency t + argument), at a time of the run's clock [s].
  Vec2 turn(double time) const;
};

/// Those that named_constituent() knows.
std::vector<std::string> constituent_names();
/// Nothing for an unknown name. With a start date it has its nodal factor and its equilibrium argument.
std::optional<Constituent> named_constituent(const std::string &name, const FieldContext &context);
/// From a subsection named after the constituent, which may override every number.
Constituent read_constituent(const Section &section);

} // namespace shoal
