// What a study's report shows of the case's quantities.
#pragma once

#include "studies/study.h"

namespace shoal {

/// Returns a table of each quantity's values, run by run.
std::vector<Report::Table> quantity_tables(const Study &study);
/// Returns plots of the values with their bars, and of the levels at their gauges.
std::vector<Plot> quantity_plots(const Study &study);
/// Returns a plot of each bar over its tolerance, against a measure of the runs.
Plot goal_plot(const Study &study, const std::string &label, double Study::Level::*along);

} // namespace shoal
