#include "output/observers/observers.h"
#include "output/report/negligible.h"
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

  void run_all(Study &study, StudyRecord &record) const {
    Yardstick yardstick(base);
    if (is_adaptive() && !yardstick.has_exact(base)) {
      study.yardstick = "a uniform mesh one level finer than the finest";
      run({finest() + 1, false, {}, [&](Run &fine, Study::Level & /*level*/) { yardstick.remember(*fine.model); }},
          yardstick);
    }
    const auto finish = [&](Run &own, Study::Level &level) {
      if (!is_adaptive()) yardstick.remember(*own.model);
      if (!level.is_adaptive) warn_of_dry_gauges(*own.model);
      record.keep_solution(*own.model);
    };
    for (int level = 0; level <= finest(); ++level) {
      study.levels.push_back(run({level, false, {}, finish}, yardstick));
      find_bars(study);
      record.keep_so_far(study);
    }
    for (int level = 1; level <= base.adaptivity.levels; ++level) {
      study.levels.push_back(run({level, true, {}, finish}, yardstick));
      record.keep_so_far(study);
    }
  }

private:
  bool is_adaptive() const { return base.adaptivity.levels > 0; }
  int finest() const { return is_adaptive() ? base.adaptivity.levels : base.study.levels - 1; }

  Study::Level run(const LevelRun &next, const Yardstick &yardstick) const {
    const StudySettings &study = base.study;
    Case own(file);
    own.scheme_name = base.scheme_name;
    own.adaptivity.levels = next.is_adaptive ? next.level : 0;
    own.is_beside_adaptivity = is_adaptive();
    if (study.along_x && study.refine != "time") own.mesh_settings.cells.x *= 1U << next.level;
    else if (study.refine != "time" && !next.is_adaptive) own.extra_refinements = next.level;
    const double step_power = study.refine == "both" ? study.step_power : study.refine == "time" ? 1 : 0;
    if (first_step) own.time_step = *first_step * std::pow(2, -next.level * step_power);
    own.prepare();
    return next(own, yardstick);
  }

  void find_bars(Study &study) const {
    study.quantities = last_with_bars(study.levels);
    for (Summary::Quantity &quantity : study.quantities)
      if (base.study.refine != "both" && quantity.error_bar >= 0) {
        quantity.error_bar = not_a_number;
        quantity.remark = "a bar needs 'Refine = both', since it covers both the mesh and the step";
      }
    study.gauges.clear();
    for (std::size_t g = 0; g < base.output.gauges.size() && study.levels.size() >= 3; ++g) {
      std::vector<MeshValue> values;
      for (const Study::Level &level : study.levels) values.push_back({level.result.size, level.gauges[g]});
      const ErrorBar found = error_bar(values, values.back().size, 1 + std::abs(values.back().value));
      study.gauges.push_back({base.output.gauges[g].name, values.back().value, found.order, found.bar});
    }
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
  if (base.origin)
    base.top.subsection("Checkpoint")
        .fail("Start from", "holds one mesh, and a study needs several. Study the whole case.");
  base.prepare();
  const bool has_cycles = base.study.has_cycles();
  if (base.study.along_x && (base.mesh_settings.source != "rectangle" || base.adaptivity.levels > 0 || has_cycles))
    base.top.subsection("Convergence")
        .fail("Directions", "is x, which needs a rectangle that is not adapted. Set it to all.");
  std::optional<Halvings> halvings;
  if (!has_cycles) halvings.emplace(file, base);
  if (base.study.refine == "goal" &&
      std::ranges::none_of(base.quantities, [](const auto &own) { return own.tolerance.has_value(); }))
    base.top.subsection("Convergence")
        .fail("Refine",
              "is goal, but no quantity has a tolerance. Add a subsection with a 'Tolerance' to 'Quantities'.");
  StudyRecord record(base, writes);
  // Or the first level would be charged with starting MPI.
  if (has_cycles) mpi::start();
  Study study;
  study.title = title_of(base);
  study.case_name = file.path.filename().string();
  study.heading = base.output.title;
  study.span = span_in_words(base.start_time, base.problem.end_time, base.parameters.context.start_date);
  if (base.steady_tolerance) study.span += ", or until steady";
  study.start_date = base.parameters.context.start_date;
  study.in_time = base.study.refine == "time";
  study.yardstick = Yardstick(base).has_exact(base) ? "the exact solution"
                    : has_cycles                    ? "the cycle before"
                                                    : "the level before";
  try {
    if (halvings) halvings->run_all(study, record);
    else run_cycles(file, base, study, record);
  } catch (const RunError &error) {
    record.keep_failure(study, error.what());
    throw;
  }
  judge(study, base);
  record.keep(study);
  return study;
}

} // namespace shoal
