#include "support.h"

#include <nlohmann/json.hpp>

namespace shoal::test {
namespace {

TEST(CommandLine, RunsChecksAndExplains) {
  const Scratch scratch;
  EXPECT_THAT(scratch.shoal("--version").output, HasSubstr("shoal 0."));
  EXPECT_THAT(scratch.shoal("--help").output, HasSubstr("import-adcirc"));
  EXPECT_THAT(scratch.shoal("check", {"Mesh/Cells=3,2", quadrilaterals}).output,
              AllOf(HasSubstr("limited by the cell at (2000, "), HasSubstr("tide")));
  EXPECT_FALSE(std::filesystem::exists(scratch / "output"));
  EXPECT_THAT(scratch.shoal(prm("verification/seiche")).output,
              AllOf(HasSubstr("remaining\n"), HasSubstr("relative error"), Not(HasSubstr("\r"))));
  EXPECT_EQ(scratch.shoal("--quiet " + prm("verification/seiche").string()).output, "");
  for (const char *arguments : {"run missing.prm", "run --frobnicate", "convrge x.prm", "run --set nonsense"})
    EXPECT_EQ(scratch.shoal(arguments).status, 2) << arguments;
  const auto parallel = scratch.shoal("run", {"Physics/Gravty=1"}, 2);
  EXPECT_EQ(parallel.status, 2);
  EXPECT_EQ(parallel.output.find("Did you mean"), parallel.output.rfind("Did you mean 'Gravity'"));
}

TEST(CommandLine, ABreakdownStopsWithItsPlaceAndKeepsWhatThereIs) {
  const Scratch scratch;
  const Sets wave{"Initial condition/Elevation=1+0.1*x", "End time=20", "Output/Gauges=a:0.5,0.5",
                  "Output/Gauge interval=0.1"};
  for (const std::string &name : all_schemes)
    for (const auto &[fault, ranks] : {std::pair{Sets{"Scheme/Time step=0.005", "Physics/Rainfall=10"}, 1},
                                       {{"Physics/Wind stress x=sqrt(1-t*x)"}, 2}}) {
      const auto process = scratch.shoal(prm().string(), wave + fault + Sets{scheme(name)}, ranks);
      EXPECT_EQ(process.status, 3) << name << fault[0];
      EXPECT_THAT(process.output,
                  AllOf(HasSubstr("at t = "), HasSubstr("near ("), HasSubstr("Courant"), HasSubstr("last_good")));
      EXPECT_EQ(read_json(scratch / "output/summary.json")["status"], "failed");
      EXPECT_FALSE(read_columns(scratch / "output/gauges.csv")["a_depth"].empty());
    }
}

} // namespace
} // namespace shoal::test
