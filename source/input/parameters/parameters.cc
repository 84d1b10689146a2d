#include <shoal/base/log.h>
#include <shoal/base/text.h>
#include <shoal/input/parameters.h>

#include <fmt/core.h>

namespace shoal {
namespace {

using Declarations = std::vector<Parameters::Declaration>;

ParameterPath parent(const ParameterPath &path) { return {path.begin(), path.end() - 1}; }

/// A hint for an unknown name: a similar one beside it, the same one elsewhere, or what belongs here.
std::string remedy(const ParameterPath &unknown, const std::vector<ParameterPath> &known) {
  std::vector<std::string> beside;
  std::string elsewhere;
  for (const ParameterPath &path : known) {
    if (same_path(parent(path), parent(unknown)) && std::count(beside.begin(), beside.end(), path.back()) == 0)
      beside.push_back(path.back());
    if (elsewhere.empty() && folded(path.back()) == folded(unknown.back())) elsewhere = join(path, "/");
  }
  if (std::string hint = did_you_mean(unknown.back(), beside); !hint.empty()) return hint;
  if (!elsewhere.empty()) return " Did you mean '" + elsewhere + "'?";
  return beside.empty() ? " Remove it." : " Here you can use: " + join(beside) + ".";
}

/// Visits a section's parameters and then its subsections, in the order of their declaration.
void walk(const Declarations &declarations, const ParameterPath &section,
          const std::function<void(const Parameters::Declaration &)> &parameter,
          const std::function<void(const ParameterPath &, bool opens)> &subsection) {
  std::vector<std::string> seen;
  std::vector<ParameterPath> inner;
  for (const auto &declaration : declarations) {
    if (declaration.path.size() <= section.size() ||
        !std::equal(section.begin(), section.end(), declaration.path.begin()))
      continue;
    const ParameterPath next(declaration.path.begin(),
                             declaration.path.begin() + static_cast<std::ptrdiff_t>(section.size()) + 1);
    if (next != declaration.path) {
      if (std::count(inner.begin(), inner.end(), next) == 0) inner.push_back(next);
    } else if (std::count(seen.begin(), seen.end(), next.back()) == 0) {
      seen.push_back(next.back());
      parameter(declaration);
    }
  }
  for (const ParameterPath &path : inner) {
    subsection(path, true);
    walk(declarations, path, parameter, subsection);
    subsection(path, false);
  }
}

std::string indent(const ParameterPath &path) {
  return std::string(2 * path.size() - 2, ' ');
} // NOLINT(modernize-return-braced-init-list)

std::string as_prm(const Declarations &declarations, bool with_help) {
  std::string text;
  const auto escaped = [](const std::string &part) { return replaced(part, "#", "\\#"); };
  walk(
      declarations, {},
      [&](const Parameters::Declaration &entry) {
        if (with_help) text += indent(entry.path) + "# " + entry.help + "\n";
        const std::string &value = with_help ? entry.fallback : entry.value;
        text += fmt::format("{}set {} ={}{}\n", indent(entry.path), replaced(escaped(entry.path.back()), "=", "\\="),
                            value.empty() ? "" : " ", escaped(value));
      },
      [&](const ParameterPath &path, bool opens) {
        text += indent(path) + (opens ? "subsection " + escaped(path.back()) : "end") + "\n";
      });
  return text;
}

} // namespace

void Parameters::finish() const {
  std::vector<ParameterPath> known;
  for (const Declaration &declaration : declarations) known.push_back(declaration.path);
  const auto is_in = [](const ParameterPath &path, const std::vector<ParameterPath> &list) {
    return std::any_of(list.begin(), list.end(), [&](const ParameterPath &other) { return same_path(path, other); });
  };
  for (const auto &[path, where] : file.subsections)
    if (!is_in(path, known_sections))
      throw InputError(where, "there is no subsection '" + join(path, "/") + "'." + remedy(path, known_sections));
  for (const auto &setting : file.settings)
    if (!is_in(setting.path, known))
      throw InputError(setting.where,
                       "there is no parameter '" + join(setting.path, "/") + "'." + remedy(setting.path, known));
  if (!missing.empty()) throw InputError(missing.front());

  for (const auto &setting : file.settings) {
    const Declaration *idle = nullptr;
    bool used = false;
    for (const Declaration &declaration : declarations)
      if (same_path(declaration.path, setting.path)) {
        used = used || declaration.unused_because.empty();
        idle = &declaration;
      }
    if (!used && !setting.value.empty() && setting.value != idle->fallback)
      log::warn(setting.where.prefix() + "'" + join(idle->path, "/") + "' has no effect, because " +
                idle->unused_because + ".");
  }
}

std::string Parameters::in_force() const {
  Declarations used = declarations;
  std::erase_if(used, [](const Declaration &declaration) { return !declaration.unused_because.empty(); });
  return as_prm(used, false);
}

std::string Parameters::reference(bool as_markdown) const {
  if (!as_markdown) return as_prm(declarations, true);
  std::string text = "# Parameters\n\n`shoal parameters --markdown` writes this page. Units are SI. A *field* is a "
                     "number, a formula or\n"
                     "`file:PATH`, as [Input data](data.md) describes. `NAME` stands for a name of your own.\n";
  ParameterPath last_section{""};
  walk(
      declarations, {},
      [&](const Declaration &entry) {
        if (parent(entry.path) != last_section) {
          last_section = parent(entry.path);
          text += "\n## " + (last_section.empty() ? "Top level" : join(last_section, " / ")) +
                  "\n\n| name | default | meaning |\n| --- | --- | --- |\n";
        }
        text += fmt::format("| {} | {} | {} |\n", entry.path.back(),
                            entry.fallback.empty() ? "" : "`" + entry.fallback + "`", replaced(entry.help, "|", "\\|"));
      },
      [](const ParameterPath &, bool) {});
  return text;
}

} // namespace shoal
