#include "input/field/named_fields.h"
#include "input/formula/formula.h"
#include "input/text/units.h"
#include <shoal/base/log.h>
#include <shoal/base/text.h>

#include <fmt/core.h>

namespace shoal {
namespace {

struct Uses {
  bool are_comparisons = false, are_others = false;
};

/// Adds the ways in which a formula uses a name.
void add_uses(const std::string &formula, const std::string &name, Uses &uses) {
  const auto is_of_word = [](char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_'; };
  const std::string text = "(" + formula + ")";
  for (std::size_t at = text.find(name); at != std::string::npos; at = text.find(name, at + 1)) {
    if (is_of_word(text[at - 1]) || is_of_word(text[at + name.size()])) continue;
    std::size_t before = text.find_last_not_of(" \t", at - 1);
    std::size_t after = text.find_first_not_of(" \t", at + name.size());
    while (before > 0 && after + 1 < text.size() && text[before] == '(' && text[after] == ')') {
      before = text.find_last_not_of(" \t", before - 1);
      after = text.find_first_not_of(" \t", after + 1);
    }
    const std::string neighbours{text[before], text[after]};
    const bool is_compared =
        neighbours.find_first_of("<>=!") != std::string::npos && neighbours.find_first_of("+-*/^") == std::string::npos;
    (is_compared ? uses.are_comparisons : uses.are_others) = true;
  }
}

bool is_only_compared(const std::string &name, const ParameterFile &file) {
  Uses uses;
  for (const ParameterFile::Setting &setting : file.settings)
    for (const std::string &part : alternatives(setting.value)) {
      const std::string section = folded(setting.path[0]);
      if (section != "output" && lower_case(part).find("file:") == std::string::npos &&
          !(section == "fields" && part == name))
        add_uses(part, name, uses);
    }
  return uses.are_comparisons && !uses.are_others;
}

} // namespace

NamedFields::NamedFields(Parameters &parameters) {
  const Section section = Section(parameters).subsection("Fields");
  const std::string help = "Field. Formulas and other fields may use it by this name.";
  if (section.is_for_reference()) section.text("NAME", "", help);
  for (const ParameterFile::Setting &setting : parameters.file.settings) {
    const std::string &given = setting.path.back();
    if (!same_path(setting.path, {"Fields", given})) continue;
    const std::string text = section.text(given, "", help);
    if (text.empty()) continue;
    const std::string name = replaced(given, " ", "_");
    if (!Formula::is_name(name))
      section.fail(given, "cannot stand in a formula. Name it with letters, digits and underscores, a letter first.");
    if (is_among(name, "x y t") || is_among(lower_case(name), "pi else if and or not auto _pi _e"))
      section.fail(given, "is a word that formulas have already. Give it another name.");
    for (const auto &[constant, value] : parameters.context.constants)
      if (constant == name || (name.size() > 1 && lower_case(constant) == lower_case(name)))
        section.fail(given, "is also in 'Constants'. Rename one of them.");
    entries.push_back({name, text, setting.where, is_only_compared(name, parameters.file)});
  }
}

std::vector<std::string> NamedFields::names() const {
  std::vector<std::string> all;
  for (const Entry &entry : entries) all.push_back(entry.name);
  return all;
}

Field NamedFields::get(const std::string &name, FieldContext context) {
  Entry &entry = *std::ranges::find(entries, name, &Entry::name);
  context.is_compared = context.is_compared || entry.is_only_compared;
  if (const auto first = std::ranges::find(open, name); first != open.end())
    throw InputError(entry.where, "'Fields/" + name + "' depends on itself, in the cycle " +
                                      join({first, open.end()}, " -> ") + " -> " + name + ". Break the cycle.");
  const std::string key = fmt::format("{} {} {} {} {} {} {} {}", context.unit, static_cast<int>(context.meaning),
                                      context.is_angle, context.end_time, context.takes_marks, context.has_fallback,
                                      context.is_compared, context.converts_feet);
  if (!entry.readings.contains(key)) {
    open.push_back(name);
    try {
      entry.readings[key] = Field::parse(entry.text, entry.where, "Fields/" + name, context);
    } catch (const InputError &) {
      open.pop_back();
      throw;
    }
    open.pop_back();
  }
  return entry.readings.at(key);
}

void NamedFields::finish(const FieldContext &context) {
  std::vector<const Entry *> unused;
  for (const Entry &entry : entries)
    if (entry.readings.empty()) unused.push_back(&entry);
  FieldContext apart = context;
  apart.unit = any_si_unit;
  apart.is_compared = true;
  apart.files = std::make_shared<CaseFiles>();
  for (const Entry *entry : unused) {
    get(entry->name, apart);
    log::warn(entry->where.prefix() + "'Fields/" + entry->name + "' has no effect, because no parameter uses it.");
  }
}

} // namespace shoal
