#include "support.h"

#include <nlohmann/json.hpp>

namespace shoal::test {
namespace {

namespace fs = std::filesystem;
const Path stored = repository() / "tests/data/checkpoint-1/galerkin";
const std::string resume = (stored / "stored.prm").string() + " --resume --output parts";

// Each folder holds release 0.1.0's run to t = 1 s, and the gauges that it gave when it went on to t = 2 s.
TEST(Galerkin, ResumesCheckpointsOfTheFirstRelease) {
  for (const std::string name : {"p1", "q1", "p2", "q2"}) {
    const Scratch scratch;
    fs::create_directory(scratch / "parts");
    for (const char *file : {"checkpoint.shoal", "gauges.csv"}) fs::copy(stored / name / file, scratch / "parts");
    const Sets sets{name[0] == 'p' ? triangles : quadrilaterals, "Scheme/gwce/Degree=" + name.substr(1), "End time=2"};
    const auto process = scratch.shoal(resume, sets, name[0] == 'p' ? 1 : 2);
    ASSERT_THAT(process.output, HasSubstr("Resuming"));
    const nlohmann::json summary = read_json(scratch / "parts/summary.json");
    EXPECT_LT(summary["volume"]["relative_error"], 1e-12);
    EXPECT_LT(summary["momentum"]["relative_error"], 1e-11);
    // Degree 2 now follows the walls, which changes the basin by 2.5%; the wave is 0.1 m high.
    for (const char *column : {"east_elevation", "north_elevation"})
      EXPECT_LT(largest_difference(read_columns(scratch / "parts/gauges.csv")[column],
                                   read_columns(stored / name / "gauges_to_2.csv")[column]),
                name[1] == '1' ? 2e-5 : 3e-3)
          << name;
  }
}

TEST(Galerkin, ResumesBitForBitAndOnOtherRanks) {
  const Sets open{"Boundaries/outer/Type=absorbing", "Boundaries/inner/Type=elevation",
                  "Boundaries/inner/Elevation=1.05", "Mesh/Local refinements=x>5",
                  "Scheme/Time step=auto",           "Checkpoint/Interval=0.5",
                  "Output/Cell table=true"};
  for (const Sets &element :
       {Sets{triangles, "Scheme/gwce/Degree=2"}, Sets{"Scheme/gwce/Degree=3", "Scheme/gwce/Time order=4"}}) {
    const Scratch scratch;
    const Sets sets = open + element;
    scratch.run(stored / "stored.prm", sets, "whole");
    for (const int ranks : {1, 3}) {
      fs::remove_all(scratch / "parts");
      scratch.run(stored / "stored.prm", sets + Sets{"End time=0.5"}, "parts");
      ASSERT_THAT(scratch.shoal(resume, sets, ranks).output, HasSubstr("Resuming"));
      EXPECT_LE(largest_difference(read_columns(scratch / "parts/gauges.csv")["east_elevation"],
                                   read_columns(scratch / "whole/gauges.csv")["east_elevation"]),
                ranks == 1 ? 0 : 1e-11);
      EXPECT_LT(read_json(scratch / "parts/summary.json")["momentum"]["relative_error"], 1e-11);
    }
  }
}

} // namespace
} // namespace shoal::test
