#include "output/observers/observers.h"
#include "output/report/negligible.h"
#include "simulation/folder/output_folder.h"
#include "studies/level_run.h"
#include <shoal/base/log.h>
#include <shoal/base/mpi.h>

namespace shoal {
namespace {

void warn_of_dry_gauges(Model &model) {
  const std::vector<Gauge> &gauges = model.the_case.output.gauges;
  View view = model.view();
  const Negligible negligible(view);
  const Probes probes(*model.grid, gauges);
  const std::vector<double> readings = probes.read(view);
  for (std::size_t g = 0; g < gauges.size(); ++g)
    if (const auto own = probes.of_gauge(readings, g);
        negligible.is_dry({own[Probes::elevation], own[Probes::depth], {}}))
      log::warn("the gauge '" + gauges[g].name + "' is dry at the end of a run, where its elevation is the ground's.");
}

/// The runs of a study that halves the cells, the step or both, and of one that compares those with adapted runs.
class Halvings {
public:
  Halvings(const ParameterFile &file, Case &base) : file(file), base(base) {
    if (is_adaptive() && base.study.refine != "both")
      base.top.subsection("Convergence")
          .fail("Refine",
                "must be both or adaptive in a study of adaptivity. Change it, or set 'Adaptivity/Levels = 0'.");
    if (base.study.refine != "time")
      base.mesh->check_size(
          std::ldexp(base.mesh->n_cells(), 2 * base.mesh->refinements + (base.study.along_x ? 1 : 2) * finest()));
    first_step = base.time_step;
    if (!first_step && base.study.refine != "both") {
      base.local_steps = false;
      // With room for waves that speed up, since the step is fixed from the first state.
      constexpr double safety = 0.8;
      first_step = safety * base.step_factor * Model(base).solver->step_limit(0).advised /
                   (base.study.refine == "space" ? 1U << finest() : 1);
      const double span = base.problem.end_time - base.problem.start_time;
      first_step = span / std::ceil(span / *first_step);
    }
  }

  void run_all(Study &study) const {
    Yardstick yardstick(base);
    const auto remember = [&](Model &model, Study::Level & /*level*/) { yardstick.remember(model); };
    const bool has_fine_run = is_adaptive() && !yardstick.has_exact(base);
    if (has_fine_run) {
      study.yardstick = "a uniform mesh one level finer than the finest";
      run({finest() + 1, false, {}, remember}, yardstick);
    }
    for (int level = 0; level <= finest(); ++level) {
      LevelRun next{level, false};
      next.at_end = [&](Model &model, Study::Level &own) {
        if (!is_adaptive()) remember(model, own);
        warn_of_dry_gauges(model);
      };
      study.levels.push_back(run(next, yardstick));
    }
    for (std::size_t g = 0, n = study.levels.size(); g < base.output.gauges.size() && n >= 3; ++g)
      study.gauges.push_back(extrapolate(base.output.gauges[g].name, study.levels[n - 3].gauges[g],
                                         study.levels[n - 2].gauges[g], study.levels[n - 1].gauges[g]));
    for (int level = 1; level <= base.adaptivity.levels; ++level) study.levels.push_back(run({level, true}, yardstick));
  }

private:
  bool is_adaptive() const { return base.adaptivity.levels > 0; }
  int finest() const { return is_adaptive() ? base.adaptivity.levels : base.study.levels - 1; }

  Study::Level run(const LevelRun &next, const Yardstick &yardstick) const {
    const StudySettings &study = base.study;
    Case own(file);
    own.adaptivity.levels = next.is_adaptive ? next.level : 0;
    own.is_beside_adaptivity = is_adaptive();
    if (study.along_x && study.refine != "time") own.mesh_settings.cells.x *= 1U << next.level;
    else if (study.refine != "time" && !next.is_adaptive) own.extra_refinements = next.level;
    const double step_power = study.refine == "both" ? study.step_power : study.refine == "time" ? 1 : 0;
    if (first_step) own.time_step = *first_step * std::pow(2, -next.level * step_power);
    own.prepare();
    return next(own, yardstick);
  }

  static Study::GaugeEstimate extrapolate(const std::string &name, double coarse, double middle, double fine) {
    const double ratio = (middle - coarse) / (fine - middle);
    if (std::abs(fine - middle) < 1e-13 * (1 + std::abs(fine)) || !(ratio > 1))
      return {name, fine, not_a_number, std::abs(fine - middle)};
    return {name, fine, std::log2(ratio), std::abs(fine - middle) / (ratio - 1)};
  }

  const ParameterFile &file;
  const Case &base;
  std::optional<double> first_step;
};

} // namespace

double Study::Level::error(const std::string &name) const { return error_named(errors, name); }

double Study::Level::rate(const std::string &name) const {
  for (std::size_t k = 0; k < errors.size(); ++k)
    if (errors[k].first == name && k < rates.size()) return rates[k];
  return not_a_number;
}

std::string title_of(const Case &the_case) {
  const std::string form = the_case.scheme().signature(the_case.problem);
  return the_case.parameters.file.path.stem().string() + ", " + the_case.scheme_name +
         (form.empty() ? "" : " (" + form + ")");
}

Study run_study(const ParameterFile &file, bool writes) {
  Case base(file);
  base.prepare();
  const bool has_cycles = base.study.refine == "adaptive";
  if (base.study.along_x && (base.mesh_settings.source != "rectangle" || base.adaptivity.levels > 0 || has_cycles))
    base.top.subsection("Convergence")
        .fail("Directions", "is x, which needs a rectangle that is not adapted. Set it to all.");
  std::optional<Halvings> halvings;
  if (!has_cycles) halvings.emplace(file, base);
  std::optional<OutputFolder> folder;
  if (writes) {
    folder.emplace(base, OutputFolder::Use::study);
    // A run that breaks down replaces the earlier results by its report, and one that is refused does not.
    Model(base).require_feasible_steps();
  }

  // Or the first level would be charged with starting MPI.
  if (has_cycles) mpi::start();
  Study study;
  study.title = title_of(base);
  study.case_name = file.path.filename().string();
  study.heading = base.output.title;
  study.span = span_in_words(base.start_time, base.problem.end_time, base.parameters.context.start_date);
  if (base.steady_tolerance) study.span += ", or until steady";
  study.in_time = base.study.refine == "time";
  study.yardstick = Yardstick(base).has_exact(base) ? "the exact solution"
                    : has_cycles                    ? "the cycle before"
                                                    : "the level before";
  try {
    if (halvings) halvings->run_all(study);
    else run_cycles(file, base, study);
  } catch (const RunError &error) {
    if (writes && mpi::is_root()) {
      folder->open();
      write_failure(study, error.what(), base.output.directory);
    }
    throw;
  }
  judge(study, base);
  if (!writes || !mpi::is_root()) return study;
  folder->open();
  study.write(base.output.directory);
  return study;
}

} // namespace shoal
