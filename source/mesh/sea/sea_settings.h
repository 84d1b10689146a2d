#pragma once

#include <shoal/input/parameters.h>

namespace shoal {

/// The part of the `Mesh` section that meshes a sea from its elevations.
struct SeaSettings {
  /// `section` is not used unless the mesh's source is the sea.
  explicit SeaSettings(const Section &section);

  /// Returns the elevation as the bed of the case. Where it has no data, the bed is at the coast's level.
  Field bed() const;

  /// Without one, the mesh ends where the land begins, and its only dry places are those of its shore.
  bool has_flood_plain() const { return coast_level > 0; }

  Section section;
  Field elevation;
  double coast_level;
  /// In metres; nothing for auto.
  std::optional<double> smallest, largest;
  /// That of the tide M2, or a tenth of it if the bed moves and makes a tsunami [s].
  double period = 44714;
};

} // namespace shoal
