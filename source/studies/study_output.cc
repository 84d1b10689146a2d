#include "output/quantities/quantity_report.h"
#include "output/report/lettering.h"
#include "studies/level_run.h"
#include <shoal/base/log.h>
#include <shoal/base/text.h>
#include <studies/quantity_output.h>

#include <fmt/format.h>

namespace shoal {
namespace {

/// These follow the other columns, whose places users' scripts may rely on.
bool comes_last(const std::string &error) {
  return error.starts_with("tracer_") || error.starts_with("projected_") || error.ends_with("_greatest");
}

bool has_estimate(const Study &study) { return study.has_cycles() && !study.is_for_goal(); }

bool has_effectivity(const Study &study) {
  return has_estimate(study) && !std::isnan(study.levels.back().error("elevation_h1_greatest"));
}

/// The names and values in a level's row.
std::vector<std::pair<std::string, double>> csv_fields(const Study &study, const Study::Level &level) {
  std::vector<std::pair<std::string, double>> fields{{"level", level.level},
                                                     {"cells", level.cells},
                                                     {"h", level.h},
                                                     {"time_step", level.time_step},
                                                     {"seconds", level.seconds}};
  const auto add_errors = [&](bool last) {
    for (const auto &[name, value] : study.levels.back().errors)
      if (comes_last(name) == last)
        fields.insert(fields.end(), {{name, level.error(name)}, {name + "_rate", level.rate(name)}});
  };
  add_errors(false);
  fields.insert(fields.end(), {{"cell_steps", level.cell_steps}, {"adaptive", level.is_adaptive ? 1 : 0}});
  for (std::size_t g = 0; g < study.gauges.size(); ++g)
    fields.emplace_back(study.gauges[g].name + "_elevation", level.gauges[g]);
  fields.emplace_back("dofs", level.dofs);
  if (has_estimate(study)) fields.emplace_back("estimate", level.estimate);
  if (has_effectivity(study)) fields.emplace_back("effectivity", level.effectivity);
  add_errors(true);
  for (std::size_t k = 0; k < level.result.quantities.size(); ++k) {
    const Summary::Quantity &own = level.result.quantities[k];
    fields.emplace_back(own.name + "_value", own.value);
    if (study.has_cycles()) fields.emplace_back(own.name + "_error_bar", own.error_bar);
    if (!level.goal_errors.empty())
      fields.insert(fields.end(), {{own.name + "_mesh_error", level.goal_errors[k][0]},
                                   {own.name + "_step_error", level.goal_errors[k][1]}});
  }
  return fields;
}

std::string csv_table(const Study &study, const std::vector<Study::Level> &levels) {
  std::string text;
  for (const Study::Level &level : levels) {
    std::vector<std::string> names;
    std::vector<double> row;
    for (const auto &[name, value] : csv_fields(study, level)) {
      names.push_back(name);
      row.push_back(value);
    }
    text += (text.empty() ? csv_header(names) : "") + csv_row(row);
  }
  return text;
}

std::string or_dash(double value, const char *pattern) {
  return std::isnan(value) ? "-" : fmt::format(fmt::runtime(pattern), value);
}

Report::Table error_table(const Study &study, const std::vector<Study::Level> &levels,
                          const std::vector<std::string> &names, bool with_costs) {
  Report::Table table{"Errors against " + study.yardstick, {{"level", "cells"}}};
  std::vector<std::string> &header = table.rows[0];
  if (with_costs) header.insert(header.end(), {study.has_cycles() ? "unknowns" : "h", "time step", "seconds"});
  if (with_costs && has_estimate(study)) header.emplace_back("estimate");
  if (with_costs && has_effectivity(study)) header.emplace_back("effectivity");
  for (const std::string &name : names) header.insert(header.end(), {replaced(name, "_", " "), "rate"});
  for (const Study::Level &level : levels) {
    auto &row = table.rows.emplace_back(
        std::vector{std::to_string(level.level) + (level.is_adaptive && !study.has_cycles() ? " adaptive" : ""),
                    fmt::format("{:.0f}", level.cells)});
    if (with_costs)
      row.insert(row.end(), {study.has_cycles() ? fmt::format("{:.0f}", level.dofs) : fmt::format("{:.4g}", level.h),
                             fmt::format("{:.4g}", level.time_step), fmt::format("{:.2f}", level.seconds)});
    if (with_costs && has_estimate(study)) row.push_back(or_dash(level.estimate, "{:.3e}"));
    if (with_costs && has_effectivity(study)) row.push_back(or_dash(level.effectivity, "{:.2f}"));
    for (const std::string &name : names)
      row.insert(row.end(), {or_dash(level.error(name), "{:.3e}"),
                             level.has_round_off_in(name) ? "round-off" : or_dash(level.rate(name), "{:.2f}")});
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
  Plot plot{study.heading.empty() ? study.title.substr(0, study.title.rfind(" (")) : "Error against " + label,
            label,
            "error",
            {},
            true};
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

/// The estimate, and the error that it estimates where that is known, for adapted and for uniform meshes.
Plot cycle_plot(const Study &study, const std::string &label, double Study::Level::*along) {
  Plot plot{"Error against " + label, label, replaced(study.estimated, "_", " "), {}, true};
  for (const auto &[levels, kind] : {std::pair{&study.levels, "adaptive"}, std::pair{&study.uniform, "uniform"}}) {
    Plot::Curve error{std::string("error, ") + kind, {}, true, true};
    Plot::Curve estimate{std::string("estimate, ") + kind, {}, true, true};
    for (const Study::Level &level : *levels) {
      error.points.push_back({level.*along, level.error(study.estimated)});
      estimate.points.push_back({level.*along, level.estimate});
    }
    if (has_effectivity(study)) plot.curves.push_back(error);
    plot.curves.push_back(estimate);
  }
  return plot;
}

std::vector<Plot> plots_of(const Study &study, const std::vector<std::string> &chief) {
  using Level = Study::Level;
  if (study.is_for_goal())
    return {goal_plot(study, "unknowns", &Level::dofs), goal_plot(study, "seconds", &Level::seconds)};
  if (study.has_cycles())
    return {cycle_plot(study, "unknowns", &Level::dofs), cycle_plot(study, "seconds", &Level::seconds)};
  if (study.levels.back().is_adaptive)
    return {error_plot(study, chief, "cells", &Level::cells), error_plot(study, chief, "seconds", &Level::seconds)};
  return {study.in_time ? error_plot(study, chief, "time step [s]", &Level::time_step)
                        : error_plot(study, chief, "h [m]", &Level::h)};
}

/// The errors that are printed. The page and the CSV file have the others too.
std::vector<std::string> chief_names(const Study &study) {
  std::vector<std::string> chief{"elevation_l2"};
  if (!study.has_cycles()) chief.emplace_back("discharge_l2");
  else if (has_effectivity(study) && study.estimated != chief[0]) chief.insert(chief.begin(), study.estimated);
  for (const auto &[name, value] : study.levels.back().errors)
    if ((name == "boundary_flux_l2" && !study.has_cycles()) || (comes_last(name) && name.ends_with("_l2")))
      chief.push_back(name);
  return chief;
}

/// A study's title is "case, scheme", and may end with the scheme's form in brackets.
void add_head(const Study &study, Report &report) {
  const std::size_t comma =
      study.title.rfind(", ", study.title.ends_with(')') ? study.title.rfind(" (") : std::string::npos);
  const auto [fewest, most] = std::ranges::minmax(study.levels, {}, &Study::Level::cells);
  const char *kind = study.is_for_goal()               ? "cycles for the quantities"
                     : study.has_cycles()              ? "adaptive cycles"
                     : study.levels.back().is_adaptive ? "uniform and adapted meshes"
                     : study.in_time                   ? "convergence in time"
                                                       : "convergence with the mesh";
  report.facts = {{"Study", kind},
                  {study.has_cycles() ? "Cycles" : "Runs", std::to_string(study.levels.size())},
                  {"Cells", counted(fewest.cells) + (most.cells > fewest.cells ? " to " + counted(most.cells) : "")},
                  {"Errors against", study.yardstick},
                  {"Status", study.is_unfinished     ? "unfinished"
                             : study.met_expectation ? "finished"
                                                     : "missed its expectation"}};
  if (comma != std::string::npos) {
    report.title = study.title.substr(0, comma);
    report.facts.insert(report.facts.begin(), {"Scheme", study.title.substr(comma + 2)});
  }
  if (!study.span.empty()) report.facts.insert(report.facts.end() - 1, {"Span", study.span});
  if (!study.case_name.empty()) report.facts.insert(report.facts.begin(), {"Case", study.case_name});
  if (!study.heading.empty()) report.title = study.heading;
  report.conclusion = study.verdict;
  report.has_failed = !study.met_expectation;
}

/// The errors that are not chief, in tables narrow enough to print.
void add_other_norms(const Study &study, const std::vector<std::string> &chief, Report &report) {
  constexpr std::size_t per_table = 4;
  std::vector<std::vector<std::string>> groups;
  for (const auto &[name, value] : study.levels.back().errors) {
    if (std::ranges::count(chief, name) > 0) continue;
    if (groups.empty() || groups.back().size() == per_table) groups.emplace_back();
    groups.back().push_back(name);
  }
  for (const std::vector<std::string> &names : groups) {
    report.tables.push_back(error_table(study, study.levels, names, false));
    report.tables.back().title = &names == groups.data() ? "Other norms" : "Other norms, continued";
  }
}

/// Writes richardson.csv, and returns it as a table.
Report::Table written_gauges(const Study &study, const Path &directory) {
  Report::Table table{"The elevation at the end [m]", {{"gauge", "finest value", "observed order", "error bar"}}};
  std::string csv = "name,elevation,observed_order,estimated_error\n";
  for (const auto &[name, value, order, error] : study.gauges) {
    table.rows.push_back({name, fmt::format("{:.8g}", value), std::isnan(order) ? "none" : fmt::format("{:.2f}", order),
                          std::isnan(error) ? "no convergence" : fmt::format("{:.2e}", error)});
    csv += csv_escaped(name) + "," + csv_row(std::array{value, order, error});
  }
  write_file(directory / "richardson.csv", csv);
  return table;
}

void print(const Study &study, const Report &report) {
  log::note(study.title);
  for (const auto *tables : {&report.tables, &report.answers})
    for (const Report::Table &table : *tables) log::note(table.text());
  if (!study.met_expectation) fmt::print(stderr, "error: {}\n", study.verdict);
  else if (!study.verdict.empty()) log::note(study.verdict);
}

} // namespace

void write_failure(const Study &study, const std::string &cause, const Path &directory) {
  Report report{study.heading.empty() ? Path(study.case_name).stem().string() : study.heading, log::warnings()};
  report.facts = {
      {"Case", study.case_name},
      {"Span", study.span},
      {"Status", study.levels.empty() ? "failed" : fmt::format("failed after level {}", study.levels.back().level)}};
  report.conclusion = cause;
  report.has_failed = true;
  if (!study.levels.empty()) {
    report.tables.push_back(error_table(study, study.levels, chief_names(study), true));
    write_file(directory / "convergence.csv", csv_table(study, study.levels));
  }
  report.write(directory / "report.html");
}

void Study::write(const Path &directory) const {
  const std::vector<std::string> chief = chief_names(*this);
  Report report{title, log::warnings(), {error_table(*this, levels, chief, true)}, plots_of(*this, chief), {}, meshes};
  if (!uniform.empty()) {
    report.tables.push_back(error_table(*this, uniform, chief, true));
    report.tables.back().title = "Uniform meshes";
    write_file(directory / "convergence_uniform.csv", csv_table(*this, uniform));
  }
  if (!gauges.empty() && !has_cycles()) report.tables.push_back(written_gauges(*this, directory));
  if (!quantities.empty()) {
    report.answers = {quantities_table(quantities)};
    std::ranges::copy(quantity_tables(*this), std::back_inserter(report.tables));
    write_file(directory / "quantities.csv", quantities_csv(quantities));
  }
  if (!is_unfinished) print(*this, report);

  report.tables[0].note = fmt::format("Lengths are in metres and times in seconds. The time step is the mean of the "
                                      "longest local one. Norms are integrals over the area, "
                                      "so L2 is in m² for the elevation and in m³/s for the discharge. Rates are "
                                      "powers of {}.",
                                      has_cycles() ? "1/√unknowns"
                                      : in_time    ? "the time step"
                                                   : "the cells' size");
  add_other_norms(*this, chief, report);
  add_head(*this, report);
  write_file(directory / "convergence.csv", csv_table(*this, levels));
  write_file(directory / "convergence.tex", latex_table(*this, report.tables[0]));
  write_file(directory / "convergence.svg", report.plots[0].svg());
  if (report.plots.size() > 1) write_file(directory / "convergence_seconds.svg", report.plots[1].svg());
  const std::vector<Plot> of_quantities = quantity_plots(*this);
  report.plots.insert(report.plots.begin(), of_quantities.begin(), of_quantities.end());
  report.write(directory / "report.html");
}

} // namespace shoal
