/// Where the mesh should be finer.
#pragma once

#include "adaptivity/forest.h"
#include "input/formula/formula.h"
#include <shoal/discretization/scheme.h>

namespace shoal {

/// The `Adaptivity` section of a case.
struct AdaptivitySettings {
  /// With `is_raised_by_study`, the parameters count even if the case itself has no levels.
  explicit AdaptivitySettings(const Section &section, bool is_raised_by_study = false);

  /// For messages.
  Section section;
  /// The most refinements above the starting mesh; 0 if the mesh does not adapt.
  int levels;
  /// The name of the way in which errors are judged.
  std::string indicator;
  /// The error allowed in a cell, as a part of the range of the solution.
  double tolerance;
  /// Of x, y, t, elevation, depth, speed and size.
  std::optional<Formula> formula;
  /// Bounds on the level, by place.
  std::optional<Field> least_level, greatest_level;
  /// The cap on the cells of all ranks.
  std::optional<double> most_cells;
  /// How many of the finest cells the fastest wave crosses between adaptations.
  double buffer;
  /// The names of the gauges, for the indicator 'goal'.
  std::vector<std::string> goal;
};

class Goal;
class FiniteElementSolver;

/// Judges each cell's error, and from that the level that it should have until the next adaptation.
class Indicators {
public:
  /// What is judged. All of it must outlive the indicators.
  struct State {
    /// @{
    /// The model's own.
    const Grid &grid;
    const Problem &problem;
    Solver &solver;
    Ledger &ledger;
    const std::vector<CellField> &tracers;
    /// @}
    /// On the run's clock [s].
    double time;
    /// Null unless the errors are weighted by it.
    const Goal *goal = nullptr;
  };

  /// Collective, like the calls below.
  Indicators(const AdaptivitySettings &settings, const Forest &forest, const State &state);
  /// For a grid that has no forest, and so no adapted().
  Indicators(const AdaptivitySettings &settings, std::vector<Descent> descents, const State &state);

  /// The forest with the wanted levels, or as near to them as the cap on cells allows. It is not yet partitioned.
  Forest adapted() const;
  /// The wanted level of each owned cell, with the tolerance loosened until these levels alone meet the cap.
  std::vector<int> levels() const;
  /// The cap in force, over all ranks.
  double most_cells() const;

  /// How long the buffers hold the waves [s].
  double lifetime = infinity;

private:
  void find_reach();
  void judge_jumps(const std::vector<double> &values, double scale, bool slopes_only);
  /// Of the level, and of the two parts of the discharge.
  std::array<Vec2, 3> slopes_of(Index cell) const;
  /// How fast what is in the cell may move, given the speed of its fastest wave.
  double drift(Index cell, double fastest) const;
  void judge_imbalance();
  void judge_water();
  void judge_residuals(FiniteElementSolver &solver, double scale);
  void judge_shores(const std::vector<double> &levels, double celerity);
  void weigh_by_goal(double power);
  std::vector<int> wanted_levels(double strictness) const;
  /// Loosens the tolerance until the wanted levels meet the cap and are accepted. False if they never are.
  bool meet_cap(const std::function<bool(const std::vector<int> &)> &accepts) const;
  void spread(int level, std::vector<double> &wanted) const;

  const AdaptivitySettings &settings;
  const Forest *forest = nullptr;
  std::vector<Descent> descents;
  State state;
  const Grid &grid;
  const std::vector<Water> &water;
  /// By entry of cell_nodes.
  std::vector<Vec2> weights;
  /// The error over the tolerance, which each level is taken to cut by four; and how far its cause may move.
  std::vector<double> errors, reach;
};

} // namespace shoal
