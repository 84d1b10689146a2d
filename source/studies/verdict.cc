#include "output/quantities/quantity_report.h"
#include "studies/level_run.h"
#include <shoal/base/text.h>

#include <boost/math/statistics/linear_regression.hpp>
#include <fmt/format.h>

namespace shoal {
namespace {

/// A cycle's mesh has no one size, so its rates are those in unknowns^(-1/2), which is h on a uniform mesh.
double halvings(const Study::Level &level) { return std::log2(level.dofs) / 2; }

void find_rates(std::vector<Study::Level> &levels, bool by_unknowns) {
  for (std::size_t l = 0; l < levels.size(); ++l)
    for (const auto &[name, error] : levels[l].errors) {
      const Study::Level &before =
          levels[levels[l].is_adaptive && levels[l].level == 1 ? 0 : std::max<std::size_t>(l, 1) - 1];
      const double rate =
          l == 0 || levels[l].has_round_off_in(name)
              ? not_a_number
              : std::log2(before.error(name) / error) / (by_unknowns ? halvings(levels[l]) - halvings(before) : 1);
      levels[l].rates.push_back(std::isfinite(rate) ? rate : not_a_number);
    }
}

/// Single cycles are uneven, so this is the slope of a line through the last half of them.
double fitted_rate(const std::vector<Study::Level> &cycles, const std::string &name) {
  std::vector<double> x;
  std::vector<double> y;
  for (std::size_t l = (cycles.size() - 1) / 2; l < cycles.size(); ++l)
    if (const double error = name == "estimate" ? cycles[l].estimate : cycles[l].error(name); error > 0) {
      x.push_back(halvings(cycles[l]));
      y.push_back(-std::log2(error));
    }
  if (x.size() < 2 || x.front() == x.back()) return not_a_number;
  return boost::math::statistics::simple_ordinary_least_squares(x, y).second;
}

} // namespace

bool Study::Level::has_round_off_in(const std::string &name) const {
  if (name.starts_with("tracer_")) return error(name) == 0;
  // The discharge's bound is loose, and is trusted only once the level has met its own.
  if (!(error("elevation_l2") < elevation_round_off)) return false;
  if (name.starts_with("projected_")) return error(name) < discharge_round_off;
  const std::string in_l2 = name.ends_with("_greatest") ? "_l2_greatest" : "_l2";
  const bool is_of_flow = name.starts_with("discharge_") || name.starts_with("boundary_flux_");
  return is_of_flow ? error("discharge" + in_l2) < discharge_round_off
                    : error("elevation" + in_l2) < elevation_round_off;
}

void judge(Study &study, const Case &base) {
  constexpr double allowance = 0.1;
  find_rates(study.levels, study.has_cycles());
  find_rates(study.uniform, true);
  const Study::Level &last = study.levels.back();
  std::vector<std::string> sentences;
  if (last.is_round_off)
    sentences.emplace_back(
        !last.has_round_off_in("discharge_l2") ? "The elevation's errors have reached round-off, so they have no rate."
        : !base.transport.tracers.empty()      ? "The water's errors have reached round-off, so they have no rate."
                                               : "The errors have reached round-off, so they have no rate.");
  const auto hold = [&](const std::string &name, const std::string &subject, double expected) {
    if (last.has_round_off_in(name)) return;
    const double rate = study.has_cycles() ? fitted_rate(study.levels, name) : last.rate(name);
    const bool meets = rate >= expected - allowance;
    study.met_expectation = study.met_expectation && meets;
    // A near miss must not be rounded to what would do.
    const int decimals = !meets && rate > expected - allowance - 0.005 ? 4 : 2;
    sentences.push_back(std::isnan(rate)
                            ? std::string("There are too few levels for a rate. Raise 'Convergence/Levels'") +
                                  (base.study.tolerance ? ", or lower 'Convergence/Tolerance'." : ".")
                            : fmt::format("{} converges at rate {:.{}f}, which {} the expected {:g}.", subject, rate,
                                          decimals, meets ? "meets" : "misses", expected));
  };
  if (base.study.expected_rate) hold("elevation_l2", "The elevation", *base.study.expected_rate);
  for (const auto &[name, expected] : base.study.expected_rates) hold(name, "'" + name + "'", expected);
  const std::string missed = missed_tolerances(study.quantities);
  if (!missed.empty()) sentences.insert(sentences.begin(), missed);
  else if (std::ranges::any_of(study.quantities, [](const Summary::Quantity &own) { return own.tolerance > 0; }))
    sentences.insert(sentences.begin(), "Every quantity meets its tolerance.");
  study.met_expectation = study.met_expectation && missed.empty();
  if (!study.met_expectation && base.steady_tolerance)
    sentences.emplace_back("To stop as steady leaves an error too: if the errors are small, lower 'Steady tolerance'.");
  sentences.erase(std::unique(sentences.begin(), sentences.end()), sentences.end());
  study.verdict = join(sentences, " ");
}

} // namespace shoal
