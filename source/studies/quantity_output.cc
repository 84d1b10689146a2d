#include "studies/quantity_output.h"
#include "output/quantities/quantity_report.h"
#include "output/report/lettering.h"

namespace shoal {

std::vector<Report::Table> quantity_tables(const Study &study) {
  const auto shown = [](double value, int digits) { return std::isnan(value) ? "-" : rounded(value, digits); };
  const bool has_adjoints = !study.levels.back().goal_errors.empty();
  std::vector<Report::Table> tables;
  for (std::size_t k = 0; k < study.quantities.size(); ++k) {
    const Summary::Quantity &quantity = study.quantities[k];
    Report::Table table{quantity.name + ": " + quantity.meaning + " [" + typeset_unit(quantity.unit) + "]",
                        {{"level", "cells", "value"}}};
    if (study.has_cycles()) table.rows[0].emplace_back("error bar");
    if (has_adjoints) {
      table.rows[0].insert(table.rows[0].end(), {"error of the mesh", "of the steps"});
      table.note = "The value plus both errors is the estimate of the true one.";
    }
    for (const Study::Level &level : study.levels) {
      const Summary::Quantity &own = level.result.quantities[k];
      auto &row =
          table.rows.emplace_back(std::vector{std::to_string(level.level), counted(level.cells), shown(own.value, 8)});
      if (study.has_cycles()) row.push_back(shown(own.error_bar, 2));
      if (has_adjoints) row.insert(row.end(), {shown(level.goal_errors[k][0], 2), shown(level.goal_errors[k][1], 2)});
    }
    tables.push_back(table);
  }
  return tables;
}

std::vector<Plot> quantity_plots(const Study &study) {
  std::vector<MeshResult> all;
  // A study of adaptivity has its bars from the uniform meshes.
  for (const Study::Level &level : study.levels)
    if (study.has_cycles() || !level.is_adaptive) all.push_back(level.result);
  return plots_of_meshes(study.quantities, all.back().cells, all, study.start_date);
}

Plot goal_plot(const Study &study, const std::string &label, double Study::Level::*along) {
  Plot plot{"Error bars against " + label, label, "error bar over tolerance", {}, true};
  for (const auto &[levels, kind] : {std::pair{&study.levels, ""}, std::pair{&study.uniform, ", uniform"}})
    for (std::size_t k = 0; k < study.quantities.size(); ++k) {
      if (levels->empty() || std::isnan(study.quantities[k].tolerance)) continue;
      Plot::Curve &curve = plot.curves.emplace_back(Plot::Curve{study.quantities[k].name + kind, {}, true, true});
      for (const Study::Level &level : *levels)
        curve.points.push_back({level.*along, level.result.quantities[k].error_bar / study.quantities[k].tolerance});
    }
  return plot;
}

} // namespace shoal
