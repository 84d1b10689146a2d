// The examples of doc/plugins.md, in the program that has them.
#include "support.h"

#include <shoal/base/text.h>

#include <nlohmann/json.hpp>

namespace shoal::test {
namespace {

std::string quoted(const Path &path) { return "'" + path.string() + "'"; }

TEST(ExamplePlugins, AManufacturedSolutionConvergesWithTurbinesUnderEverySolver) {
  const Scratch scratch;
  const Sets turbines{"Physics/Terms=turbines", "Physics/turbines/Density=10*x*y*(1+t)", "Convergence/Levels=3",
                      "Convergence/Expected rate=", "End time=0.1"};
  std::vector<Sets> solvers = all_solvers;
  solvers.push_back({scheme("gwce"), "Scheme/As published=true"});
  solvers.push_back({scheme("fevm"), "Scheme/As published=true"});
  for (const Sets &solver : solvers) {
    const auto study = scratch.my_shoal("converge " + quoted(prm("verification/manufactured")), turbines + solver);
    ASSERT_EQ(study.status, 0) << study.output;
    Columns table = read_columns(scratch / "output/convergence.csv");
    // Published forms, fevm and supg with beta < 1 are of first order.
    const bool is_of_second_order =
        !join(solver).ends_with("true") && is_among(solver[0].substr(12), "gwce godunov fds");
    for (const char *name : {"elevation_l2", "discharge_l2"})
      EXPECT_GT(std::log2(table[name].at(1) / table[name].at(2)), is_of_second_order ? 1.45 : 0.8)
          << join(solver) << ": " << name;
  }
}

// With the drag coefficient Cd = C_T density / 2, a uniform current decays as u0 / (1 + Cd u0 t / D).
TEST(ExamplePlugins, TurbinesSlowACurrentAsTheirThrustSays) {
  const Scratch scratch;
  const Sets current{"Mesh/Upper corner=4000,100",     "Mesh/Cells=160,2",       "Bed/Elevation=-10",
                     "Initial condition/Velocity x=1", "End time=100",           "Physics/Terms=turbines",
                     "Physics/turbines/Density=0.25",  "Output/Gauges=a:2000,50"};
  for (const Sets &solver : all_solvers) {
    const auto run = scratch.my_shoal("run " + quoted(prm()), current + solver);
    ASSERT_EQ(run.status, 0) << run.output;
    EXPECT_NEAR(read_columns(scratch / "output/gauges.csv")["a_u"].back(), 0.5, 0.003) << join(solver);
  }
}

TEST(ExamplePlugins, VorticityReachesEveryResult) {
  const Scratch scratch;
  // A solid body that turns at 0.01 rad/s has the vorticity 0.02 1/s.
  const Sets whirl{"Mesh/Lower corner=-100,-100",
                   "Mesh/Upper corner=100,100",
                   "Mesh/Cells=20,20",
                   "Bed/Elevation=-1",
                   "Initial condition/Velocity x=-0.01*y",
                   "Initial condition/Velocity y=0.01*x",
                   "End time=1",
                   "Output/Variables=vorticity",
                   "Output/Gauges=a:12,7",
                   "Output/NetCDF=true",
                   "Output/Cell table=true",
                   "Output/Maxima=true",
                   "Checkpoint/Interval=1",
                   "Tracers/dye/Initial value=3"};
  for (const auto &[name, ranks] : {std::pair{"gwce", 1}, {"godunov", 2}}) {
    const Sets sets = whirl + Sets{scheme(name)};
    const auto run = scratch.my_shoal("run " + quoted(prm()), sets, ranks);
    ASSERT_EQ(run.status, 0) << run.output;
    const auto resumed = scratch.my_shoal("run --resume " + quoted(prm()), sets + Sets{"End time=2"});
    ASSERT_EQ(resumed.status, 0) << resumed.output;
    Columns gauges = read_columns(scratch / "output/gauges.csv");
    EXPECT_NEAR(gauges["a_vorticity"].at(0), 0.02, 1e-12);
    EXPECT_NEAR(gauges["a_vorticity"].back(), 0.02, 1e-4);
    EXPECT_NEAR(gauges["a_dye"].back(), 3, 1e-9);
    for (const auto &[file, column] : {std::pair{"final.csv", "vorticity"}, {"maxima.csv", "max_vorticity"}}) {
      Columns table = read_columns(scratch / "output" / file);
      ASSERT_EQ(table[column].size(), 400U);
      for (std::size_t row = 0; row < 400; ++row)
        EXPECT_TRUE(std::hypot(table["x"][row], table["y"][row]) > 30 || std::abs(table[column][row] - 0.02) < 1e-4)
            << file << row;
    }
    EXPECT_THAT(scratch.shell("cat output/solution-00000*.vtu").output, HasSubstr("Name=\"vorticity\""));
    EXPECT_THAT(scratch.shell("ncdump -h output/solution.nc").output, HasSubstr("vorticity:units = \"s-1\""));
    EXPECT_THAT(read_text(scratch / "output/report.html"),
                AllOf(HasSubstr("Gauges: vorticity"), HasSubstr("\"name\":\"vorticity [1/s]\""),
                      HasSubstr("Relative vorticity")));
    const auto changed =
        scratch.my_shoal("run --resume " + quoted(prm()), sets + Sets{"End time=3", "Output/Variables="});
    EXPECT_EQ(changed.status, 2);
    EXPECT_THAT(changed.output, HasSubstr("vorticity"));
  }
}

} // namespace
} // namespace shoal::test
