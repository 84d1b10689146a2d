#include <shoal/base/log.h>
#include <shoal/base/text.h>
#include <shoal/studies/study.h>

#include <fmt/format.h>

namespace shoal {
namespace {

std::string csv_table(const Study &study) {
  std::vector<std::string> columns{"level", "cells", "h", "time_step", "seconds"};
  const Errors &all = study.levels.back().errors;
  for (const auto &[name, value] : all) columns.insert(columns.end(), {name, name + "_rate"});
  columns.insert(columns.end(), {"cell_steps", "adaptive"});
  for (const auto &gauge : study.gauges) columns.push_back(gauge.name + "_elevation");
  std::string text = csv_header(columns);
  for (const Study::Level &level : study.levels) {
    std::vector<double> row{static_cast<double>(level.level), level.cells, level.h, level.time_step, level.seconds};
    for (const auto &[name, value] : all) row.insert(row.end(), {level.error(name), level.rate(name)});
    row.insert(row.end(), {level.cell_steps, level.is_adaptive ? 1. : 0.});
    if (!study.gauges.empty()) row.insert(row.end(), level.gauges.begin(), level.gauges.end());
    text += csv_row(row);
  }
  return text;
}

Report::Table error_table(const Study &study, const std::vector<std::string> &names, bool with_costs) {
  Report::Table table{"Errors against " + study.yardstick, {{"level", "cells"}}};
  if (with_costs) table.rows[0].insert(table.rows[0].end(), {"h", "time step", "seconds"});
  for (const std::string &name : names) table.rows[0].insert(table.rows[0].end(), {replaced(name, "_", " "), "rate"});
  for (const Study::Level &level : study.levels) {
    auto &row = table.rows.emplace_back(std::vector{
        std::to_string(level.level) + (level.is_adaptive ? " adaptive" : ""), fmt::format("{:.0f}", level.cells)});
    if (with_costs)
      row.insert(row.end(), {fmt::format("{:.4g}", level.h), fmt::format("{:.4g}", level.time_step),
                             fmt::format("{:.2f}", level.seconds)});
    for (const std::string &name : names)
      row.insert(row.end(), {level.errors.empty() ? "-" : fmt::format("{:.3e}", level.error(name)),
                             level.is_round_off             ? "round-off"
                             : std::isnan(level.rate(name)) ? "-"
                                                            : fmt::format("{:.2f}", level.rate(name))});
  }
  return table;
}

std::string latex_table(const Study &study, const Report::Table &table) {
  std::string text = "\\begin{table}\n\\centering\n\\caption{" + latex_escaped(study.title + ". " + table.title) +
                     ".}\n\\begin{tabular}{" + std::string(table.rows[0].size(), 'r') + "}\n\\hline\n";
  for (std::vector<std::string> row : table.rows) {
    std::transform(row.begin(), row.end(), row.begin(), latex_escaped);
    text += join(row, " & ") + (row[0] == "level" ? " \\\\\n\\hline\n" : " \\\\\n");
  }
  return text + "\\hline\n\\end{tabular}\n\\end{table}\n";
}

Plot error_plot(const Study &study, const std::vector<std::string> &names, const std::string &label,
                double Study::Level::*along) {
  Plot plot{study.title, label, "error", {}, true};
  for (const bool adaptive : {false, true})
    for (const std::string &name : names) {
      Plot::Curve curve{replaced(name, "_", " ") + (adaptive ? ", adaptive" : ""), {}, true, true};
      for (const Study::Level &level : study.levels)
        if (level.is_adaptive == adaptive || level.level == 0)
          curve.points.push_back({level.*along, level.error(name)});
      if (curve.points.size() > 1) plot.curves.push_back(curve);
    }
  return plot;
}

} // namespace

void Study::write(const Path &directory) const {
  std::vector<std::string> chief{"elevation_l2", "discharge_l2"};
  if (!std::isnan(levels.back().error("boundary_flux_l2"))) chief.emplace_back("boundary_flux_l2");
  Report report{title, log::warnings(), {error_table(*this, chief, true)}};
  if (!gauges.empty()) {
    Report::Table &table =
        report.tables.emplace_back(Report::Table{"Richardson's estimates of the elevation at the end",
                                                 {{"gauge", "finest value", "observed order", "estimated error"}}});
    std::string csv = "name,elevation,observed_order,estimated_error\n";
    for (const auto &[name, value, order, error] : gauges) {
      table.rows.push_back({name, fmt::format("{:.8g}", value),
                            std::isnan(order) ? "none" : fmt::format("{:.2f}", order), fmt::format("{:.2e}", error)});
      csv += csv_escaped(name) + "," + csv_row(std::array{value, order, error});
    }
    write_file(directory / "richardson.csv", csv);
  }
  for (const Report::Table &table : report.tables) log::note(table.text());
  if (!met_expectation) fmt::print(stderr, "error: {}\n", verdict);
  else if (!verdict.empty()) log::note(verdict);

  std::vector<std::string> others;
  for (const auto &[name, value] : levels.back().errors)
    if (std::count(chief.begin(), chief.end(), name) == 0) others.push_back(name);
  report.tables.push_back(error_table(*this, others, false));
  report.tables.back().title = "Other norms";
  if (!verdict.empty()) report.warnings.push_back(verdict);
  if (levels.back().is_adaptive)
    report.plots = {error_plot(*this, chief, "cells", &Level::cells),
                    error_plot(*this, chief, "seconds", &Level::seconds)};
  else
    report.plots = {in_time ? error_plot(*this, chief, "time step [s]", &Level::time_step)
                            : error_plot(*this, chief, "h [m]", &Level::h)};
  write_file(directory / "convergence.csv", csv_table(*this));
  write_file(directory / "convergence.tex", latex_table(*this, report.tables[0]));
  write_file(directory / "convergence.svg", report.plots[0].svg());
  if (report.plots.size() > 1) write_file(directory / "convergence_seconds.svg", report.plots[1].svg());
  report.write(directory / "report.html");
}

} // namespace shoal
