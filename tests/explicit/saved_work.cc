// What the solvers leave out for speed changes no result.

#include "support.h"

#include <shoal/base/text.h>
#include <shoal/physics/sampler.h>

#include <nlohmann/json.hpp>

namespace shoal::test {
namespace {

std::vector<double> depths_of(const Outcome &outcome) {
  std::vector<double> depths;
  for (const Outcome::Cell &cell : outcome.cells) depths.push_back(cell.depth);
  return depths;
}

// Any wind keeps all cells at work.
TEST(SavedWork, DryLandAndStillWaterSleepWithNoEffect) {
  const Sets square{"Mesh/Upper corner=100,100", "Mesh/Cells=70,70", "End time=6", "Physics/Friction law=manning",
                    "Physics/Friction coefficient=0.03"};
  const Sets flood{"Bed/Elevation=-x/50", "Initial condition/Depth=if(hypot(x-30,y-35)<9,2,0)"};
  const Sets pond{"Initial condition/Elevation=if(hypot(x-70,y-20)<5,2,1)", "Inflows/a/Point=20,80",
                  "Inflows/a/Discharge=t>3"};
  for (const Sets &water : {flood, pond})
    for (const Sets &method : {Sets{scheme("fds")}, Sets{scheme("godunov")},
                               Sets{scheme("godunov"), triangles, "Mesh/Map x=x*(0.1+x/111)"}}) {
      const Outcome quick = simulate(prm(), square + water + method);
      expect_sound(quick.summary);
      const Outcome awake = simulate(prm(), square + water + method + Sets{"Physics/Wind stress x=1e-200"});
      EXPECT_LT(largest_difference(depths_of(quick), depths_of(awake)), 1e-9) << join(water + method);
    }
}

TEST(SavedWork, RecordsAreReadOnceAndBlendedExactly) {
  int reads = 0;
  const auto record = [&](std::size_t k, Vec2 point) {
    ++reads;
    return square(static_cast<double>(k)) * point.x;
  };
  const Field field(records_source({0, 10, 30, 35}, record, false), {}, "rain");
  const std::vector<Vec2> points{{1, 0}, {2, 0}, {5, 0}};
  Sampler paced(field, points);
  reads = 0;
  std::vector<Column> found;
  for (int time = 0; time <= 40; ++time) paced.add(time, 2, {1, 3}, found.emplace_back(3, 1).data());
  EXPECT_EQ(reads, 4 * 3);
  for (int time = 0; time <= 40; ++time)
    for (std::size_t i = 0; i < 3; ++i) EXPECT_NEAR(found[time][i], i == 0 ? 1 : 1 + 2 * field(points[i], time), 1e-13);
}

TEST(SavedWork, LocalStepsGoFarBeyond32) {
  // Nearly all cells are over a hundred times the smallest.
  const Sets notch{"Mesh/Upper corner=1,10",
                   "Mesh/Cells=2000,1",
                   "Mesh/Map x=2000*(x-0.01*0.998*tanh(x/0.01))",
                   "Initial condition/Elevation=1+0.01*cos(pi*x/1980)",
                   "End time=20",
                   "Output/Interval=0"};
  for (const std::string name : {"gwce", "godunov"}) {
    const Outcome local = simulate(prm(), notch + Sets{scheme(name)});
    const Outcome even = simulate(prm(), notch + Sets{scheme(name), "Scheme/Local steps=false"});
    expect_sound(local.summary);
    EXPECT_GT(even.summary.cell_steps / local.summary.cell_steps, 50) << name;
    EXPECT_LT(largest_difference(depths_of(local), depths_of(even)), 1e-6) << name;
  }
}

TEST(SavedWork, LocalStepsAddNoWorkWhereSomethingElseBoundsTheStep) {
  const Sets shore{"Mesh/Upper corner=4800,4000", "Mesh/Cells=45,35", "Bed/Elevation=if(x<2400,-2,0.5)",
                   "End time=200"};
  const Sets gauge{"Output/Gauges=a: 100, 100", "Output/Gauge interval=2"};
  const Scratch scratch;
  for (const Sets &bound : {gauge + Sets{scheme("gwce")}, gauge + Sets{scheme("godunov")},
                            Sets{scheme("godunov"), "Physics/Eddy viscosity=2000", "Output/Interval=0"}})
    EXPECT_LE(scratch.run(prm(), shore + bound).cell_steps,
              scratch.run(prm(), shore + bound + Sets{"Scheme/Local steps=false"}).cell_steps)
        << join(bound);
}

TEST(SavedWork, RanksWithLocalStepsGiveTheSameWater) {
  const Scratch scratch;
  for (const std::string name : {"gwce", "godunov"}) {
    const Sets sets{scheme(name),
                    "Mesh/Upper corner=1,1",
                    "Mesh/Cells=90,90",
                    "Mesh/Map x=100*(x^3+x/30)",
                    "Mesh/Map y=100*y",
                    "Initial condition/Elevation=1+0.1*cos(x/20)*cos(y/30)",
                    "End time=3",
                    "Output/Report=false",
                    "Output/Gauges=a: 1, 20; b: 10, 51; c: 70, 80"};
    scratch.run(prm(), sets, "one");
    ASSERT_EQ(scratch.shoal("run " + prm().string() + " --output three", sets, 3).status, 0);
    Columns three = read_columns(scratch / "three/gauges.csv");
    for (const auto &[column, values] : read_columns(scratch / "one/gauges.csv"))
      EXPECT_LT(largest_difference(values, three[column]), 1e-10) << name << " " << column;
    EXPECT_LT(read_json(scratch / "three/summary.json")["volume"]["relative_error"].get<double>(), 1e-13);
  }
}

} // namespace
} // namespace shoal::test
