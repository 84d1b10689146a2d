#include "support.h"

#include <shoal/base/text.h>

namespace shoal::test {
namespace {

namespace fs = std::filesystem;
const Path root = repository();

TEST(Project, FoldersIncludeOnlyFromThoseAbove) {
  const Sets layers{"base",       "geometry",   "input",   "mesh",      "physics",    "discretization",
                    "explicit",   "fem",        "schemes", "transport", "adaptivity", "output",
                    "checkpoint", "simulation", "studies", "adcirc",    "app"};
  const auto layer = [&](const Path &path) {
    return std::find(layers.begin(), layers.end(), *path.begin()) - layers.begin();
  };
  int includes = 0;
  for (const Path &tree : {root / "include/shoal", root / "source"})
    for (const fs::directory_entry &entry : fs::recursive_directory_iterator(tree)) {
      const Path own = fs::relative(entry, tree);
      for (const std::string &line : split(entry.is_regular_file() ? read_text(entry) : "", '\n')) {
        EXPECT_FALSE(own.string().ends_with(".simd.cc") && line.starts_with("#include <deal.II")) << own;
        const bool is_private = line.starts_with("#include \"") && line.ends_with(".h\"");
        if (!is_private && !line.starts_with("#include <shoal/")) continue;
        const Path other = is_private ? line.substr(10, line.size() - 11) : line.substr(16, line.size() - 17);
        EXPECT_LE(layer(other), layer(own)) << own << " includes " << other;
        EXPECT_TRUE(*other.begin() != "schemes" || *++other.begin() == *++own.begin()) << own << " includes " << other;
        ++includes;
      }
    }
  EXPECT_GT(includes, 300);
}

TEST(Project, NoFolderHasOverTwentySourceFiles) {
  std::map<Path, int> counts;
  for (const char *tree : {"include", "source", "tests", "tools"})
    for (const fs::directory_entry &entry : fs::recursive_directory_iterator(root / tree))
      if (is_among(entry.path().extension().string(), ".h .cc")) ++counts[entry.path().parent_path()];
  EXPECT_GT(counts.size(), 50U);
  EXPECT_THAT(counts, testing::Each(testing::Pair(testing::_, testing::Le(20))));
}

TEST(Project, OneHeaderKnowsTheVersionsOfDealIIAndNoneItsInternals) {
  Sets with_versions;
  for (const Path &tree : {root / "include", root / "source"})
    for (const fs::directory_entry &entry : fs::recursive_directory_iterator(tree)) {
      const std::string text = entry.is_regular_file() ? read_text(entry) : "";
      EXPECT_EQ(text.find("dealii::internal"), std::string::npos) << entry;
      if (text.find("DEAL_II_VERSION") != std::string::npos) with_versions.push_back(entry.path().filename());
    }
  EXPECT_THAT(with_versions, testing::ElementsAre("deal_ii_versions.h"));
}

TEST(Project, EachLongTestThatIsListedExists) {
  Sets names;
  const testing::UnitTest &all = *testing::UnitTest::GetInstance();
  for (int s = 0; s < all.total_test_suite_count(); ++s)
    for (int t = 0; t < all.GetTestSuite(s)->total_test_count(); ++t)
      names.push_back(fmt::format("{}.{}", all.GetTestSuite(s)->name(), all.GetTestSuite(s)->GetTestInfo(t)->name()));
  for (const std::string &line : split(read_text(root / "tests/long_tests.txt"), '\n'))
    EXPECT_TRUE(line.empty() || line[0] == '#' || std::ranges::count(names, line) == 1) << line;
}

} // namespace
} // namespace shoal::test
