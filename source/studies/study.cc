#include <shoal/base/log.h>
#include <shoal/base/mpi.h>
#include <shoal/output/observers.h>
#include <shoal/simulation/output_folder.h>
#include <shoal/simulation/run.h>
#include <shoal/studies/study.h>

#include <fmt/format.h>

#include <numeric>

namespace shoal {
namespace {

double lookup(const Errors &errors, const std::string &name, const std::function<double(std::size_t)> &value) {
  for (std::size_t k = 0; k < errors.size(); ++k)
    if (errors[k].first == name) return value(k);
  return not_a_number;
}

class Runner {
public:
  explicit Runner(const ParameterFile &file) : base(file), file(file) {
    base.prepare();
    const Section section = base.top.subsection("Convergence");
    if (base.study.along_x && (base.mesh_settings.source != "rectangle" || is_adaptive()))
      section.fail("Directions", "is x, which needs a rectangle that is not adapted. Set it to all.");
    if (is_adaptive() && base.study.refine != "both")
      section.fail("Refine", "must be both in a study of adaptivity. Change it, or set 'Adaptivity/Levels = 0'.");
    if (base.study.refine != "time")
      base.mesh->check_size(std::ldexp(base.mesh->coarse.cells.size(),
                                       2 * base.mesh->refinements + (base.study.along_x ? 1 : 2) * finest()));
    first_step = base.time_step;
    if (!first_step && base.study.refine != "both") {
      base.local_steps = false;
      first_step = 0.8 * base.step_factor * Model(base).solver->step_limit(0).advised /
                   (base.study.refine == "space" ? 1U << finest() : 1);
      first_step = base.problem.end_time / std::ceil(base.problem.end_time / *first_step);
    }
  }

  bool is_adaptive() const { return base.adaptivity.levels > 0; }
  int finest() const { return is_adaptive() ? base.adaptivity.levels : base.study.levels - 1; }
  bool has_exact() const { return base.problem.exact && base.study.refine != "time"; }

  /// `measure` finds the errors at its end.
  Study::Level run(int level, bool adaptive, const std::function<Errors(Model &)> &measure) const {
    const StudySettings &study = base.study;
    Case own(file);
    own.adaptivity.levels = adaptive ? level : 0;
    own.is_beside_adaptivity = is_adaptive();
    if (study.along_x && study.refine != "time") own.mesh_settings.cells.x *= 1U << level;
    else if (study.refine != "time" && !adaptive) own.extra_refinements = level;
    if (first_step)
      own.time_step = *first_step * std::pow(2, -level * (study.refine == "both"   ? study.step_power
                                                          : study.refine == "time" ? 1
                                                                                   : 0));
    own.prepare();
    Run run(own, {});
    const Summary summary = run.to_the_end();
    const Grid &grid = *run.model->grid;
    const double area = mpi::sum(std::accumulate(grid.areas.begin(), grid.areas.begin() + grid.n_owned_cells, 0.));
    const double h = study.along_x ? (own.problem.upper.x - own.problem.lower.x) /
                                         std::ldexp(own.mesh_settings.cells.x, own.mesh_settings.refinements)
                                   : std::sqrt(area / summary.cells);
    Study::Level result{level,
                        adaptive,
                        summary.cells,
                        h,
                        summary.time / summary.steps,
                        summary.total_seconds,
                        summary.cell_steps,
                        measure(*run.model),
                        {},
                        false,
                        {}};
    result.is_round_off = result.error("elevation_l2") <
                          1e-13 * std::sqrt(area) * (std::abs(own.problem.datum) + own.problem.greatest_depth);
    View view = run.model->view();
    const std::vector<double> readings = Probes(grid, own.output.gauges).read(view);
    for (std::size_t k = 0; k < readings.size(); k += 4 + view.tracers.size()) result.gauges.push_back(readings[k]);
    log::note(fmt::format("level {}{}: {:.0f} cells, {:.0f} steps, {:.2f} s", level, adaptive ? " (adaptive)" : "",
                          summary.cells, summary.steps, summary.total_seconds));
    return result;
  }

