#include "output/quantities/quantity_report.h"
#include "output/report/lettering.h"
#include <shoal/base/text.h>
#include <shoal/output/observer.h>

#include <fmt/format.h>

namespace shoal {
namespace {

using Quantity = Summary::Quantity;

/// The value and its bar end at the bar's second digit, and the bar is rounded up.
std::array<std::string, 2> value_and_bar(const Quantity &quantity) {
  if (std::isnan(quantity.value)) return {"-", "-"};
  if (!(quantity.error_bar > 0)) return {rounded(quantity.value, 6), quantity.error_bar == 0 ? "± 0" : "-"};
  const double decimals = 1 - std::floor(std::log10(quantity.error_bar));
  constexpr double most_decimals = 9;
  if (decimals > most_decimals || quantity.error_bar < std::pow(10, -most_decimals) * std::abs(quantity.value))
    return {rounded(quantity.value, 9), "round-off"};
  const double place = std::pow(10, -decimals);
  const auto shown = [&](double units) {
    return with_decimals(units * place, static_cast<int>(std::max(decimals, 0.)));
  };
  return {shown(std::round(quantity.value / place)), "± " + shown(std::ceil(quantity.error_bar / place))};
}

} // namespace

std::string typeset_unit(const std::string &unit) { return replaced(replaced(unit, "2", "²"), "3", "³"); }

std::string quantities_csv(const std::vector<Quantity> &quantities) {
  const auto cell = [](double number) { return std::isnan(number) ? "" : fmt::format("{}", number + 0.); };
  std::string text = "name,value,unit,error_bar,tolerance\n";
  for (const Quantity &own : quantities)
    text +=
        join({csv_escaped(own.name), cell(own.value), own.unit, cell(own.error_bar), cell(own.tolerance)}, ",") + "\n";
  return text;
}

Report::Table quantities_table(const std::vector<Quantity> &quantities) {
  Report::Table table{"Quantities", {{"name", "what", "value", "error bar", "unit", "tolerance", "remark"}}};
  for (const Quantity &own : quantities) {
    const auto [value, bar] = value_and_bar(own);
    table.rows.push_back({own.name, own.meaning, value, bar, typeset_unit(own.unit),
                          std::isnan(own.tolerance) ? "" : rounded(own.tolerance), own.remark});
  }
  const bool has_bars = std::ranges::any_of(quantities, [](const Quantity &own) { return own.error_bar >= 0; });
  for (std::size_t column = table.rows[0].size(); column-- > 0;) {
    const auto is_blank = [&](const auto &row) {
      return row[column].empty() || (row[column] == "-" && table.rows[0][column] != "value");
    };
    if (!std::all_of(table.rows.begin() + 1, table.rows.end(), is_blank)) continue;
    for (std::vector<std::string> &row : table.rows) row.erase(row.begin() + static_cast<std::ptrdiff_t>(column));
  }
  if (has_bars)
    table.note = "The bars cover the mesh and the time step. Errors in the data and in the equations are not included.";
  return table;
}

std::string missed_tolerances(const std::vector<Quantity> &quantities) {
  std::vector<std::string> sentences;
  for (const Quantity &own : quantities)
    if (own.tolerance > 0 && !(own.error_bar <= own.tolerance))
      sentences.push_back(fmt::format(
          "The quantity '{}' misses its tolerance of {:g} {}: {}.", own.name, own.tolerance, own.unit,
          std::isnan(own.error_bar) ? own.remark : fmt::format("its error bar is {:.3g} {}", own.error_bar, own.unit)));
  return join(sentences, " ");
}

} // namespace shoal
