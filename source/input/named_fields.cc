#include <shoal/base/log.h>
#include <shoal/base/text.h>
#include <shoal/input/formula.h>
#include <shoal/input/named_fields.h>
#include <shoal/input/units.h>

#include <fmt/core.h>

#include <algorithm>

namespace shoal {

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
    entries.push_back({name, text, setting.where});
  }
}

std::vector<std::string> NamedFields::names() const {
  std::vector<std::string> all;
  for (const Entry &entry : entries) all.push_back(entry.name);
  return all;
}

Field NamedFields::get(const std::string &name, const FieldContext &context) {
  Entry &entry = *std::ranges::find(entries, name, &Entry::name);
  if (const auto first = std::ranges::find(open, name); first != open.end())
    throw InputError(entry.where, "'Fields/" + name + "' depends on itself, in the cycle " +
                                      join({first, open.end()}, " -> ") + " -> " + name + ". Break the cycle.");
  const std::string key = fmt::format("{} {} {} {} {} {}", context.unit, static_cast<int>(context.meaning),
                                      context.is_angle, context.end_time, context.takes_marks, context.has_fallback);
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
  apart.files = std::make_shared<CaseFiles>();
  for (const Entry *entry : unused) {
    get(entry->name, apart);
    log::warn(entry->where.prefix() + "'Fields/" + entry->name + "' has no effect, because no parameter uses it.");
  }
}

} // namespace shoal
