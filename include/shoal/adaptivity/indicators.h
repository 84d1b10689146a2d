#pragma once

#include <shoal/adaptivity/forest.h>
#include <shoal/discretization/scheme.h>
#include <shoal/input/formula.h>

namespace shoal {

/// The `Adaptivity` section of a case.
struct AdaptivitySettings {
  explicit AdaptivitySettings(const Section &section);

  Section section;
  int levels;
  std::string indicator;
  double tolerance;
  /// Of x, y, t, elevation, depth, speed and size.
  std::optional<Formula> formula;
  std::optional<Field> least_level, greatest_level;
  std::optional<double> most_cells;
  double buffer;
};

/// Judges each cell's error, and from that the level that it should have until the next adaptation.
class Indicators {
public:
  struct State {
    const Grid &grid;
    const Problem &problem;
    Solver &solver;
    Ledger &ledger;
    const std::vector<CellField> &tracers;
    double time;
  };

  /// Collective, like adapted().
  Indicators(const AdaptivitySettings &settings, const Forest &forest, const State &state);
  /// The forest with the wanted levels, or as near to them as the cap on cells allows. It is not yet partitioned.
  Forest adapted() const;

  /// How long the buffers hold the waves.
  double lifetime = infinity;

private:
  void judge_jumps(const std::vector<double> &values, double scale, bool slopes_only);
  /// How fast what is in the cell may move.
  double drift(Index cell, double fastest) const;
  void judge_imbalance();
  void judge_water();
  std::vector<int> wanted_levels(double strictness) const;
  void spread(int level, std::vector<double> &wanted) const;

  const AdaptivitySettings &settings;
  const Forest &forest;
  State state;
  const Grid &grid;
  const std::vector<Water> &water;
  /// By entry of cell_nodes.
  std::vector<Vec2> weights;
  /// The error over the tolerance, which each level is taken to cut by four; and how far its cause may move.
  std::vector<double> errors, reach;
};

} // namespace shoal
