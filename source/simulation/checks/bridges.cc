#include "simulation/checks/bridges.h"
#include "physics/structures/structures.h"

namespace shoal {

void check_bridges(const Problem &problem) {
  if (!problem.structures || !problem.bed) return;
  for (const Levee &levee : problem.structures->levees)
    if (levee.bridge && !levee.bridge->soffit.varies_in_time() &&
        levee.opening_area(*problem.bed, problem.metric, problem.start_time) == 0)
      levee.section.fail("Soffit", "is below the ground all along the bridge. Give it as an elevation, and cut the "
                                   "river's bed into the terrain there.");
}

} // namespace shoal
