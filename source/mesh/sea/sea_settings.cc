#include "mesh/sea/sea_settings.h"

namespace shoal {

SeaSettings::SeaSettings(const Section &section)
    : section(section),
      elevation(section.field("Sea", "",
                              "Elevations, whose water is meshed between the corners or within Domain. The boundaries "
                              "are open and land. It is also the bed, unless Bed/Elevation is set [m].")),
      coast_level(section.number("Coast level", "0",
                                 "The elevation at which the sea's mesh ends. Raise it to take in a flood plain [m].")),
      smallest(section.optional_number("Smallest cell", "auto",
                                       "The length of the sea's edges at the coast. With auto it is a 400th of the "
                                       "diagonal, or the raster's pixel if that is larger [m].",
                                       positive)),
      largest(section.optional_number(
          "Largest cell", "auto", "The length of the sea's longest edges. With auto it is a 30th of the diagonal [m].",
          positive)) {
  const Section bed = section.top().subsection("Bed");
  if (!largest && (bed.is_set("Change") || bed.subsection("Earthquake").is_set("Faults"))) period /= 10;
  section.require("Sea");
  section.require_steady("Sea", elevation);
  if (smallest && largest && *largest < *smallest)
    section.fail("Largest cell", "is below 'Smallest cell'. Raise it, or lower that.");
}

Field SeaSettings::bed() const {
  if (!elevation.has_gaps()) return elevation;
  const auto value = [elevation = elevation, level = coast_level](Vec2 point, double /*time*/) {
    const double own = elevation.value_or_gap(point);
    return std::isnan(own) ? level : own;
  };
  return {{.value = value, .resolution = elevation.resolution(), .extent = elevation.extent()},
          section.where("Sea"),
          "Mesh/Sea"};
}

} // namespace shoal
