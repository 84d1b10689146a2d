#include "support.h"

#include <regex>
#include <set>
#include <sstream>

namespace shoal::test {
namespace {

namespace fs = std::filesystem;
const Path root = repository();

/// A Markdown file, with its fenced blocks set apart from its prose.
struct Page {
  struct Block {
    std::string language;
    Sets lines;
  };

  explicit Page(const Path &path) {
    std::istringstream text(read_text(path));
    bool is_fenced = false;
    for (std::string line; std::getline(text, line);)
      if (line.starts_with("```")) {
        is_fenced = !is_fenced;
        if (is_fenced) blocks.push_back({line.substr(3), {}});
      } else {
        (is_fenced ? blocks.back().lines : prose).push_back(line);
      }
  }

  Sets link_targets() const {
    static const std::regex link(R"(\]\(([^) ]+)\))");
    Sets targets;
    for (const std::string &line : prose)
      targets.insert(targets.end(), std::sregex_token_iterator(line.begin(), line.end(), link, 1), {});
    return targets;
  }

  /// A heading's anchor is in lower case, with hyphens for its blanks and without its punctuation.
  std::set<std::string> anchors() const {
    std::set<std::string> found;
    for (const std::string &line : prose) {
      if (!line.starts_with('#')) continue;
      std::string anchor;
      for (const unsigned char c : line.substr(line.find(' ') + 1))
        if (c == ' ') anchor += '-';
        else if (std::isalnum(c) != 0 || c == '-' || c == '_' || c > 127) anchor += static_cast<char>(std::tolower(c));
      found.insert(anchor);
    }
    return found;
  }

  Sets prose;
  std::vector<Block> blocks;
};

/// So that an excerpt may be indented and wrapped in another way than its file.
std::string without_blanks(std::string text) {
  std::erase_if(text, [](unsigned char c) { return std::isspace(c) != 0; });
  return text;
}

/// The pieces must stand in the file, in this order.
void expect_in_file(const std::string &name, const Sets &pieces) {
  const std::string text = without_blanks(read_text(root / name));
  std::size_t position = 0;
  for (const std::string &piece : pieces) {
    position = text.find(without_blanks(piece), position);
    ASSERT_NE(position, std::string::npos) << name << " no longer has:\n" << piece;
    position += without_blanks(piece).size();
  }
}

// An excerpt opens with a comment that names its file, and marks what it leaves out by "// ...". The exercise's patch
// must still find the lines that it keeps or removes.
TEST(Manual, TheGalerkinTutorialQuotesTheSource) {
  std::map<std::string, int> counts;
  for (const auto &[language, lines] : Page(root / "doc/galerkin_tutorial.md").blocks) {
    if (language != "cpp" && language != "diff") continue;
    const bool is_patch = language == "diff";
    const std::string opening = is_patch ? "--- " : "// ";
    ASSERT_TRUE(lines.size() > 1 && lines[0].starts_with(opening)) << "an excerpt does not name its file";
    Sets pieces(1);
    for (const std::string &line : std::span(lines).subspan(1))
      if (without_blanks(line) == "//..." || line == "@@") pieces.emplace_back();
      else if (!is_patch) pieces.back() += line + '\n';
      else if (!line.starts_with('+')) pieces.back() += line.substr(line.empty() ? 0 : 1) + '\n';
    expect_in_file(lines[0].substr(opening.size()), pieces);
    ++counts[language];
  }
  EXPECT_GT(counts["cpp"], 0);
  EXPECT_GT(counts["diff"], 0);
}

TEST(Manual, ThePluginsPageQuotesTheExamples) {
  int count = 0;
  for (const auto &[language, lines] : Page(root / "doc/plugins.md").blocks) {
    if (language != "cpp" || !lines[0].starts_with("// tests/")) continue;
    Sets pieces(1);
    for (const std::string &line : std::span(lines).subspan(1))
      if (without_blanks(line) == "//...") pieces.emplace_back();
      else pieces.back() += line + '\n';
    expect_in_file(lines[0].substr(3), pieces);
    ++count;
  }
  EXPECT_GT(count, 0);
}

TEST(Manual, LinksAndImagesLeadSomewhere) {
  std::vector<Path> pages{root / "README.md", root / "CHANGELOG.md", root / "CONTRIBUTING.md"};
  for (const fs::directory_entry &entry : fs::directory_iterator(root / "doc"))
    if (entry.path().extension() == ".md") pages.push_back(entry);
  int links = 0;
  for (const Path &page : pages)
    for (const std::string &target : Page(page).link_targets()) {
      if (target.find("://") != std::string::npos) continue;
      ++links;
      const std::size_t hash = target.find('#');
      const Path file = hash == 0 ? page : page.parent_path() / target.substr(0, hash);
      if (!fs::exists(file)) ADD_FAILURE() << page << " links to " << target << ", which is no file";
      else if (hash != std::string::npos && !Page(file).anchors().contains(target.substr(hash + 1)))
        ADD_FAILURE() << page << " links to " << target << ", which is no heading";
    }
  EXPECT_GT(links, 50);
}

} // namespace
} // namespace shoal::test
