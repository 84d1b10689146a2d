#include "simulation/folders.h"

namespace shoal::test {
namespace {

namespace fs = std::filesystem;

class OutputFolders : public testing::Test {
protected:
  /// A run and a check must both refuse, and leave the folder as it is.
  void expect_refusal(const Sets &sets, const std::string &message) const {
    const auto before = files_in(output);
    EXPECT_THAT(error_of([&] { scratch.run(prm(), sets); }), HasSubstr(message));
    const Scratch::Process check = scratch.shoal("check " + prm().string(), sets);
    EXPECT_EQ(check.status, 2);
    EXPECT_THAT(check.output, HasSubstr(message));
    EXPECT_TRUE(files_in(output) == before) << message;
  }

  Scratch scratch;
  const Path output = scratch / "output";
};

TEST_F(OutputFolders, KeepEveryFileThatNoRunWrote) {
  fs::create_directory(output);
  const Sets names{"sections.csv",      "harmonics.csv", "history.csv",   "maxima.csv",
                   "solution-mine.vtu", "fluxes.nc",     "parameters.prm"};
  for (const std::string &name : names) scratch.write("output/" + name, "mine\n");
  for (int round = 0; round < 2; ++round) scratch.run(prm(), busy);
  for (const std::string &name : names) EXPECT_EQ(read_text(output / name), "mine\n") << name;
  EXPECT_THAT(read_text(output / "parameters.in-force.prm"), HasSubstr("set End time = 1"));
  expect_refusal(busy + Sets{"Output/Maxima=true"}, "maxima.csv: no earlier run wrote");
  // Neither its name nor its looks alone make a file ours.
  fs::copy(output / "solution-00001.vtu", output / "solution-00077.vtu");
  expect_refusal(busy, "solution-00077.vtu: no earlier run wrote");
  fs::remove(output / "solution-00077.vtu");
  scratch.write("output/final.csv", "mine\n");
  expect_refusal(busy, "final.csv: no earlier run wrote");
}

TEST_F(OutputFolders, KeepEveryFileThatTheCaseReads) {
  scratch.run(prm(), busy);
  fs::create_symlink(output / "gauges.csv", scratch / "seen.csv");
  expect_refusal(busy + Sets{"Output/Observations=" + (scratch / "seen.csv").string()},
                 "gauges.csv: the case reads this file");
  const auto before = files_in(output);
  scratch.run(output / "parameters.prm",
              {"Output/Cell table=false", "Bed/Elevation=file:" + (output / "final.csv[bed]").string()});
  for (const char *name : {"final.csv", "parameters.prm"}) EXPECT_EQ(read_text(output / name), before.at(name));
}

TEST_F(OutputFolders, AreUntouchedByACaseThatIsRefused) {
  scratch.run(prm(), busy);
  expect_refusal(busy + Sets{"Output/Cross sections=s:5,0,5,1"}, "crosses no cell");
}

TEST_F(OutputFolders, HoldNothingStaleAfterARerun) {
  scratch.run(prm(), busy + Sets{"Output/Maxima=true", "Output/Cross sections=s:0.5,0,0.5,1", "Steady tolerance=1e-12",
                                 "Output/Harmonics/wave/Period=0.4"});
  scratch.run(prm(), {"Bed/Elevation=-1", "Output/Interval=0", "Output/Report=false"});
  EXPECT_THAT(files_in(output), testing::ElementsAre(testing::Key(".shoal-files"), testing::Key("parameters.prm"),
                                                     testing::Key("summary.json")));
}

TEST_F(OutputFolders, KeepResultsThatHaveLostTheirRecord) {
  scratch.run(prm(), busy);
  fs::remove(output / ".shoal-files");
  expect_refusal(busy, "no earlier run wrote");
}

TEST_F(OutputFolders, MoveARunWithACheckpointAsideWhole) {
  scratch.run(prm(), busy + Sets{"Checkpoint/Interval=0.5"});
  auto before = files_in(output);
  before.erase(".shoal-files");
  ASSERT_TRUE(before.contains("solution.14"));
  scratch.run(prm(), {"Bed/Elevation=-1"});
  EXPECT_TRUE(files_in(output / "earlier-run-1") == before);
  EXPECT_FALSE(fs::exists(output / "fort.63"));
}

TEST_F(OutputFolders, TakeOneRunAtATime) {
  Case the_case(ParameterFile(prm(), busy + Sets{"Output/Directory=" + output.string()}));
  the_case.prepare();
  log::set_quiet(true);
  shoal::Run first(the_case, {true, false});
  const auto before = files_in(output);
  for (const char *command : {"run ", "run --resume ", "converge "}) {
    const Scratch::Process second = scratch.shoal(command + prm().string(), busy);
    EXPECT_EQ(second.status, 2);
    EXPECT_THAT(second.output, HasSubstr("another run is writing"));
  }
  EXPECT_TRUE(files_in(output) == before);
  first.to_the_end();
  EXPECT_EQ(scratch.run(prm(), busy).status, "finished");
}

TEST_F(OutputFolders, OfAStudyKeepTheUsersFilesToo) {
  const auto study = [&] {
    run_study(ParameterFile(prm(), busy + Sets{"Convergence/Levels=3", "Output/Directory=" + output.string()}), true);
  };
  log::set_quiet(true);
  for (int round = 0; round < 2; ++round) EXPECT_EQ(error_of(study), "");
  scratch.write("output/convergence.tex", "\\section{Mine}\n");
  EXPECT_THAT(error_of(study), HasSubstr("convergence.tex: no earlier run wrote"));
}

} // namespace
} // namespace shoal::test
