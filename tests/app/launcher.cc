#include "support.h"

#include <nlohmann/json.hpp>

namespace shoal::test {
namespace {

const Sets small_bay{"Mesh/Cells=12,8", "End time=20 min", "Output/Report=false"};
const Sets endless = small_bay + Sets{"End time=1000 days", "Output/Interval=0"};

/// Starts a run on two ranks as $p, and goes on once it is stepping.
std::string once_running(const std::string &then) {
  return Scratch::command("run --ranks 2", endless) +
         " & p=$!; while kill -0 $p && [ $(cat output/gauges.csv | wc -l) -lt 3 ]; do sleep 0.05; done 2>/dev/null; " +
         then;
}

TEST(Launcher, RunsAndResumesAmongPathsWithSpaces) {
  const Scratch scratch;
  std::filesystem::create_directory(scratch / "my tools");
  scratch.write("my case.prm", read_text(prm("bay")));
  ASSERT_EQ(scratch.shell("cp " + Scratch::command("'my tools/my shoal'")).status, 0);
  const std::string run = "'my tools/my shoal' 'my case.prm' --output 'my results' --set Mesh/Cells=12,8 --resume "
                          "--set Checkpoint/Interval=600 ";
  const auto first = scratch.shell(run + "--ranks 3 --set 'End time=10 min'");
  ASSERT_EQ(first.status, 0) << first.output;
  EXPECT_THAT(first.output, HasSubstr("3 ranks\n"));
  EXPECT_THAT(scratch.shell(run + "--ranks=2 --set 'End time=20 min'").output,
              AllOf(HasSubstr("Resuming my case.prm"), HasSubstr("2 ranks\n")));
  EXPECT_EQ(read_json(scratch / "my results/summary.json")["time"], 1200);
}

TEST(Launcher, KeepsTheExitStatuses) {
  const Scratch scratch;
  const auto misspelt = scratch.shoal("check --ranks 2", {"Physics/Gravty=1"});
  EXPECT_EQ(misspelt.status, 2);
  EXPECT_THAT(misspelt.output, AllOf(HasSubstr("Did you mean 'Gravity'"), Not(HasSubstr("-----"))));
  EXPECT_EQ(scratch.shoal("run --ranks 2", small_bay + Sets{"Physics/Wind stress x=sqrt(1-t/600)"}).status, 3);
  const Sets too_much{"Convergence/Levels=2", "Convergence/Expected rate=9"};
  EXPECT_EQ(scratch.shoal("converge --ranks 2 " + prm("verification/seiche").string(), too_much).status, 4);
}

TEST(Launcher, RefusesWhatItCannotStart) {
  const Scratch scratch;
  for (const char *ranks : {"0", "-1", "1.5", "many", "900000"}) {
    const auto process = scratch.shoal(std::string("check --ranks ") + ranks);
    EXPECT_EQ(process.status, 2) << ranks;
    EXPECT_THAT(process.output, HasSubstr("--ranks"));
  }
  const auto nested = scratch.shoal("check --ranks 2", {}, 2);
  EXPECT_EQ(nested.status, 2);
  EXPECT_THAT(nested.output, HasSubstr("already under mpirun"));
}

TEST(Launcher, AnInterruptWritesACheckpoint) {
  for (const std::string signal : {"INT", "TERM"}) {
    const Scratch scratch;
    const auto process = scratch.shell(once_running("kill -" + signal + " $p; wait $p"));
    EXPECT_EQ(process.status, 0) << process.output;
    EXPECT_EQ(read_json(scratch / "output/summary.json")["status"], "interrupted");
    EXPECT_TRUE(Checkpoint::exists(scratch / "output"));
  }
}

TEST(Launcher, LeavesNoRankBehindWhenKilled) {
  const Scratch scratch;
  // Rank 0 holds the folder's lock for as long as it lives.
  EXPECT_EQ(scratch.shell(once_running("! flock -n output true && kill -KILL $p && flock -w 60 output true")).status,
            0);
}

} // namespace
} // namespace shoal::test
