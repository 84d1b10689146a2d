#include "support.h"

namespace shoal::test {
namespace {

TEST(Gwce, RefusesWhatItCannotDoWithTheNearestThatItCan) {
  EXPECT_THAT(refusal(prm("bay"), {"Scheme/gwce/Degree=2", "Mesh/Cells=24,16"}), HasSubstr("'Degree = 1'"));
  EXPECT_THAT(refusal(prm("verification/seiche"), {"Scheme/gwce/Degree=2", "Scheme/gwce/Mass matrix=lumped"}),
              HasSubstr("consistent"));
}

} // namespace
} // namespace shoal::test
