#include "simulation/folders.h"

#include "input/netcdf/netcdf_reader.h"

namespace shoal::test {
namespace {

namespace fs = std::filesystem;

class Resuming : public testing::Test {
protected:
  void resume(const Sets &changes) const {
    Case the_case(ParameterFile(prm(), sets + Sets{"End time=2", "Output/Directory=" + output.string()} + changes));
    the_case.prepare(true);
    shoal::Run(the_case, {true, true}).to_the_end();
  }
  void expect_refusal(const Sets &changes, const std::string &message) const {
    const auto before = files_in(output);
    EXPECT_THAT(error_of([&] { resume(changes); }), HasSubstr(message));
    EXPECT_TRUE(files_in(output) == before) << message;
  }

  Scratch scratch;
  const Path output = scratch / "output";
  const Sets sets = busy + Sets{"Checkpoint/Interval=0.5", "Output/Cross sections=s:0.5,0,0.5,1"};
};

TEST_F(Resuming, RefusesAnotherBedDateOrPlace) {
  scratch.run(prm(), sets);
  expect_refusal({"Bed/Elevation=-1.001"}, "the bed has changed");
  expect_refusal({"Bed/Elevation=if(x == 1 and y == 1, -2, -1)"}, "the bed has changed");
  expect_refusal({"Start date=2024-03-01"}, "the start date has changed");
  expect_refusal({"Output/Gauges=a:0.5,0.6"}, "a at (0.5, 0.6)");
  expect_refusal({"Output/Cross sections=s:0.4,0,0.5,1"}, "cross-section has changed");
  // It is the bed that counts, not where it comes from.
  resume({"Bed/Elevation=file:" + scratch.write("bed.csv", "x,z [cm]\n0,-100\n1,-100\n").string()});
  EXPECT_EQ(read_columns(output / "gauges.csv")["time"].back(), 2);
}

// Another processor or library moves every node and height by round-off, also across 0.
TEST_F(Resuming, TellsRoundOffFromAChangeOfTheMeshOrTheBed) {
  const Sets fine{"Mesh/Cells=40,40", "Bed/Elevation=-1.0000005", "Output/ADCIRC files=false"};
  scratch.run(prm(), sets + fine);
  expect_refusal(fine + Sets{"Mesh/Map x=x+1e-5*(abs(x-0.5)+abs(y-0.5)<0.01)"}, "the mesh has changed");
  expect_refusal(fine + Sets{"Bed/Elevation=-1.0000005+1e-4*(abs(x-0.5)+abs(y-0.5)<0.01)"}, "the bed has changed");
  resume(fine + Sets{"Mesh/Map x=x+1e-15*sin(99*y)", "Bed/Elevation=-1.0000005+1e-9*sin(99*x)"});
  EXPECT_EQ(read_columns(output / "gauges.csv")["time"].back(), 2);
}

TEST_F(Resuming, RefusesResultsThatAreCutShort) {
  scratch.run(prm(), sets);
  for (const std::string name : {"solution.nc", "fort.64", "gauges.csv", "sections.csv", "report.frames"}) {
    const std::string whole = read_text(output / name);
    fs::resize_file(output / name, whole.size() - 9);
    expect_refusal({}, name + ": this file is missing or cut short");
    fs::remove(output / name);
    expect_refusal({}, name + ": this file is missing or cut short");
    scratch.write("output/" + name, whole);
  }
}

TEST_F(Resuming, WithAnotherIntervalCountsItsRecordsRightly) {
  scratch.run(prm(), sets);
  // As if the run had been killed just before its last checkpoint.
  fs::rename(output / "checkpoint.previous.shoal", output / "checkpoint.shoal");
  resume({"Output/Interval=2"});
  EXPECT_THAT(NetcdfReader(output / "solution.nc", {}).read("time"), testing::ElementsAre(0, 0.25, 0.5, 2));
  for (const char *name : {"fort.63", "fort.64"}) {
    const Sets lines = split(trimmed(read_text(output / name)), '\n');
    EXPECT_EQ(words(lines[1])[0], "3");
    EXPECT_EQ(lines.size(), 2 + 3 * 17);
  }
}

TEST_F(Resuming, TakesOnTheWeatherThatItsStartLacked) {
  scratch.run(prm(), sets);
  const Columns calm = read_columns(output / "gauges.csv");
  const std::string checkpoint = read_text(output / "checkpoint.shoal");
  // The second time, it finds the files as a run left them that was killed before its next checkpoint.
  for (int attempt = 0; attempt < 2; ++attempt) {
    scratch.write("output/checkpoint.shoal", checkpoint);
    resume({"Physics/Wind velocity x=5", "Output/Weather=true"});
    Columns windy = read_columns(output / "gauges.csv");
    for (const auto &[name, values] : calm)
      EXPECT_TRUE(std::equal(values.begin(), values.end(), windy[name].begin())) << name;
    EXPECT_TRUE(std::ranges::is_sorted(windy["time"], std::less_equal()));
    EXPECT_TRUE(std::isnan(windy["a_wind_u"].front()));
    EXPECT_EQ(windy["a_wind_u"].back(), 5);
    EXPECT_EQ(NetcdfReader(output / "solution.nc", {}).read("wind_u").back(), 5);
  }
}

TEST_F(Resuming, LeavesAFinishedRunWithoutACheckpointAsItIs) {
  ASSERT_EQ(scratch.shoal(prm().string(), busy).status, 0);
  const auto before = files_in(output);
  EXPECT_EQ(scratch.shoal(prm().string() + " --resume", busy).status, 0);
  expect_refusal({}, "has finished, and has no checkpoint");
  EXPECT_TRUE(files_in(output) == before);
}

} // namespace
} // namespace shoal::test
