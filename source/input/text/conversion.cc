#include "input/text/conversion.h"
#include "input/field/file_notes.h"
#include "input/table/table.h"
#include <shoal/base/text.h>

#include <fmt/core.h>

namespace shoal {
namespace {

using Meaning = FieldContext::Meaning;

/// For values that state no unit: that of their system's heights, in metres.
double height_unit(const StatedValues &stated, const FieldContext &context) {
  if (!stated.crs) return 1;
  if (stated.crs->height_unit && (context.is_height() || context.unit == any_si_unit)) return *stated.crs->height_unit;
  if (stated.crs->unit() != 1 && context.is_height() && !context.converts_feet && !context.is_compared)
    throw InputError(stated.unit.where,
                     "its coordinates are in feet or the like, but its heights state no unit. Add "
                     "'with unit = ft', 'with unit = ftUS' or 'with unit = m' after the file's name.");
  return 1;
}

bool mentions(const std::string &name, std::string_view parts) {
  return std::ranges::any_of(words(parts),
                             [&](std::string_view part) { return lower_case(name).find(part) != std::string::npos; });
}

bool is_called_manning(const std::string &name) { return folded(name) == "n" || mentions(name, "mann rough"); }

/// Land cover and Strickler's k are easily given for Manning's n, which is below 1 for anything but buildings.
void require_manning(const StatedValues &stated) {
  if (!stated.sample || is_called_manning(stated.name)) return;
  double least = infinity;
  for (const double value : stated.sample()) least = value > 0 ? std::min(least, value) : least;
  if (least >= 1 && std::isfinite(least))
    throw InputError(
        stated.unit.where,
        fmt::format("its least value is {:g}, which is unlike Manning's n. If the values are classes, add 'with "
                    "classes = TABLE' after the file's name; if they are n, add 'with unit = s/m^(1/3)'.",
                    least));
}

/// Charts count depths down, but some programs give that name to elevations.
bool holds_depths(const StatedValues &stated) {
  if (!stated.sample || !mentions(stated.name, "depth sounding tiefe diepte profondeur profundidad")) return false;
  double sum = 0;
  bool has_positive = false;
  for (const double value : stated.sample()) {
    // Counting signs leaves marks for missing data without weight.
    sum += value > 0 ? 1 : value < 0 && value > -999 ? -1 : 0;
    has_positive = has_positive || value > 0;
  }
  if (has_positive && sum < 0)
    throw InputError(stated.unit.where, "'" + stated.name +
                                            "' is mostly negative, so it may hold depths or elevations. Add 'with "
                                            "positive = down' or 'with positive = up' after the file's name.");
  return has_positive;
}

bool counts_down(const StatedValues &stated, const std::string &unit, const FieldContext &context) {
  if (const std::optional<bool> said = notes_of(context).is_down) return *said;
  if (!context.is_height()) return false;
  if (stated.is_down) return *stated.is_down;
  if (points_down(unit) || points_down(stated.unit.text) || (stated.crs && stated.crs->counts_down)) return true;
  // A formula gives a depth its sign itself.
  return context.is_bed() && context.unit != any_si_unit && holds_depths(stated);
}

std::size_t class_column(const Table &table) {
  for (std::size_t c = 0; c < table.n_columns(); ++c)
    if (is_among(table.name(c), "class code")) return c;
  return 0;
}

/// A table of classes may have their descriptions too.
std::size_t value_column(const Table &table, std::size_t of_classes) {
  std::vector<std::size_t> found;
  for (std::size_t c = 0; c < table.n_columns(); ++c) {
    if (c == of_classes) continue;
    if (table.name(c) == "value") return c;
    if (table.holds_values(c)) found.push_back(c);
  }
  if (found.size() != 1)
    throw InputError(table.location(0), "a table of classes needs one column of numbers beside the classes. Pick it in "
                                        "brackets, as in 'with classes = TABLE[column]'.");
  return found[0];
}

} // namespace

bool is_amount(const std::string &unit, const FieldContext &context) {
  const std::string &own = notes_of(context).unit.empty() ? unit : notes_of(context).unit;
  if (context.unit == any_si_unit) return unit_ratio(own, "m") || unit_ratio(own, "kg/m^2") || unit_ratio(own, "m^3");
  return unit_ratio(own, "(" + context.unit + ") s") || (context.meaning == Meaning::rain && unit_ratio(own, "kg/m^2"));
}

struct Conversion::Classes {
  std::map<std::string, double> by_word;
  std::map<double, double> by_number;
  std::string table;
  Location file;
  bool may_lack;

  double lacking(const std::string &name) const {
    if (may_lack) return not_a_number;
    throw InputError(file, "it has the class '" + name + "', which " + table +
                               " lacks. Add a row for it, or add 'else' and a value for the rest.");
  }
};

Conversion::Conversion(const StatedValues &stated, const FieldContext &context) {
  const FileNotes &notes = notes_of(context);
  const bool is_water = context.meaning == Meaning::rain;
  StatedUnit unit = notes.unit.empty() ? stated.unit : StatedUnit{notes.unit, stated.unit.subject, stated.unit.where};
  if (!notes.classes.empty()) {
    const auto [path, part] = path_and_part(notes.classes);
    const Table table(path, stated.unit.where, {"*"});
    const std::size_t of_classes = class_column(table);
    const std::size_t column = part.empty() ? value_column(table, of_classes) : table.column(part);
    const double size =
        notes.unit.empty() ? table.factor(column, context.unit, is_water) : unit.factor_to(context.unit, is_water);
    Classes all{{}, {}, path.string(), stated.unit.where, context.has_fallback};
    for (std::size_t row = 0; row < table.n_rows(); ++row) {
      if (table.is_gap(row, column) || is_among(table.text(row, column), "-999 -9999 -999.0 -9999.0")) continue;
      const std::string &name = table.text(row, of_classes);
      const double value = size * table.number(row, column);
      if (all.by_word.emplace(folded(name), value).first->second != value)
        throw InputError(table.location(row), "the class '" + name + "' has two values. Keep one.");
      if (const auto number = to_number(name)) all.by_number[*number] = value;
    }
    classes = std::make_shared<const Classes>(std::move(all));
    return;
  }
  // What is only compared may well be in "class" or "category".
  if (context.is_compared && !is_unit(unit.text)) unit.text.clear();
  if (context.unit == "s/m^(1/3)" && !states_unit(unit.text)) require_manning(stated);
  const bool is_in_formula = context.unit == any_si_unit;
  if (!states_unit(unit.text)) factor = height_unit(stated, context);
  else if (!stated.is_total) factor = unit.factor_to(context.unit, is_water);
  else if (is_in_formula) factor = unit_ratio(unit.text, "1000 kg/m^2").value_or(unit.factor_to(any_si_unit));
  else factor = unit.factor_to("(" + context.unit + ") s", is_water);
  may_be_hectopascals = context.meaning == Meaning::air_pressure && !is_in_formula && !states_unit(unit.text);
  if (context.meaning == Meaning::stress) factor *= notes.is_down.value_or(stated.is_down.value_or(true)) ? 1 : -1;
  else if (counts_down(stated, unit.text, context)) factor = -factor;
}

double Conversion::of_class(double number) const {
  const auto found = classes->by_number.find(number);
  return found == classes->by_number.end() ? classes->lacking(fmt::format("{}", number)) : found->second;
}

double Conversion::of_class(const std::string &text) const {
  if (const auto number = to_number(text)) return of_class(*number);
  const auto found = classes->by_word.find(folded(text));
  return found == classes->by_word.end() ? classes->lacking(text) : found->second;
}

} // namespace shoal
