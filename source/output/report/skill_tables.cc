#include "output/report/skill_tables.h"
#include "output/report/lettering.h"
#include <shoal/base/text.h>

#include <fmt/core.h>

namespace shoal {
namespace {

/// Without the sign of a value that rounds to 0.
std::string fixed(double value, int decimals) {
  const double scale = std::pow(10, decimals);
  return std::isnan(value) ? "-" : with_decimals(std::round(scale * value) / scale + 0., decimals);
}

std::string delay(double seconds) {
  if (std::isnan(seconds)) return "-";
  return seconds == 0 ? "none" : format_duration(std::abs(seconds)) + (seconds > 0 ? " late" : " early");
}

/// Thousandths, or as many more digits as the RMS error needs to show two.
int decimals_for(double rms) {
  return rms > 0 ? std::clamp(1 - static_cast<int>(std::floor(std::log10(rms))), 3, 6) : 3;
}

Report::Table observations_table(const Summary &summary) {
  Report::Table table{
      "Skill against observations",
      {{"gauge", "count", "offset", "bias", "RMS error", "peak error", "peak time error"}},
      "Each error is the run's value less the observed one, to which the offset of its datum is added."};
  for (const Summary::Skill &own : summary.skill) {
    const std::string name = own.gauge + ", " + own.quantity + (own.unit.empty() ? "" : " [" + own.unit + "]");
    std::vector<std::string> &row = table.rows.emplace_back(std::vector{name, counted(own.count)});
    for (const double value : {own.offset, own.bias, own.rms, own.peak_error})
      row.push_back(own.count > 0 ? fixed(value, decimals_for(own.rms)) : "-");
    row.push_back(delay(own.peak_time_error));
    if (!own.remark.empty()) row[0] += " (" + own.remark + ")";
  }
  return table;
}

Report::Table constants_table(const Summary &summary) {
  Report::Table table{
      "Tidal constants against published ones",
      {{"gauge", "amplitude [m]", "published", "lag [deg]", "published", "lag error", "vector difference [m]", "[%]"}},
      "The vector difference is the amplitude of the one tide less the other. Its percentage is of the published "
      "amplitude."};
  for (const Summary::TidalConstant &own : summary.tidal_constants)
    table.rows.push_back(
        {own.gauge + ", " + own.constituent, fixed(own.amplitude, 3), fixed(own.published_amplitude, 3),
         fixed(own.phase, 1), fixed(own.published_phase, 1), fixed(own.phase_error(), 1),
         fixed(own.vector_difference(), 3),
         own.published_amplitude > 0 ? fixed(100 * own.vector_difference() / own.published_amplitude, 1) : "-"});
  return table;
}

Report::Table off_mesh_table(const Summary &summary) {
  Report::Table table{"Gauges off the mesh or on land", {{"gauge", "distance [m]", "outcome"}}};
  for (const auto &[gauge, distance, moved_to] : summary.gauges_off_mesh)
    table.rows.push_back(
        {gauge, rounded(distance, 3),
         moved_to ? fmt::format("moved to ({:.7g}, {:.7g})", moved_to->x, moved_to->y) : "too far; not scored"});
  return table;
}

} // namespace

std::vector<Report::Table> skill_tables(const Summary &summary) {
  constexpr std::size_t most_rows = 500;
  std::vector tables{observations_table(summary), constants_table(summary), off_mesh_table(summary)};
  std::erase_if(tables, [](const Report::Table &table) { return table.rows.size() == 1; });
  for (Report::Table &table : tables)
    if (table.rows.size() > most_rows + 1) {
      table.rows.resize(most_rows + 1);
      table.rows.push_back({"the rest are in summary.json"});
    }
  return tables;
}

} // namespace shoal
