// What every scheme must do.
#include "claims.h"

#include <random>

namespace shoal::test {
namespace {

class EveryScheme : public testing::TestWithParam<std::string> {
protected:
  static Outcome run(const Sets &sets) { return simulate(prm(), Sets{scheme(GetParam())} + sets); }
  static Sets shapes() { return GetParam() == "fds" ? Sets{quadrilaterals} : Sets{quadrilaterals, triangles}; }
  static bool dries() { return GetParam() != "supg"; }
};
INSTANTIATE_TEST_SUITE_P(All, EveryScheme, testing::ValuesIn(all_schemes), [](const auto &info) { return info.param; });

const Sets channel{"Mesh/Upper corner=1000,100", "Mesh/Cells=40,2"};

TEST_P(EveryScheme, KeepsALakeAtRestAtAnyDatum) {
  for (const std::string &shape : shapes())
    for (const double datum : {0., 1000.}) {
      SCOPED_TRACE(fmt::format("{} at {}", shape, datum));
      const Outcome lake =
          run({shape, "Mesh/Upper corner=100,100", "Mesh/Cells=24,24", "End time=60", "Physics/Friction law=manning",
               "Physics/Friction coefficient=0.03", "Physics/Coriolis parameter=1e-4",
               fmt::format("Bed/Elevation={} - 2 + 0.4*sin(x*y) + {}*exp(-((x-40)^2+(y-55)^2)/300)", datum,
                           dries() ? 4 : 1),
               fmt::format("Initial condition/Elevation={}", datum)});
      expect_sound(lake.summary);
      EXPECT_LT(lake.greatest([](const auto &cell) { return norm(cell.discharge); }), 1e-11);
      EXPECT_EQ(lake.summary.min_depth == 0, dries());
    }
}

TEST_P(EveryScheme, LetsALinearLevelFallBelowTheBed) {
  for (const double rain : {0., 1e-7}) {
    const Outcome basin =
        run(channel + Sets{"Bed/Elevation=-1", "Physics/Finite amplitude=false", "Physics/Advection=false",
                           "Initial condition/Velocity x=1.5*sqrt(9.81)*sin(pi*x/1000)", "End time=160",
                           fmt::format("Physics/Rainfall={}", rain)});
    EXPECT_NEAR(basin.summary.volume.sources, rain * 160 * 1e5, 1e-9);
    // After a quarter of the seiche's period, 2000 / sqrt(g), its trough is 0.5 m below the bed.
    EXPECT_LT(basin.greatest([](const auto &cell) {
      return std::abs(cell.elevation + 1.5 * std::cos(pi * cell.centre.x / 1000));
    }),
              0.1);
  }
}

TEST_P(EveryScheme, KeepsRandomFlowsPositiveAndConserved) {
  std::mt19937 random(7);
  const auto any = [&] { return std::uniform_real_distribution(0.5, 3.)(random); };
  for (int trial = 0; trial < 6; ++trial) {
    const Sets sets{
        shapes()[trial % shapes().size()],
        "Mesh/Upper corner=10,10",
        "Mesh/Cells=20,20",
        "End time=4",
        "Physics/Friction law=manning",
        "Physics/Friction coefficient=0.03",
        fmt::format("Bed/Elevation=0.3*sin({}*x)*cos({}*y)", any(), any()),
        fmt::format("Initial condition/Elevation={} + 0.2*sin({}*x+{}*y)", dries() ? 0.1 : 1.5, any(), any()),
        fmt::format("Initial condition/Velocity x=0.5*cos({}*y)", any())};
    SCOPED_TRACE(testing::PrintToString(sets));
    const Outcome outcome = run(sets);
    expect_sound(outcome.summary);
    EXPECT_LT(outcome.greatest_speed(), 8);
  }
}

TEST_P(EveryScheme, ReachesTheNormalDepthOfEachFrictionLaw) {
  // On a slope S with discharge q, g h S = k q.
  const double q = 1;
  const double gs = 9.81e-3;
  const std::vector<std::tuple<std::string, double, double>> laws{
      {"linear", 0.01, 0.01 * q / gs},
      {"quadratic", 0.01, std::cbrt(0.01 * q * q / gs)},
      {"manning", 0.03, std::pow(0.03 * q / std::sqrt(1e-3), 0.6)},
      {"chezy", 30, std::cbrt(q * q / (900 * 1e-3))},
      {"hybrid", gs / std::pow(2, 1. / 30), 1}};
  for (const auto &[law, coefficient, depth] : laws) {
    const Outcome river =
        run(channel + Sets{"End time=6000", "Bed/Elevation=(1000-x)/1000", "Initial condition/Depth=1",
                           "Physics/Friction law=" + law, fmt::format("Physics/Friction coefficient={}", coefficient),
                           "Boundaries/left/Type=discharge", "Boundaries/left/Total discharge=100",
                           "Boundaries/right/Type=elevation", fmt::format("Boundaries/right/Elevation={}", depth)});
    expect_sound(river.summary);
    EXPECT_NEAR(river.mean([](const auto &cell) { return cell.depth; }), depth, 0.01 * depth) << law;
  }
}

TEST_P(EveryScheme, TiltsUnderWindAndPressure) {
  const Outcome basin =
      run(channel + Sets{"End time=3000", "Bed/Elevation=-5", "Physics/Friction law=linear",
                         "Physics/Friction coefficient=0.03", "Physics/Ramp time=200", "Physics/Wind velocity x=20",
                         "Physics/Atmospheric pressure=101325 - 0.1*x"});
  const double slope = (1.225 * 400 * (0.75 + 0.067 * 20) * 1e-3 / 5 + 0.1) / (1000 * 9.81);
  EXPECT_LT(basin.greatest([&](const auto &cell) { return std::abs(cell.elevation - slope * (cell.centre.x - 500)); }),
            0.02 * slope * 500);
}

TEST_P(EveryScheme, FillsWithRain) {
  const Outcome basin =
      run(channel + Sets{"End time=500", "Bed/Elevation=-1", "Physics/Rainfall=2e-4 * x / 1000 * t / 250"});
  expect_sound(basin.summary);
  EXPECT_NEAR(basin.mean([](const auto &cell) { return cell.elevation; }), 0.05, 1e-5);
}

TEST_P(EveryScheme, DiffusesShearAtTheViscousRate) {
  // Far from its ends, u = cos(pi y / 10) decays as exp(-nu (pi / 10)^2 t).
  const Outcome shear =
      run({"Mesh/Upper corner=400,10", "Mesh/Cells=40,24", "End time=10", "Initial condition/Elevation=1",
           "Initial condition/Velocity x=0.01*cos(pi*y/10)", "Physics/Eddy viscosity=1"});
  EXPECT_NEAR(
      shear.greatest([](const auto &cell) { return std::abs(cell.centre.x - 200) < 10 ? cell.discharge.x : 0; }),
      0.01 * std::exp(-square(pi / 10) * 10), 1.5e-4);
}

TEST_P(EveryScheme, ConvergesOnAViscousManufacturedSolution) {
  // fevm and supg with beta < 1 are of first order, which they near from below. A missing term gives rate 0.
  // It shows in the discharge from the first step on, so a short run will do.
  for (const std::string boundary : {"wall", "exact"}) {
    const Study::Level level = finest(prm("verification/manufactured"),
                                      {scheme(GetParam()), "Physics/Eddy viscosity=0.05",
                                       "Boundaries/Default=" + boundary, "Convergence/Levels=3", "End time=0.08"});
    for (const char *name : {"elevation_l2", "discharge_l2"}) EXPECT_GT(level.rate(name), 0.8) << boundary << name;
  }
}

TEST_P(EveryScheme, LetsWavesLeaveThroughAnAbsorbingBoundary) {
  const Outcome sea = run(channel + Sets{"Mesh/Cells=100,2", "End time=110", "Bed/Elevation=-10",
                                         "Initial condition/Elevation=0.1*exp(-((x-500)/100)^2)",
                                         "Boundaries/left/Type=absorbing", "Boundaries/right/Type=absorbing"});
  expect_sound(sea.summary);
  EXPECT_LT(sea.greatest([](const auto &cell) { return std::abs(cell.elevation); }), 1e-3);
}

TEST_P(EveryScheme, FollowsARatingCurve) {
  const Outcome river =
      run(channel + Sets{"End time=8000", "Initial condition/Elevation=1.5", "Physics/Ramp time=200",
                         "Boundaries/left/Type=discharge", "Boundaries/left/Discharge=1",
                         "Boundaries/right/Type=rating curve", "Boundaries/right/Rating curve=100*(level-1)^1.5"});
  expect_sound(river.summary);
  EXPECT_NEAR(river.mean([](const auto &cell) { return cell.elevation; }), 2, 0.01);
}

TEST_P(EveryScheme, TakesInflowOntoDryGround) {
  const Sets sets = channel + Sets{"End time=300",
                                   "Bed/Elevation=(1000-x)/500",
                                   "Physics/Friction law=manning",
                                   "Physics/Friction coefficient=0.03",
                                   "Boundaries/left/Type=discharge",
                                   "Boundaries/left/Total discharge=50"};
  if (!dries()) {
    EXPECT_THAT(refusal(prm(), sets + Sets{scheme(GetParam())}), HasSubstr("godunov"));
    return;
  }
  const Outcome flood = run(sets);
  expect_sound(flood.summary);
  EXPECT_NEAR(flood.summary.volume.final, 15000, 1e-7);
  // The front moves at about the normal speed of 0.96 m/s.
  EXPECT_NEAR(flood.greatest([](const auto &cell) { return cell.depth > 0.05 ? cell.centre.x : 0; }), 350, 100);
}

TEST_P(EveryScheme, CarriesTracersWithinTheirBounds) {
  const Outcome bay =
      run({"Mesh/Upper corner=3000,1000", "Mesh/Cells=24,8", "End time=14400", shapes().back(),
           fmt::format("Bed/Elevation=-3 + {}*x/3000 + 0.3*sin(y/150)", dries() ? 3.6 : 1),
           "Physics/Friction law=manning", "Physics/Friction coefficient=0.03", "Boundaries/left/Type=elevation",
           "Boundaries/left/Elevation=0.8*sin(2*pi*t/4800)", "Tracers/salt/Initial value=35",
           "Tracers/salt/Inflow value=35", "Tracers/dye/Initial value=if(x>1000,2,1)", "Tracers/dye/Inflow value=1",
           "Tracers/dye/Diffusivity=3"});
  expect_sound(bay.summary);
  EXPECT_NEAR(bay.summary.tracers[0].min, 35, 1e-10);
  EXPECT_NEAR(bay.summary.tracers[0].max, 35, 1e-10);
  EXPECT_GT(bay.summary.tracers[1].min, 1 - 1e-12);
  EXPECT_LT(bay.summary.tracers[1].max, 2 + 1e-12);
  for (const auto &tracer : bay.summary.tracers) EXPECT_LT(tracer.mass.relative_error(), 1e-12);
  EXPECT_EQ(bay.summary.projection.has_value(), GetParam() != "godunov" && GetParam() != "fds");
  EXPECT_LT(bay.summary.projection.value_or(Summary::Projection()).residual_after, 1e-12);
}

/// final.csv in an order that does not depend on the ranks.
std::vector<double> sorted_cells(const Path &path) {
  Columns columns = read_columns(path);
  std::vector<std::array<double, 6>> rows;
  for (std::size_t i = 0; i < columns["x"].size(); ++i)
    rows.push_back({columns["x"][i], columns["y"][i], columns["elevation"][i], columns["discharge_x"][i],
                    columns["discharge_y"][i], columns["dye"][i]});
  std::sort(rows.begin(), rows.end());
  return {rows.front().data(), rows.front().data() + 6 * rows.size()};
}

const Sets busy_case{"Mesh/Upper corner=3000,1000",
                     "Mesh/Cells=24,9",
                     "End time=1200",
                     "Physics/Friction law=manning",
                     "Physics/Friction coefficient=0.03",
                     "Physics/Eddy viscosity=2",
                     "Physics/Coriolis parameter=1e-4",
                     "Boundaries/left/Type=elevation",
                     "Boundaries/left/Elevation=0.5*sin(t/600)",
                     "Boundaries/top/Type=discharge",
                     "Boundaries/top/Total discharge=20",
                     "Tracers/dye/Initial value=x/3000",
                     "Tracers/dye/Diffusivity=1",
                     "Output/Cell table=true",
                     "Output/Gauges=a:1500,500",
                     "Output/Gauge interval=100",
                     "Output/Interval=400",
                     "Checkpoint/Interval=200"};

TEST_P(EveryScheme, AgreesOnAnyRanksAndInstructionSets) {
  const Scratch scratch;
  const Sets sets = busy_case + Sets{scheme(GetParam()), shapes().back(), "Bed/Elevation=-3 + x/2000 + 0.3*sin(y/150)"};
  scratch.run(prm(), sets);
  const std::vector<double> expected = sorted_cells(scratch / "output/final.csv");
  for (const auto &[kernels, ranks] : {std::pair{"avx2", 2}, {"portable", 3}}) {
    const auto process = scratch.shell(
        fmt::format("SHOAL_SIMD={} {}", kernels, Scratch::command(prm().string() + " --output other", sets, ranks)));
    ASSERT_EQ(process.status, 0) << process.output;
    EXPECT_LT(largest_difference(sorted_cells(scratch / "other/final.csv"), expected), 1e-10) << ranks;
  }
}

TEST_P(EveryScheme, ResumesBitForBitAndOnOtherRanks) {
  const Scratch scratch;
  const Sets sets = busy_case + Sets{scheme(GetParam()), shapes().back(),
                                     fmt::format("Bed/Elevation=-3 + {}*x/3000 + 0.3*sin(y/150)", dries() ? 3.2 : 1),
                                     "Output/NetCDF=true"};
  scratch.run(prm(), sets, "whole");
  for (const int ranks : {1, 2}) {
    scratch.run(prm(), sets + Sets{"End time=800"}, "parts");
    const auto process = scratch.shoal(prm().string() + " --resume --output parts", sets, ranks);
    ASSERT_EQ(process.status, 0) << process.output;
    EXPECT_THAT(process.output, HasSubstr("Resuming"));
    EXPECT_LE(largest_difference(sorted_cells(scratch / "parts/final.csv"), sorted_cells(scratch / "whole/final.csv")),
              ranks == 1 ? 0 : 1e-10);
    for (const char *name : {"gauges.csv", "solution.pvd", "solution.nc"})
      EXPECT_TRUE(ranks > 1 || read_text(scratch / "parts" / name) == read_text(scratch / "whole" / name)) << name;
  }
}

class EveryPublishedScheme : public EveryScheme {};
INSTANTIATE_TEST_SUITE_P(All, EveryPublishedScheme, testing::Values("godunov", "fds", "supg", "fevm"),
                         [](const auto &info) { return info.param; });

TEST_P(EveryPublishedScheme, CarriesTracersAndResumesOnAnyRanks) {
  const Scratch scratch;
  const Sets sets = busy_case + Sets{scheme(GetParam()),
                                     as_published,
                                     "Bed/Elevation=-3 + x/2000 + 0.3*sin(y/150)",
                                     GetParam() == "supg" ? "Physics/Eddy viscosity=0" : shapes().back(),
                                     GetParam() == "supg" ? "Scheme/supg/Beta=0.5" : as_published,
                                     "Tracers/one/Initial value=1",
                                     "Tracers/one/Inflow value=1",
                                     "End time=400"};
  const Summary summary = scratch.run(prm(), sets, "whole");
  expect_sound(summary);
  EXPECT_NEAR(summary.tracers[1].min, 1, 1e-10);
  EXPECT_NEAR(summary.tracers[1].max, 1, 1e-10);
  for (const int ranks : {1, 3}) {
    scratch.run(prm(), sets + Sets{"End time=200"}, "parts");
    const auto process = scratch.shoal(prm().string() + " --resume --output parts", sets, ranks);
    ASSERT_EQ(process.status, 0) << process.output;
    EXPECT_LE(largest_difference(sorted_cells(scratch / "parts/final.csv"), sorted_cells(scratch / "whole/final.csv")),
              ranks == 1 ? 0 : 1e-10);
  }
  const auto other =
      scratch.shoal(prm().string() + " --resume --output parts", sets + Sets{"Scheme/As published=false"});
  EXPECT_EQ(other.status, 2);
  EXPECT_THAT(other.output, HasSubstr("as published"));
}

} // namespace
} // namespace shoal::test
