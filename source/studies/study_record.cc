#include "output/observers/observers.h"
#include "studies/level_run.h"
#include <shoal/base/mpi.h>

namespace shoal {

StudyRecord::StudyRecord(const Case &base, bool writes) : base(base) {
  if (!writes) return;
  folder.emplace(base, OutputFolder::Use::study);
  // A run that breaks down replaces the earlier results by its report, and one that is refused does not.
  Model(base).require_feasible_steps();
}

void StudyRecord::open() {
  if (std::exchange(is_open, true)) return;
  folder->open();
  mpi::barrier();
}

void StudyRecord::keep_solution(Model &model, const std::vector<CellField> &maps) {
  if (!folder) return;
  open();
  View view = model.view();
  Samples cells(view);
  Samples nodes(view.problem, view.time, view.grid.points, view.solver.at_nodes());
  std::vector<CellField> fields = view.tracers;
  fields.insert(fields.end(), maps.begin(), maps.end());
  write_vtu(base.output.directory / "finest", view.grid, &cells, &nodes, fields);
  write_cell_table(base.output.directory / "finest.csv", view, fields, {});
}

void StudyRecord::keep_so_far(Study study) {
  if (!folder) return;
  judge(study, base);
  study.is_unfinished = study.met_expectation = true;
  study.verdict = "The study has not finished. These are its runs so far.";
  keep(study);
}

void StudyRecord::keep(const Study &study) {
  if (!folder) return;
  open();
  if (mpi::is_root()) study.write(base.output.directory);
}

void StudyRecord::keep_failure(const Study &study, const std::string &cause) {
  if (!folder || !mpi::is_root()) return;
  // The other ranks may not have failed, so none is waited for.
  if (!is_open) folder->open();
  write_failure(study, cause, base.output.directory);
}

} // namespace shoal
