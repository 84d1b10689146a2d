#include "support.h"

#include <nlohmann/json.hpp>

namespace shoal::test {
namespace {

/// A pulse runs along a channel whose banks are curved.
const Sets pulse{"Scheme/gwce/Form=galerkin",
                 "Scheme/gwce/Degree=2",
                 "Mesh/Upper corner=8,1",
                 "Mesh/Cells=16,2",
                 "Mesh/Map y=y+0.05*sin(x)",
                 "Bed/Elevation=0.02*x",
                 "Initial condition/Elevation=1+0.02*exp(-20*x^2)",
                 "End time=1.6",
                 "Output/Gauges=far: 4.5, 0.5; near: 1, 0.5",
                 "Output/Gauge interval=0.05"};
const Sets adapted = pulse + Sets{"Adaptivity/Levels=2", "Adaptivity/Buffer=4"};
const Sets dyed = adapted + Sets{"Tracers/salt/Initial value=35", "Tracers/dye/Initial value=exp(-x^2)"};

TEST(AdaptedGalerkin, FollowsAPulseAndKeepsItsWater) {
  const Scratch scratch;
  // Straight banks leave no waves behind the pulse, so the mesh can go coarse there.
  const Sets straight{"Mesh/Map y=y", "Mesh/Upper corner=16,1", "Mesh/Cells=32,2", "End time=3",
                      "Initial condition/Elevation=1+0.02*exp(-4*x^2)"};
  const Summary summary = scratch.run(prm(), adapted + straight, "adapted");
  const Summary fine = scratch.run(prm(), pulse + straight + Sets{"Mesh/Refinements=2"}, "fine");
  scratch.run(prm(), pulse + straight, "coarse");
  expect_sound(summary);
  EXPECT_GT(summary.adaptations, 2);
  EXPECT_LT(std::abs(summary.volume.remeshed), 1e-12 * summary.volume.initial);
  EXPECT_LT(summary.cells, 0.6 * fine.cells);
  const auto miss = [&](const std::string &run) {
    return largest_difference(read_columns(scratch / run / "gauges.csv").at("far_elevation"),
                              read_columns(scratch / "fine/gauges.csv").at("far_elevation"));
  };
  EXPECT_LT(miss("adapted"), miss("coarse") / 10);
}

TEST(AdaptedGalerkin, CarriesTracers) {
  const Summary summary = simulate(prm(), dyed).summary;
  expect_sound(summary);
  EXPECT_LT(std::abs(summary.volume.remeshed), 1e-12 * summary.volume.initial);
  EXPECT_LT(summary.projection->residual_after, 1e-12);
  EXPECT_LT(summary.tracers[0].max - summary.tracers[0].min, 1e-9);
  for (const Summary::Tracer &tracer : summary.tracers) {
    EXPECT_LT(tracer.mass.relative_error(), 1e-12);
    EXPECT_LT(std::abs(tracer.mass.remeshed), 1e-11 * tracer.mass.initial);
  }
}

TEST(AdaptedGalerkin, ResumesOnOtherRanks) {
  const Scratch scratch;
  const Sets sets = dyed + Sets{"Checkpoint/Interval=0.2", "Output/Interval=0.2", "End time=0.4"};
  const auto run = [&](const std::string &flags, const Sets &more, int ranks) {
    const auto process = scratch.shoal("run " + prm().string() + flags, sets + more, ranks);
    ASSERT_EQ(process.status, 0) << process.output;
  };
  run("", {"Output/Directory=whole"}, 1);
  run("", {"Output/Directory=parts", "End time=0.2"}, 2);
  run(" --resume", {"Output/Directory=parts"}, 1);
  EXPECT_LT(read_json(scratch / "parts/summary.json")["volume"]["relative_error"].get<double>(), 1e-12);
  const auto levels = [&](const std::string &folder) {
    return read_columns(scratch / folder / "gauges.csv").at("near_elevation");
  };
  EXPECT_LT(largest_difference(levels("whole"), levels("parts")), 1e-10);
  EXPECT_EQ(read_json(scratch / "whole/summary.json")["cells"], read_json(scratch / "parts/summary.json")["cells"]);
}

TEST(AdaptedRuns, WriteNetcdfOnTheStartingMeshWithTheSameVolume) {
  for (const std::string name : {"gwce", "godunov"}) {
    const Scratch scratch;
    const Summary summary = scratch.run(prm(), adapted + Sets{scheme(name), "Mesh/Map y=y", "End time=0.4",
                                                              "Output/NetCDF=true", "Output/ADCIRC files=true"});
    ASSERT_GT(summary.cells, 32);
    const auto process = scratch.shell("/usr/bin/python3 -c \"import xarray; d = "
                                       "xarray.open_dataset('output/solution.nc', decode_times=False).depth[-1]; "
                                       "print(d.size, repr(float(d.mean()) * 8))\"");
    std::istringstream numbers(process.output);
    double cells = 0;
    double volume = 0;
    ASSERT_TRUE(numbers >> cells >> volume) << process.output;
    EXPECT_EQ(cells, 32);
    EXPECT_NEAR(volume, summary.volume.initial + summary.volume.remeshed, 1e-6);
    EXPECT_TRUE(std::filesystem::exists(scratch / "output/fort.63"));
  }
}

} // namespace
} // namespace shoal::test
