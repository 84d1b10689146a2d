#include "support.h"

#include <shoal/base/log.h>

namespace shoal::test {
namespace {

namespace fs = std::filesystem;
const Path root = repository();

TEST(Project, ShippedCasesAreSoundAndSetNothingInVain) {
  for (const fs::directory_entry &entry : fs::recursive_directory_iterator(root / "prm")) {
    if (entry.path().extension() != ".prm") continue;
    log::forget_warnings();
    const std::string message = refusal(entry);
    if (std::getenv("SHOAL_DATA") == nullptr && message.find("SHOAL_DATA") != std::string::npos) continue;
    // Its parent has yet to be run.
    if (entry.path().filename() == "harbour.prm") continue;
    EXPECT_EQ(message, "");
    EXPECT_THAT(log::warnings(), testing::IsEmpty()) << entry;
  }
}

TEST(Project, EachPaperCaseIsRunByItsAuthorsTests) {
  for (const fs::directory_entry &entry : fs::directory_iterator(root / "prm/papers")) {
    const std::string name = entry.path().stem();
    const std::string tests = read_text(root / "tests/papers" / (name.substr(0, name.find('_')) + ".cc"));
    EXPECT_NE(tests.find(name + '"'), std::string::npos) << name;
  }
}

TEST(Project, ParameterReferenceIsUpToDate) {
  EXPECT_TRUE(Scratch().shoal("parameters --markdown").output == read_text(root / "doc/parameters.md"))
      << "Run: build/shoal parameters --markdown > doc/parameters.md";
}

} // namespace
} // namespace shoal::test
