#pragma once

#include "explicit/step_levels.h"
#include "schemes/gwce/flux/kernels.h"
#include "schemes/gwce/settings.h"

namespace shoal::gwce {

/// The kernels' tables, with nodes and triangles in the order of their step levels. A node has the lowest level of
/// its triangles.
struct FluxLayout : FluxTables {
  struct Ground {
    /// By node of the grid, and by cell.
    const std::vector<double> &beds, &dry_depths;
  };
  FluxLayout(const Grid &grid, const Problem &problem, const Settings &settings, const StepLevels &levels,
             const Ground &ground, const Forcing &forcing);
  FluxLayout(const FluxLayout &) = delete;
  FluxLayout &operator=(const FluxLayout &) = delete;

  /// What the walls leave of a velocity at this position.
  Vec2 along_walls(Index i, Vec2 a) const {
    return {wall_xx[i] * a.x + wall_xy[i] * a.y, wall_xy[i] * a.x + wall_yy[i] * a.y};
  }

  /// Changes the depth at a position between two steps, as Stores::pour does.
  void pour(Index i, double change);
  /// `beds` are by node of the grid.
  void move_bed(const std::vector<double> &beds, const Settings &settings);

  /// 1 / (the step that bores and fronts allow). Implicit waves do not carry those across several cells in a step.
  double bore_rate() const;
  /// The step level of each node of the grid.
  std::vector<int> node_levels() const;
  /// Velocities and fluxes lag the levels by half of their own step. This moves them in time where the nodes were on
  /// other levels `before`.
  void restagger(const std::vector<int> &before);

  struct Level {
    Range nodes;
    Range triangles;
    /// The triangles before this one touch no ghost.
    Index inner_end = 0;
    /// The nodes of the level below that this level's triangles touch.
    std::vector<Index> fringe;
    double owned_cells = 0;
  };
  std::vector<Level> levels;
  /// By node of the grid.
  std::vector<Index> position;
  /// By cell of the grid.
  std::vector<Index> first_triangle;
  Exchange exchange;

private:
  void show_depth(Index i);
  void order_nodes(const Grid &grid, const StepLevels &step_levels);
  void add_triangles(const Grid &grid, const StepLevels &step_levels);
  void sample_cells(const Grid &grid, const Problem &problem, const Settings &settings);
  void find_dry_depths(const Problem &problem, const std::vector<double> &of_cells);
  void sample_safeguards(const Grid &grid, const Settings &settings);
  void bound_rates(const Settings &settings);
  void find_given_levels(const Grid &grid, const Problem &problem);
  void find_walls(const Grid &grid, const Problem &problem);
  Index n_nodes() const { return levels.back().nodes.end; }
};

} // namespace shoal::gwce
