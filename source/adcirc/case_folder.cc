#include "adcirc/case_folder.h"
#include "input/text/text_file.h"
#include "simulation/folder/output_folder.h"
#include <shoal/base/log.h>
#include <shoal/base/text.h>

#include <fmt/format.h>

#include <algorithm>

namespace shoal::adcirc {
namespace {

namespace fs = std::filesystem;
using Characters = std::istreambuf_iterator<char>;

constexpr std::string_view case_start = "# From the ADCIRC deck: ";

std::string contents(const Path &path) {
  if (!fs::is_regular_file(path)) return "";
  std::ifstream file(path, std::ios::binary);
  return {Characters(file), {}};
}

void copy_whole(const Path &source, const Path &target) {
  std::ifstream from(source, std::ios::binary);
  OutputFile to(target);
  std::string piece(1 << 20, '\0');
  while (from.read(piece.data(), static_cast<std::streamsize>(piece.size())).gcount() > 0)
    to.write(std::string_view(piece).substr(0, from.gcount()));
  if (!from.eof()) throw InputError({source.string()}, "this file cannot be read to its end. Copy it again.");
  to.close();
}

} // namespace

CaseFolder::~CaseFolder() {
  std::error_code ignored;
  if (!drafts.empty()) fs::remove_all(drafts, ignored);
}

void CaseFolder::set(const std::string &path, const std::string &value, const std::string &comment) {
  Entry *entry = &top;
  for (const std::string &name : split(path, '/')) {
    std::vector<Entry> &list = entry->children;
    const auto found = std::find_if(list.begin(), list.end(), [&](const Entry &own) { return own.name == name; });
    entry = found != list.end() ? &*found : &list.emplace_back(Entry{name, "", {}});
  }
  entry->value = value + (comment.empty() ? "" : "   # " + comment);
}

void CaseFolder::set(const std::string &path, double value, const std::string &comment) {
  set(path, fmt::format("{:.12g}", value == 0 ? 0 : value), comment);
}

std::string CaseFolder::Entry::text(std::size_t depth) const {
  const std::string indent(2 * depth, ' ');
  std::string parameters;
  std::string sections;
  for (const Entry &child : children)
    if (child.children.empty()) parameters += fmt::format("{}set {} = {}\n", indent, child.name, child.value);
    else sections += fmt::format("{0}subsection {1}\n{2}{0}end\n", indent, child.name, child.text(depth + 1));
  return parameters + sections;
}

std::string CaseFolder::add_text(const std::string &name, std::string text) {
  texts[name] = std::move(text);
  return "file:" + name;
}

std::string CaseFolder::add_copy(const std::string &name, const Path &source) {
  require_file(source, {});
  copies[name] = source;
  return name;
}

Path CaseFolder::add_draft(const std::string &name) {
  if (drafts.empty()) {
    std::error_code error;
    std::string pattern = fs::temp_directory_path(error) / "shoal-XXXXXX";
    if (error || mkdtemp(pattern.data()) == nullptr)
      throw RunError("cannot make a temporary folder. Set TMPDIR to one that can be written.");
    drafts = pattern;
  }
  return copies[name] = drafts / name;
}

bool CaseFolder::holds(const Path &path, const std::string &name) const {
  if (!fs::is_regular_file(path)) return false;
  if (texts.contains(name)) return contents(path) == texts.at(name);
  std::ifstream there(path, std::ios::binary);
  std::ifstream own(copies.at(name), std::ios::binary);
  return std::equal(Characters(there), {}, Characters(own), {});
}

void CaseFolder::write(const Path &target, const std::string &title, const std::vector<std::string> &remarks,
                       bool force) {
  std::string &head = texts["case.prm"] = std::string(case_start) + title + "\n";
  for (const std::string &remark : remarks) head += "# " + remark + "\n";
  head += top.text(0);

  std::vector<std::string> names;
  for (const auto &entry : copies) names.push_back(entry.first);
  for (const auto &entry : texts) names.push_back(entry.first);
  std::erase_if(names, [&](const std::string &name) { return holds(target / name, name); });
  const std::string earlier = contents(target / "case.prm");
  std::vector<std::string> in_the_way;
  for (const std::string &name : names) {
    if (!fs::exists(fs::symlink_status(target / name))) continue;
    const bool is_of_case =
        name == "case.prm" || (earlier.starts_with(case_start) && earlier.find(name) != std::string::npos);
    if (!force || !is_of_case)
      throw InputError({(target / name).string()},
                       std::string("this file exists, and would change. Choose another folder, or ") +
                           (is_of_case ? "add --force." : "move it away."));
    in_the_way.push_back(name);
  }
  require_output_folder(target);
  if (!in_the_way.empty()) {
    const Path keep = make_numbered_folder(target / "earlier-case");
    for (const std::string &name : in_the_way) fs::rename(target / name, keep / name);
    log::warn(keep.string() + " now holds the earlier " + join(in_the_way) + ".");
  }
  for (const std::string &name : names)
    if (texts.contains(name)) write_file(target / name, texts.at(name));
    else copy_whole(copies.at(name), target / name);
}

} // namespace shoal::adcirc
