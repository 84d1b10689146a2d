#pragma once

#include <shoal/output/summary.h>

namespace shoal {

/// Returns the text of quantities.csv.
std::string quantities_csv(const std::vector<Summary::Quantity> &quantities);
/// Returns them for people to read, each rounded to what its error bar bears out.
Report::Table quantities_table(const std::vector<Summary::Quantity> &quantities);
/// Returns a sentence on each tolerance that an error bar does not meet, or nothing if all are met.
std::string missed_tolerances(const std::vector<Summary::Quantity> &quantities);
/// Returns a unit with raised powers, such as "m³/s".
std::string typeset_unit(const std::string &unit);

} // namespace shoal
