#include "support.h"

#include <nlohmann/json.hpp>

namespace shoal::test {
namespace {

namespace fs = std::filesystem;

const Sets bay{"Mesh/Cells=24,16",       quadrilaterals,       "End time=2 h",        "Checkpoint/Interval=600",
               "Output/Cell table=true", "Output/Maxima=true", "Output/Interval=1800"};
const Sets adaptive_bay =
    bay + Sets{"Adaptivity/Levels=1", "Tracers/dye/Initial value=x/12000", "Output/Harmonics/Constituents=M8"};

class Checkpoints : public testing::Test {
protected:
  Scratch::Process resume(const Sets &sets, int ranks = 1) const {
    return scratch.shoal("run --resume --output parts", sets, ranks);
  }
  void expect_same_results() const {
    for (const fs::directory_entry &entry : fs::directory_iterator(scratch / "whole"))
      if (const Path extension = entry.path().extension();
          extension == ".csv" || extension == ".vtu" || extension == ".pvd") {
        EXPECT_TRUE(read_text(entry) == read_text(scratch / "parts" / entry.path().filename())) << entry;
      }
  }
  /// Sends the signal once the run has written this many rows of its gauges.
  Scratch::Process signalled(const Sets &sets, const std::string &signal, int rows) const {
    return scratch.shell(fmt::format("{} & p=$!; while kill -0 $p && [ $(cat parts/gauges.csv | wc -l) -lt {} ]; do "
                                     "sleep 0.01; done 2>/dev/null; kill -{} $p; wait $p",
                                     Scratch::command("run --resume --output parts", sets), rows, signal));
  }
  Scratch scratch;
};

TEST_F(Checkpoints, SurviveKillsBitForBit) {
  for (const char *name : {"gwce", "godunov"}) {
    const Sets sets = adaptive_bay + Sets{scheme(name), "End time=8 h"};
    scratch.run(prm("bay"), sets, "whole");
    fs::remove_all(scratch / "parts");
    EXPECT_NE(signalled(sets, "KILL", 3).status, 0);
    signalled(sets, "KILL", 12);
    EXPECT_EQ(signalled(sets, "TERM", 20).status, 0);
    EXPECT_EQ(read_json(scratch / "parts/summary.json")["status"], "interrupted");
    EXPECT_EQ(resume(sets).status, 0);
    expect_same_results();
  }
}

TEST_F(Checkpoints, AnInterruptWritesOneUnasked) {
  const Sets sets = bay + Sets{"Checkpoint/Interval=", "Mesh/Cells=96,64", "End time=6 h"};
  scratch.run(prm("bay"), sets, "whole");
  EXPECT_EQ(signalled(sets, "INT", 3).status, 0);
  EXPECT_THAT(resume(sets).output, HasSubstr("Resuming"));
  expect_same_results();
}

TEST_F(Checkpoints, OfAnAdaptedMeshOpenOnOtherRanks) {
  scratch.run(prm("bay"), adaptive_bay, "parts");
  const auto process = resume(adaptive_bay + Sets{"End time=3 h"}, 3);
  ASSERT_EQ(process.status, 0) << process.output;
  const nlohmann::json summary = read_json(scratch / "parts/summary.json");
  EXPECT_LT(summary["volume"]["relative_error"], 1e-12);
  EXPECT_LT(summary["tracers"]["dye"]["relative_mass_error"], 1e-12);
  EXPECT_EQ(read_columns(scratch / "parts/gauges.csv")["time"].size(), 19);
}

TEST_F(Checkpoints, FallBackWhenDamaged) {
  scratch.run(prm("bay"), bay, "whole");
  scratch.run(prm("bay"), bay, "parts");
  std::string bytes = read_text(scratch / "parts/checkpoint.shoal");
  bytes[bytes.size() / 2] ^= 1;
  scratch.write("parts/checkpoint.shoal", bytes);
  EXPECT_THAT(resume(bay).output, HasSubstr("damaged"));
  expect_same_results();
  for (const char *name : {"parts/checkpoint.shoal", "parts/checkpoint.previous.shoal"})
    fs::resize_file(scratch / name, 1000);
  EXPECT_EQ(resume(bay).status, 2);
}

TEST_F(Checkpoints, RefuseAnotherMeshOrScheme) {
  scratch.run(prm("bay"), bay, "parts");
  for (const auto &[set, word] :
       {std::pair{"Mesh/Upper corner=12000,8001", "the mesh has changed"}, {"Scheme/Name=fevm", "'fevm"}}) {
    const auto process = resume(bay + Sets{set});
    EXPECT_EQ(process.status, 2);
    EXPECT_THAT(process.output, HasSubstr(word));
  }
}

TEST_F(Checkpoints, AreKeptWhenANewRunTakesTheFolder) {
  scratch.run(prm("bay"), bay);
  const std::string bytes = read_text(scratch / "output/checkpoint.shoal");
  scratch.run(prm("verification/seiche"));
  EXPECT_TRUE(read_text(scratch / "output/earlier-run-1/checkpoint.shoal") == bytes);
  EXPECT_EQ(scratch.shoal("run --resume --output output/earlier-run-1", bay + Sets{"End time=3 h"}).status, 0);
}

TEST_F(Checkpoints, OutliveAFullDisk) {
  scratch.run(prm("bay"), bay + Sets{"End time=3 h"}, "whole");
  scratch.run(prm("bay"), bay, "parts");
  const auto process =
      scratch.shell("ulimit -f 40; " + Scratch::command("run --resume --output parts", bay + Sets{"End time=3 h"}));
  EXPECT_EQ(process.status, 3);
  EXPECT_THAT(process.output, HasSubstr("cannot write"));
  EXPECT_EQ(resume(bay + Sets{"End time=3 h"}).status, 0);
  expect_same_results();
}

} // namespace
} // namespace shoal::test
