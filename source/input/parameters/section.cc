#include "input/field/file_notes.h"
#include "input/field/named_fields.h"
#include "input/formula/formula.h"
#include "input/text/dates.h"
#include <shoal/base/text.h>
#include <shoal/input/parameters.h>

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>

namespace shoal {
namespace {

bool is_automatic(const std::string &value) { return value.empty() || folded(value) == "auto"; }

/// What stands in the brackets that end a help text.
std::string unit_in(std::string help) {
  if (help.ends_with('.')) help.pop_back();
  const std::size_t open = column_start(help);
  return open < help.size() ? help.substr(open + 1, help.size() - open - 2) : "";
}

/// A field's name tells how its file is to be understood.
FieldContext::Meaning meaning_of(const ParameterPath &path) {
  using enum FieldContext::Meaning;
  if (path == ParameterPath{"Bed", "Elevation"} || path == ParameterPath{"Mesh", "Sea"}) return bed;
  if (path == ParameterPath{"Bed", "Change"}) return bed_change;
  if (path.back() == "Rainfall") return rain;
  if (path.back() == "Atmospheric pressure") return air_pressure;
  if (path.back().starts_with("Wind stress")) return stress;
  return path.back() == "Elevation" || path.back() == "Crest" || path.back() == "Deck" || path.back() == "Soffit" ||
                 path.back() == "Mean level" || path.back() == "Radiating level"
             ? level
             : other;
}

} // namespace

Path resolve_path(std::string text, const Path &folder, const Location &where) {
  text = unquoted(std::string(trimmed(text)));
  if (text.starts_with("~/")) text = "${HOME}" + text.substr(1);
  for (auto open = text.find("${"); open != std::string::npos; open = text.find("${", open)) {
    const auto close = text.find('}', open);
    if (close == std::string::npos) throw InputError(where, "'${' is never closed. Add '}'.");
    const std::string name = text.substr(open + 2, close - open - 2);
    const char *value = std::getenv(name.c_str());
    if (value == nullptr)
      throw InputError(where, "the environment variable " + name + " is not set. Set it, or write the path out.");
    text.replace(open, close + 1 - open, value);
    open += std::string_view(value).size();
  }
  return (std::filesystem::current_path() / folder / replaced(text, "\\", "/")).lexically_normal();
}

ParameterPath Section::path_of(const std::string &name) const {
  ParameterPath result = path;
  result.push_back(name);
  return result;
}

const ParameterFile::Setting *Section::setting(const std::string &name) const {
  return parameters->file.find(path_of(name));
}

Section Section::subsection(const std::string &name) const {
  Section inner = *this;
  inner.path.push_back(name);
  parameters->known_sections.push_back(inner.path);
  return inner;
}

std::vector<std::string> Section::named_subsections() const {
  if (is_for_reference()) return {"NAME"};
  std::vector<std::string> names;
  const ParameterFile &file = parameters->file;
  for (const auto &candidate : file.subsections)
    if (file.find_subsection(path_of(candidate.path.back())) == &candidate) names.push_back(candidate.path.back());
  return names;
}

void Section::supply(const std::string &subsection, const std::map<std::string, std::string> &values,
                     const Location &origin, const Path &folder) const {
  const Section inner = this->subsection(subsection);
  parameters->file.add(ParameterFile::Subsection{inner.path, origin});
  for (const auto &[parameter, value] : values)
    if (inner.setting(parameter) == nullptr)
      parameters->file.add(ParameterFile::Setting{inner.path_of(parameter), value, origin, folder});
}

Section Section::only_if(bool condition, const std::string &reason) const {
  Section result = *this;
  if (!condition && is_used()) result.unused_because = reason;
  return result;
}

Section Section::until(double time) const {
  Section result = *this;
  result.needed_until = time;
  return result;
}

Section Section::in_unit(const std::string &unit) const {
  Section result = *this;
  result.field_unit = unit;
  return result;
}

bool Section::is_set(const std::string &name) const {
  const auto *found = setting(name);
  return found != nullptr && !found->value.empty();
}

void Section::require(const std::string &name) const {
  if (is_used() && !is_set(name))
    parameters->missing.emplace_back(
        where(name), fmt::format("'{}' is missing. Add 'set {} = ...'.", join(path_of(name), "/"), name));
}

void Section::require_steady(const std::string &name, const Field &field) const {
  if (field.varies_in_time()) fail(name, "may not vary in time. Remove t from it.");
}

Location Section::where(const std::string &name) const {
  if (const auto *found = setting(name)) return found->where;
  if (const auto *found = parameters->file.find_subsection(path)) return found->where;
  return {parameters->file.path.string()};
}

void Section::fail(const std::string &name, const std::string &message) const {
  throw InputError(where(name), "'" + join(path_of(name), "/") + "' " + message);
}

std::string Section::text(const std::string &name, const std::string &fallback, const std::string &help) const {
  std::string value = is_set(name) ? unquoted(setting(name)->value) : fallback;
  std::vector<std::string> parts = is_set(name) ? alternatives(value) : std::vector<std::string>();
  bool has_file = false;
  for (std::string &part : parts) {
    part = unquoted(part);
    if (!lower_case(part).starts_with("file:")) continue;
    has_file = true;
    if (!is_used()) break;
    part = "file:" + resolved_file_text(part.substr(5), setting(name)->folder, where(name), *context().files);
  }
  if (has_file) value = is_used() ? join(parts, " else ") : fallback;
  parameters->declarations.push_back({path_of(name), fallback, help, value, unused_because});
  return value;
}

std::string Section::choice(const std::string &name, const std::string &fallback,
                            const std::vector<std::string> &options, const std::string &help) const {
  std::string value = text(name, fallback, help + " One of: " + join(options) + ".");
  for (const std::string &option : options)
    if (folded(option) == folded(value)) return option;
  if (value.empty()) return value;
  fail(name, fmt::format("cannot be '{}'.{} Choose one of: {}.", value, did_you_mean(value, options), join(options)));
}

bool Section::flag(const std::string &name, bool fallback, const std::string &help) const {
  const std::string value = folded(text(name, fallback ? "true" : "false", help));
  if (value == "true" || value == "yes" || value == "on" || value == "1") return true;
  if (value == "false" || value == "no" || value == "off" || value == "0") return false;
  fail(name, "cannot be '" + value + "'. Write true or false.");
}

double Section::checked(const std::string &name, double value, Bounds bounds) const {
  if (!std::isfinite(value)) fail(name, "is not a finite number. Correct it.");
  if (value < bounds.least || (bounds.excludes_least && value == bounds.least))
    fail(name, fmt::format("is {:g}, but must be {} {:g}.", value, bounds.excludes_least ? "above" : "at least",
                           bounds.least));
  if (value > bounds.most) fail(name, fmt::format("is {:g}, but must be at most {:g}.", value, bounds.most));
  return value;
}

std::vector<double> Section::numbers_in(const std::string &name, const std::string &part, std::size_t count) const {
  std::vector<std::string> pieces = split(part, ',');
  if (pieces.size() == 1 && count > 1)
    if (const auto blank_separated = words(part); blank_separated.size() == count)
      pieces.assign(blank_separated.begin(), blank_separated.end());
  if (count == 1 && part.find('(') != std::string::npos) pieces = {part};
  if (pieces.size() != count)
    fail(name, fmt::format("needs {} where it has '{}'. Use a point for decimals.",
                           count == 1 ? "one number" : fmt::format("{} numbers, with commas between,", count), part));
  std::vector<double> values;
  for (const std::string &piece : pieces) {
    const auto plain = to_number(piece);
    values.push_back(checked(name, plain ? *plain : Formula(piece, {}, context().constants, where(name))({}), {}));
  }
  return values;
}

double Section::number(const std::string &name, const std::string &fallback, const std::string &help,
                       Bounds bounds) const {
  return checked(name, numbers_in(name, text(name, fallback, help), 1)[0], bounds);
}

int Section::integer(const std::string &name, int fallback, const std::string &help, Bounds bounds) const {
  const double value = number(name, std::to_string(fallback), help, bounds);
  if (value != std::floor(value)) fail(name, fmt::format("is {:g}, but must be a whole number.", value));
  return static_cast<int>(value);
}

std::optional<double> Section::optional_number(const std::string &name, const std::string &fallback,
                                               const std::string &help, Bounds bounds) const {
  const std::string value = text(name, fallback, help);
  return is_automatic(value) ? std::nullopt : std::optional(checked(name, numbers_in(name, value, 1)[0], bounds));
}

std::optional<double> Section::duration(const std::string &name, const std::string &fallback, const std::string &help,
                                        Bounds bounds) const {
  const std::string value = text(name, fallback, help);
  if (is_automatic(value)) return std::nullopt;
  if (const auto seconds = to_duration(value)) return checked(name, *seconds, bounds);
  if (const auto parts = words(value);
      parts.size() == 2 && to_number(parts[0]) && Formula::is_name(std::string(parts[1])))
    fail(name, "has an unknown unit in '" + value + "'. Use s, min, h or days.");
  return checked(name, numbers_in(name, value, 1)[0], bounds);
}

Vec2 Section::pair(const std::string &name, const std::string &fallback, const std::string &help, Bounds bounds) const {
  const std::vector<double> values = numbers_in(name, text(name, fallback, help), 2);
  return {checked(name, values[0], bounds), checked(name, values[1], bounds)};
}

Field Section::parse_field(const std::string &name, const std::string &value, const std::string &help,
                           bool is_angle) const {
  if (value.empty()) return Field();
  if (const auto other = parameters->substitute && is_used() ? parameters->substitute(path_of(name)) : std::nullopt)
    return *other;
  FieldContext around = context();
  around.end_time = std::min(around.end_time, needed_until);
  around.is_angle = is_angle;
  around.unit = field_unit.empty() ? unit_in(help) : field_unit;
  if (name == "Map x" || name == "Map y") around.unit = around.is_geographic ? "degrees" : "m";
  around.takes_marks = name == "Remove cells where" || path_of(name) == ParameterPath{"Initial condition", "Elevation"};
  around.has_fallback = name.starts_with("Wave stress");
  around.meaning = meaning_of(path_of(name));
  around.may_read_gauges = !path.empty() && is_among(path[0], "Inflows Culverts Pumps Levees Bridges");
  return Field::parse(value, where(name), join(path_of(name), "/"), around);
}

Field Section::field(const std::string &name, const std::string &fallback, const std::string &help) const {
  return parse_field(name, text(name, fallback, "Field. " + help), help, false);
}

Field Section::angle_field(const std::string &name, const std::string &fallback, const std::string &help) const {
  return parse_field(name, text(name, fallback, "Field. " + help), help, true);
}

std::optional<Field> Section::optional_field(const std::string &name, const std::string &fallback,
                                             const std::string &help, const std::string &keyword) const {
  const std::string value = text(name, fallback, "Field. " + help);
  return value.empty() || folded(value) == keyword ? std::nullopt
                                                   : std::optional(parse_field(name, value, help, false));
}

Path Section::file(const std::string &name, const std::string &help) const {
  const std::string value = text(name, "", help);
  if (value.empty() || !is_used()) return {};
  const std::string resolved = value.starts_with("file:")
                                   ? value.substr(5)
                                   : resolved_file_text(value, setting(name)->folder, where(name), *context().files);
  parameters->declarations.back().value = resolved;
  return resolved;
}

std::vector<std::pair<std::string, std::string>> Section::named_files(const std::string &name,
                                                                      const std::string &help) const {
  const std::string given = is_set(name) && is_used() ? unquoted(setting(name)->value) : "";
  std::vector<std::pair<std::string, std::string>> files;
  std::vector<std::string> in_force;
  const bool is_list = given.find("file:", 1) != std::string::npos;
  for (const std::string &entry : is_list ? split(given, ';') : std::vector{given}) {
    if (entry.empty()) continue;
    const std::size_t mark = lower_case(entry).find("file:");
    const bool is_marked = mark != std::string::npos;
    const std::string label(trimmed(entry.substr(0, is_marked && mark > 0 ? entry.rfind(':', mark) : 0)));
    files.emplace_back(label, resolved_file_text(entry.substr(is_marked ? mark + 5 : 0), setting(name)->folder,
                                                 where(name), *context().files));
    in_force.push_back((label.empty() ? "" : label + ": ") + "file:" + files.back().second);
  }
  parameters->declarations.push_back({path_of(name), "", help, join(in_force, "; "), unused_because});
  return files;
}

} // namespace shoal
