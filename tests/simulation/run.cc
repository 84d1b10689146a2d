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

} // namespace
} // namespace shoal::test
