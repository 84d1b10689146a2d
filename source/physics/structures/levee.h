#pragma once

#include "physics/structures/bridge.h"
#include <shoal/mesh/mesh.h>
#include <shoal/physics/boundary_condition.h>
#include <shoal/physics/time_means.h>

namespace shoal {

/// A gap that opens in a levee once the water beside it has reached a level. Its width and depth grow evenly in time.
struct Breach {
  /// Nothing if the section has no breach. The lines are the levee's.
  static std::optional<Breach> read(const Section &section, const std::vector<std::vector<Vec2>> &lines);

  /// Returns how far it has grown at this age, from 0 to 1.
  double growth(double age) const { return age <= 0 ? 0 : age >= duration ? 1 : age / duration; }

  /// On the line, in the mesh's coordinates.
  Vec2 point;
  double trigger_level, width, floor, duration;
};

/// A line with a crest, over which water flows as over a broad-crested weir. A bridge is one that has an opening under
/// its crest.
struct Levee {
  enum class Kind { levee, bridge };
  Levee(const Section &section, Kind kind);
  /// Makes one for ridges of the terrain, which no subsection describes.
  Levee(const Section &section, Cut cut, Field crest);

  /// Returns its cut, which for a bridge knows where that bed is an abutment.
  Cut cut_over(const std::optional<Field> &bed) const;
  /// Returns the area between a bridge's soffit and that bed, along its line [m^2]. A gap in the bed makes it NaN.
  double opening_area(const Field &bed, const Metric &metric, double time) const;
  /// Returns the nearest point of its lines.
  Vec2 foot_of(Vec2 point) const;
  /// True if the point is on one of its lines, and not past their ends.
  bool reaches(Vec2 point) const;
  /// Returns the lowest that the crest falls to at a point of the line in these times; infinity if it never falls.
  double fallen_crest(Vec2 point, const Metric &metric, Interval times) const;

  Section section;
  Cut cut;
  /// Its elevation on the line [m].
  Field crest;
  /// Multiplies the discharge of an ideal broad crest.
  double coefficient = 1;
  std::optional<Bridge> bridge;
  std::optional<Breach> breach;
  /// Of both sides. Its memory is the time at which the breach began, if it has.
  std::shared_ptr<const BoundaryCondition> condition;
};

/// Returns the condition on both sides of a levee or a bridge.
std::shared_ptr<const BoundaryCondition> overflow_condition();

} // namespace shoal