  Case base;

private:
  const ParameterFile &file;
  std::optional<double> first_step;
};

void find_rates(std::vector<Study::Level> &levels) {
  for (std::size_t l = 0; l < levels.size(); ++l)
    for (const auto &[name, error] : levels[l].errors) {
      const Study::Level &before =
          levels[levels[l].is_adaptive && levels[l].level == 1 ? 0 : std::max<std::size_t>(l, 1) - 1];
      // The discharge of a still lake is round-off together with its level.
      const double rate = l == 0 || levels[l].is_round_off ? not_a_number : std::log2(before.error(name) / error);
      levels[l].rates.push_back(std::isfinite(rate) ? rate : not_a_number);
    }
}

Study::GaugeEstimate extrapolate(const std::string &name, double coarse, double middle, double fine) {
  const double ratio = (middle - coarse) / (fine - middle);
  if (std::abs(fine - middle) < 1e-13 * (1 + std::abs(fine)) || !(ratio > 1))
    return {name, fine, not_a_number, std::abs(fine - middle)};
  return {name, fine, std::log2(ratio), std::abs(fine - middle) / (ratio - 1)};
}

void judge(Study &study, const Study::Level &last, std::optional<double> expected) {
  constexpr double allowance = 0.1;
  const double rate = last.rate("elevation_l2");
  if (last.is_round_off) study.verdict = "The errors have reached round-off, so they have no rate.";
  if (last.is_round_off || !expected) return;
  study.met_expectation = rate >= *expected - allowance;
  study.verdict = std::isnan(rate) ? "There are too few levels for a rate. Raise 'Convergence/Levels'."
                                   : fmt::format("The elevation converges at rate {:.2f}, which {} the expected {:g}.",
                                                 rate, study.met_expectation ? "meets" : "misses", *expected);
}

} // namespace

double Study::Level::error(const std::string &name) const {
  return lookup(errors, name, [&](std::size_t k) { return errors[k].second; });
}

double Study::Level::rate(const std::string &name) const {
  return lookup(errors, name, [&](std::size_t k) { return rates[k]; });
}

Study run_study(const ParameterFile &file, bool writes) {
  const Runner runner(file);
  const Case &base = runner.base;
  std::optional<OutputFolder> folder;
  if (writes) folder.emplace(base, OutputFolder::Use::study);
  Study study;
  study.title = file.path.stem().string() + ", " + base.scheme_name;
  study.in_time = base.study.refine == "time";
  study.yardstick = runner.has_exact()     ? "the exact solution"
                    : runner.is_adaptive() ? "a uniform mesh one level finer than the finest"
                                           : "the level before";

  std::vector<Sampled> other;
  if (runner.is_adaptive() && !runner.has_exact())
    runner.run(runner.finest() + 1, false, [&](Model &model) {
      other = sample_cells(model);
      return Errors();
    });
  const auto measure = [&](Model &model) {
    Errors errors = runner.has_exact() ? exact_errors(model) : other.empty() ? Errors() : differences(model, other);
    if (!runner.has_exact() && !runner.is_adaptive()) other = sample_cells(model);
    return errors;
  };
  for (int level = 0; level <= runner.finest(); ++level) study.levels.push_back(runner.run(level, false, measure));
  for (std::size_t g = 0, n = study.levels.size(); g < base.output.gauges.size() && n >= 3; ++g)
    study.gauges.push_back(extrapolate(base.output.gauges[g].name, study.levels[n - 3].gauges[g],
                                       study.levels[n - 2].gauges[g], study.levels[n - 1].gauges[g]));
  for (int level = 1; level <= base.adaptivity.levels; ++level)
    study.levels.push_back(runner.run(level, true, measure));
  find_rates(study.levels);
  judge(study, study.levels.back(), base.study.expected_rate);
  if (!writes || !mpi::is_root()) return study;
  folder->open();
  study.write(base.output.directory);
  return study;
}

} // namespace shoal
