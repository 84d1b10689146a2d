#include "support.h"

namespace shoal::test {
namespace {

TEST(Fds, RefusesOtherMeshesAndPointsToGodunov) {
  for (const std::string &set : {triangles, std::string("Adaptivity/Levels=1"), std::string("Mesh/Map x=x+y/10")})
    EXPECT_THAT(refusal(prm("papers/jha_stoker"), {set}), HasSubstr("godunov"));
}

} // namespace
} // namespace shoal::test
