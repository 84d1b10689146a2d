#include "input/fields.h"

#include <shoal/physics/forcing.h>

namespace shoal::test {
namespace {

/// A closed basin, 2 km long and 2 m deep, whose drag brings it to rest.
const Sets basin{"Mesh/Upper corner=2000,500",
                 "Mesh/Cells=8,2",
                 "Bed/Elevation=-2",
                 "End time=1.5 h",
                 "Physics/Friction law=linear",
                 "Physics/Friction coefficient=0.01",
                 "Physics/Ramp time=10 min"};

double difference(const Outcome &a, const Outcome &b) {
  double most = 0;
  for (std::size_t k = 0; k < a.cells.size(); ++k)
    most = std::max(most, std::abs(a.cells[k].elevation - b.cells.at(k).elevation));
  return most;
}

TEST(WaveStress, SetsUpTheWaterBesideTheWindInEverySolver) {
  const Sets forces{"Physics/Wave stress x=0.3", "Physics/Wave stress y=-0.4", "Physics/Wind stress x=0.2",
                    "Physics/Water density=1025"};
  const Vec2 slope = Vec2{0.5, -0.4} / (1025 * 9.81 * 2);
  for (const Sets &solver : all_solvers) {
    const Outcome outcome = simulate(prm(), basin + forces + solver);
    const Outcome by_wind = simulate(
        prm(), basin + solver + Sets{"Physics/Wind stress x=0.5", "Physics/Wind stress y=-0.4", forces.back()});
    EXPECT_LT(difference(outcome, by_wind), 1e-10) << join(solver);
    if (solver.back() == "Scheme/As published=true") continue;
    // The margin is for the depth, which itself changes by 1%, and for the cells at the walls.
    EXPECT_LT(outcome.greatest([&](const auto &cell) {
      return std::abs(cell.elevation - dot(slope, cell.centre - Vec2{1000, 250}));
    }),
              0.1 * 1000 * slope.x)
        << join(solver);
  }
}

TEST(WaveStress, FromAFileIs0WhereItHasNoValueAndMustCoverTheRun) {
  const Fields fields;
  fields.write_netcdf(R"(dimensions: time = 2; y = 2; x = 3;
      variables: double time(time), y(y), x(x); time:units = "hours"; float xforce(time, y, x); xforce:units = "N m-2";
      data: time = 0, 2; y = 0, 500; x = 0, 500, 1000; xforce = 0, 0, _, 0, 0, _, 2, 2, _, 2, 2, _;)");
  const Sets sets = basin + Sets{"Physics/Wave stress x=file:" + (fields.scratch / "data.nc").string() + "[xforce]",
                                 "Physics/Wave ramp time=0", "Physics/Water density=1000"};
  Case the_case(ParameterFile(prm(), sets));
  the_case.prepare();
  const Forcing forcing(the_case.problem, {{250, 100}, {1000, 100}, {1800, 100}}, 3600, Forcing::of_momentum);
  EXPECT_NEAR(forcing.force(0).x, 1e-3, 1e-12);
  EXPECT_EQ(forcing.force(1), Vec2{});
  EXPECT_EQ(forcing.force(2), Vec2{});
  EXPECT_THAT(log::warnings(), testing::IsEmpty());
  EXPECT_THAT(refusal(prm(), sets + Sets{"End time=3 h"}), HasSubstr("7200"));

  const Outcome adapted = simulate(prm(), sets + Sets{"Scheme/Name=godunov", "Adaptivity/Levels=1"});
  expect_sound(adapted.summary);
  EXPECT_GT(adapted.greatest([](const auto &cell) { return -cell.elevation; }), 0.02);
}

} // namespace
} // namespace shoal::test
