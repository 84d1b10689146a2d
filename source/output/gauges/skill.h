#pragma once

#include "output/gauges/observations.h"
#include <shoal/output/summary.h>

namespace shoal {

/// Compares a record, which is NaN while its gauge is dry, with observations. It leaves the names and the unit blank.
Summary::Skill skill_of(const std::vector<double> &times, const std::vector<double> &computed,
                        const Observation &observation);

/// The text of skill.csv.
std::string skill_csv(const std::vector<Summary::Skill> &skill);

} // namespace shoal
