#include "support.h"

#include <shoal/base/log.h>

namespace shoal::test {
namespace {

TEST(Output, StoredParametersGiveTheSameResultAgain) {
  const Scratch scratch;
  scratch.run(prm("cookbooks/dye"), {"Mesh/Cells=24,16", "End time=2 h", "Output/Cell table=true"});
  scratch.run(scratch / "output/parameters.prm", {}, "again");
  EXPECT_TRUE(read_text(scratch / "output/final.csv") == read_text(scratch / "again/final.csv"));
  EXPECT_THAT(log::warnings(), testing::IsEmpty());
}

TEST(Output, StoredParametersKeepNamesThatHoldSignsOfTheSyntax) {
  const Scratch scratch;
  const Path file =
      scratch.write("case.prm", read_text(prm()) + "subsection Tracers\nsubsection pH=7 \\#1\nend\nend\n");
  scratch.run(file, {"Bed/Elevation=-1", "Boundaries/left/Type=discharge", "Boundaries/left/Discharge=0.1",
                     "Boundaries/left/Inflow pH\\=7 #1=3", "Output/Cell table=true"});
  scratch.run(scratch / "output/parameters.prm", {}, "again");
  EXPECT_GT(read_columns(scratch / "output/final.csv")["pH=7 #1"].at(0), 0.1);
  EXPECT_TRUE(read_text(scratch / "output/final.csv") == read_text(scratch / "again/final.csv"));
}

} // namespace
} // namespace shoal::test
