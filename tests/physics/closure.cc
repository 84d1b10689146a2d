#include "support.h"

#include "physics/boundaries/closure.h"

namespace shoal::test {
namespace {

using Kind = Prescription::Kind;

TEST(Closure, ALevelHoldsOnlyWhatItCan) {
  const auto kind = [](double speed, double level) {
    return closure_of({}, {1, 1, {speed, 0}}, {1, 0}, {Kind::level, level}).imposed.kind;
  };
  // Still water 1 m deep is critical at 4/9 m. At a Froude number of 2 the sequent depth is (sqrt 33 - 1) / 2.
  EXPECT_EQ(kind(0, 0.45), Kind::level);
  EXPECT_EQ(kind(0, 0.44), Kind::outfall);
  EXPECT_EQ(kind(2 * std::sqrt(9.81), 2.37), Kind::outflow);
  EXPECT_EQ(kind(2 * std::sqrt(9.81), 2.38), Kind::level);
}

TEST(Closure, ItsSlopeIsThatOfItsDischarge) {
  for (const Prescription &given : {Prescription{Kind::radiating, 0.9, {0.3, 0}}, Prescription{Kind::outfall}}) {
    const auto at = [&](double depth) { return closure_of({}, {depth, depth, {0.5, 0}}, {1, 0}, given); };
    EXPECT_NEAR(at(1).slope, (at(1 + 1e-6).discharge - at(1 - 1e-6).discharge) / 2e-6, 1e-6);
  }
}

TEST(Closure, ALinearOutfallTakesNoStillWater) {
  for (const std::string &name : all_schemes)
    EXPECT_EQ(simulate(prm(), {scheme(name), "Bed/Elevation=-1", "Physics/Advection=false",
                               "Physics/Finite amplitude=false", "Boundaries/right/Type=outfall"})
                  .summary.volume.inflow,
              0)
        << name;
}

TEST(Closure, ARippleDoesNotDrainALakeThroughAnOutflow) {
  for (const std::string &name : all_schemes) {
    const Budget volume =
        simulate(prm(), {scheme(name), "Mesh/Upper corner=200,40", "Mesh/Cells=10,2", "End time=1200",
                         "Bed/Elevation=-5+x/50", "Physics/Friction law=manning", "Physics/Friction coefficient=0.03",
                         "Boundaries/left/Type=outflow", "Initial condition/Elevation=1e-3*exp(-(x-100)^2/400)"})
            .summary.volume;
    // The ripple holds 1.4 m^3.
    EXPECT_NEAR(volume.final, volume.initial, 3) << name;
  }
}

TEST(Closure, NoWaveTurnsALakeIntoARiver) {
  for (const char *wave : {"0.06*(x/500-1)", "0.15*exp(-((x-1000)/100)^2)"}) {
    const Budget volume =
        simulate(prm(), {scheme("godunov"), "Mesh/Upper corner=1000,20", "Mesh/Cells=20,1", "End time=1200",
                         "Bed/Elevation=-5+x/5000", "Physics/Friction law=manning", "Physics/Friction coefficient=0.03",
                         "Boundaries/left/Type=outflow", fmt::format("Initial condition/Elevation={}", wave)})
            .summary.volume;
    EXPECT_NEAR(volume.final / volume.initial, 1, 0.02) << wave;
  }
}

TEST(Closure, NoOpenBoundaryFloodsDryLand) {
  for (const char *name : {"gwce", "godunov", "fds", "fevm"})
    for (const Sets &boundary : {Sets{"Boundaries/Default=absorbing"}, Sets{"Boundaries/Default=outflow"},
                                 Sets{"Boundaries/top/Type=elevation", "Boundaries/top/Elevation=0"}}) {
      const Outcome outcome =
          simulate(prm(), boundary + Sets{scheme(name), "Mesh/Upper corner=1e4,1e4", "Mesh/Cells=10,10", "End time=300",
                                          "Bed/Elevation=if(x<5e3,-100,50+45*sin(y/700))",
                                          "Physics/Friction law=manning", "Physics/Friction coefficient=0.025"});
      EXPECT_LT(outcome.greatest_speed(), 1e-10) << name << ", " << boundary[0];
    }
}

TEST(Closure, ATideAndAFarFieldFeelTheAirsPressure) {
  const auto rise = [](const Sets &boundary) {
    return simulate(prm(), boundary + Sets{"Mesh/Upper corner=1000,200", "Mesh/Cells=5,1", "End time=4000",
                                           "Bed/Elevation=-10", "Physics/Ramp time=1000",
                                           "Physics/Atmospheric pressure=101325-4905"})
        .mean([](const Outcome::Cell &cell) { return cell.elevation; });
  };
  EXPECT_NEAR(rise({"Boundaries/left/Type=tide", "Boundaries/left/M2/Amplitude=0"}), 0.5, 0.06);
  EXPECT_NEAR(rise({"Boundaries/left/Type=absorbing"}), 0.5, 0.001);
  EXPECT_NEAR(rise({"Boundaries/left/Type=elevation", "Boundaries/left/Elevation=0"}), 0, 1e-9);
  EXPECT_THAT(
      refusal(prm(), {"Bed/Elevation=-1", "Boundaries/left/Type=absorbing", "Physics/Atmospheric pressure=1000"}),
      HasSubstr("Give both in Pa"));
}

TEST(Closure, AManufacturedSolutionKeepsItsStressWhereALevelIsGiven) {
  const std::string level = "Elevation=0.08*exp(x-y)*cos(2*x+3*y-2*t)";
  const Study study = run_study(
      ParameterFile(prm(),
                    {"End time=0.4", "Mesh/Cells=3,3", "Scheme/gwce/Degree=2", "Scheme/gwce/Time order=4",
                     "Bed/Elevation=-1+0.3*sin(2*x+1)*cos(3*y)", "Physics/Gravity=1", "Physics/Eddy viscosity=0.005",
                     "Boundaries/Default=exact", "Boundaries/right/Type=elevation", "Boundaries/right/" + level,
                     "Exact solution/" + level, "Exact solution/Discharge x=0.25+0.1*sin(3*x-y+t)*exp(-x*y)",
                     "Exact solution/Discharge y=0.1+0.08*cos(x+4*y-3*t)", "Exact solution/Manufactured=true",
                     "Convergence/Levels=3", "Convergence/Expected rate=2.8"}),
      false);
  EXPECT_TRUE(study.met_expectation) << study.verdict;
}

} // namespace
} // namespace shoal::test
