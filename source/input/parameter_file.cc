#include <shoal/base/limits.h>
#include <shoal/base/text.h>
#include <shoal/input/parameter_file.h>
#include <shoal/input/parameters.h>
#include <shoal/input/text_file.h>

#include <fmt/core.h>

#include <algorithm>

namespace shoal {
namespace {

/// Cuts at the first # that has no backslash before it.
std::string without_comment(const std::string &line) {
  auto at = line.find('#');
  while (at != std::string::npos && at > 0 && line[at - 1] == '\\') at = line.find('#', at + 1);
  return replaced(std::string(trimmed(line.substr(0, at))), "\\#", "#");
}

class Parser {
public:
  explicit Parser(ParameterFile &result) : result(result) {}

  void read(const Path &path, const Location &cited) {
    if (++depth > limits::include_depth)
      throw InputError(cited, fmt::format("includes are nested more than {} deep. Does a file include itself?",
                                          limits::include_depth));
    TextFile file(path, cited);
    const std::size_t outer = open.size();
    for (std::string raw; file.next_line(raw);) {
      const Location where = file.location();
      std::string line = without_comment(raw);
      while (line.ends_with('\\') && file.next_line(raw)) line = line.substr(0, line.size() - 1) + without_comment(raw);
      if (!line.empty()) statement(line, where, path.parent_path(), outer);
    }
    if (open.size() > outer)
      throw InputError(open.back().where,
                       "subsection '" + open.back().path.back() + "' is never closed. Add 'end' after its last line.");
    --depth;
  }

  /// A later file may change what an included one set; one file may not set a parameter twice.
  void set(const ParameterFile::Setting &setting) {
    for (ParameterFile::Setting &earlier : result.settings)
      if (same_path(earlier.path, setting.path)) {
        if (earlier.where.file == setting.where.file && setting.where.line != earlier.where.line)
          throw InputError(setting.where, fmt::format("'{}' is set twice: here and on line {}. Remove one.",
                                                      join(setting.path, "/"), earlier.where.line));
        earlier = setting;
        return;
      }
    result.settings.push_back(setting);
  }

private:
  ParameterPath inside(std::string_view name) const {
    ParameterPath path = open.empty() ? ParameterPath() : open.back().path;
    path.emplace_back(trimmed(name));
    return path;
  }

  void statement(const std::string &line, const Location &where, const Path &folder, std::size_t outer) {
    const std::size_t gap = std::min(line.find_first_of(" \t"), line.size());
    const std::string keyword = lower_case(line.substr(0, gap));
    const std::string rest(trimmed(line.substr(gap)));
    const auto equals = rest.find('=');
    if (keyword == "set" && equals != std::string::npos) {
      set({inside(rest.substr(0, equals)), std::string(trimmed(rest.substr(equals + 1))), where, folder});
    } else if (keyword == "subsection" && !rest.empty()) {
      open.push_back({inside(rest), where});
      result.subsections.push_back(open.back());
    } else if (keyword == "end" && rest.empty()) {
      if (open.size() == outer) throw InputError(where, "this 'end' closes no subsection. Remove it.");
      open.pop_back();
    } else if (keyword == "include" && !rest.empty()) {
      read(resolve_path(rest, folder, where), where);
    } else {
      throw InputError(
          where,
          fmt::format("cannot read '{}'.{} A line is 'set NAME = VALUE', 'subsection NAME', 'end' or 'include FILE'.",
                      line.substr(0, 80),
                      keyword == "set" ? "" : did_you_mean(keyword, {"set", "subsection", "end", "include"})));
    }
  }

  ParameterFile &result;
  std::vector<ParameterFile::Subsection> open;
  int depth = 0;
};

} // namespace

bool same_path(const ParameterPath &a, const ParameterPath &b) {
  return std::equal(a.rbegin(), a.rend(), b.rbegin(), b.rend(),
                    [](const std::string &x, const std::string &y) { return folded(x) == folded(y); });
}

ParameterFile::ParameterFile(const Path &path, const std::vector<std::string> &overrides) : path(path) {
  Parser parser(*this);
  parser.read(path, {});
  for (const std::string &text : overrides) {
    const Location where{"--set '" + text + "'"};
    const auto equals = text.find('=');
    const ParameterPath names = split(text.substr(0, equals), '/');
    if (equals == std::string::npos || names.empty()) throw InputError(where, "write it as 'Section/Name=value'.");
    for (auto last = names.begin() + 1; last != names.end(); ++last)
      subsections.push_back({{names.begin(), last}, where});
    parser.set({names, std::string(trimmed(text.substr(equals + 1))), where, {}});
  }
}

} // namespace shoal
