#include "support.h"

#include <shoal/input/dates.h>

namespace shoal::test {
namespace {

TEST(Gwce, TidalPotentialRaisesTheEquilibriumTideInASmallBasin) {
  const Sets sets{"Mesh/Coordinates=geographic", "Mesh/Lower corner=44.9,0",
                  "Mesh/Upper corner=45.1,0.05", "Mesh/Cells=16,4",
                  "Bed/Elevation=-100",          "Physics/Tidal potential/Constituents=S2",
                  "Physics/Ramp time=2 h",       "End time=12 h",
                  "Physics/Friction law=linear", "Physics/Friction coefficient=1e-3"};
  // At t = 12 h the potential is a k cos(2 lon), whose slope at 45 degrees is -2 a k.
  const double slope = -2 * 0.112841 * 0.693 * degree;
  for (const char *name : {"gwce", "godunov"})
    EXPECT_LT(simulate(prm(), sets + Sets{scheme(name)}).greatest([&](const auto &cell) {
      return std::abs(cell.elevation - slope * (cell.centre.x - 45));
    }),
              -0.03 * slope * 0.1)
        << name;
}

TEST(Tides, FollowTheSunAndTheMoon) {
  // At the eclipse of 8 April 2024, 18:17 UTC, both stood over 94 W, so both tides peaked there.
  const FieldContext eclipse{{}, to_date("2024-04-08 18:17")};
  for (const char *name : {"M2", "S2"})
    EXPECT_NEAR(std::remainder(named_constituent(name, eclipse)->argument / degree - 2 * 94.2, 360), 0, 8) << name;
  // Early in 2025 the moon's orbit was at its steepest.
  EXPECT_NEAR(named_constituent("M2", {{}, to_date("2025-01-29")})->nodal_factor, 0.963, 0.002);
  EXPECT_NEAR(named_constituent("O1", {{}, to_date("2025-01-29")})->nodal_factor, 1.183, 0.003);
  EXPECT_NEAR(named_constituent("M2", {})->frequency, 1.40518902509e-4, 1e-12);
}

// So a run's length has no say in its tide.
TEST(Tides, OfADateAreTheSameFromAnyStart) {
  const double date = *to_date("2020-03-01");
  const double later = 900 * 86400.;
  for (const std::string &name : constituent_names())
    EXPECT_LT(
        norm(named_constituent(name, {{}, date})->turn(later) - named_constituent(name, {{}, date + later})->turn(0)),
        1e-7)
        << name;
}

} // namespace
} // namespace shoal::test
