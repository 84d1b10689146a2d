#pragma once

#include "explicit/plain_terms.h"
#include <shoal/explicit/cell_solver.h>

namespace shoal {

/// What the finite volume schemes share as published. They step `means` itself, a cell at a time.
class PlainCellSolver : public CellSolver {
public:
  /// The automatic step is the part `safety` of the critical one.
  PlainCellSolver(const SolverSetup &setup, double safety);

  void load(const SavedState &state, double time) final;
  SavedState save() final { return saved_cells(observe()); }
  StepLimit step_limit(double time) final;
  std::vector<double> cell_rates() final;
  void add_face_volumes(double step, std::vector<double> &volumes) final;

protected:
  struct Side {
    /// Out of the face's first cell, and of length 1.
    Vec2 normal;
    double length;
  };

  /// 1 / (the step that the cell allows), if its fastest wave has this speed.
  virtual double rate_of(Index cell, double speed) const = 0;
  /// Per unit area, in an owned cell: every source but the bed's slope and friction.
  Water source_in(Index cell, double step) const;
  /// F . n at a boundary point, from its `inside` and `prescribed`.
  Water flux_at_boundary(Index point) const;
  /// Raises owned cells to the depth `least`, and stops those no deeper than `resting`. Returns the volume created.
  double fill_thin_cells(double least, double resting);
  void record_step();

  /// By face of an owned cell.
  std::vector<Side> sides;
  /// The volume that has crossed each inner face since add_face_volumes().
  std::vector<double> crossed;
  /// By owned cell, as gradient_weights() gives them.
  std::vector<std::array<Vec2, max_vertices>> weights;

private:
  void show_cells() final {}
  double rate_in(Index cell, bool with_incoming) const;

  double safety;
};

} // namespace shoal
