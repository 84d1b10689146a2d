#include "transport/projection/basins.h"
#include "base/tolerances.h"

#include <numeric>

namespace shoal {

std::vector<bool> open_faces(const Grid &grid, const Problem &problem) {
  using Kind = Prescription::Kind;
  std::vector<bool> is_open(grid.faces.size());
  for (Index face = 0; face < grid.faces.size(); ++face) {
    if (grid.faces[face].tag.boundary < 0) continue;
    const Kind kind = problem.boundaries.of(grid.faces[face].tag.boundary).condition->kinds()[0];
    const Vec2 normal = grid.face_normal(face);
    const bool is_exact_wall =
        kind == Kind::exact &&
        problem.exact->edge_at(grid.face_centre(face), normal / norm(normal)) == ExactSolution::Edge::wall;
    is_open[face] = kind != Kind::wall && kind != Kind::flux && !is_exact_wall;
  }
  return is_open;
}

// Each cell takes the least label of those that it is joined to. Open water has the label -1.
Basins::Basins(const Grid &grid, const std::vector<double> &active, const std::vector<bool> &is_open) {
  // A double holds the key's leading 52 bits exactly.
  const auto own_label = [&](Index cell) { return static_cast<double>(grid.cell_keys[cell] >> 12U); };
  std::vector<double> labels(grid.n_cells());
  for (Index cell = 0; cell < grid.n_cells(); ++cell) {
    labels[cell] = own_label(cell);
    const auto faces = grid.cell_faces(cell);
    if (std::any_of(faces.begin(), faces.end(), [&](Index face) { return is_open[face] && active[face] > 0; }))
      labels[cell] = -1;
  }
  std::vector<Index> order(grid.n_cells());
  std::iota(order.begin(), order.end(), 0);
  for (bool changed = true; changed;) {
    std::sort(order.begin(), order.end(), [&](Index a, Index b) { return labels[a] < labels[b]; });
    for (const Index seed : order)
      for (std::vector<Index> stack{seed}; !stack.empty();) {
        const Index cell = stack.back();
        stack.pop_back();
        for (const Index face : grid.cell_faces(cell))
          if (const Index other = grid.neighbour(cell, face);
              active[face] > 0 && other < grid.n_owned_cells && labels[other] > labels[cell]) {
            labels[other] = labels[cell];
            stack.push_back(other);
          }
      }
    const std::vector<double> before = labels;
    grid.cell_exchange.update(labels);
    changed = mpi::any(labels != before);
  }

  std::vector<double> closed;
  for (Index cell = 0; cell < grid.n_cells(); ++cell) {
    if (labels[cell] != own_label(cell)) continue;
    if (cell < grid.n_owned_cells) closed.push_back(labels[cell]);
    const auto faces = grid.cell_faces(cell);
    if (const auto *first = std::find_if(faces.begin(), faces.end(), [&](Index face) { return active[face] > 0; });
        first != faces.end())
      pinned_faces.push_back(*first);
  }
  closed = mpi::joined(mpi::all_gather(closed));
  const KeyMap numbers(std::vector<Key>(closed.begin(), closed.end()));
  n_basins = static_cast<Index>(closed.size());
  basin.resize(grid.n_owned_cells);
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
    basin[cell] = labels[cell] < 0 ? no_index : numbers.find(static_cast<Key>(labels[cell]));
}

// It changes the imbalances as well as the outflows, in which a cell's tiny share may be lost to round-off.
double Basins::spread_defects(const Grid &grid, std::vector<double> &lack, std::vector<double> &outflow,
                              const std::vector<double> &volumes) const {
  if (n_basins == 0) return 0;
  std::vector<double> sums(2 * std::size_t{n_basins});
  const auto weight = [&](Index cell) { return volumes[cell] + dry_weight * grid.areas[cell]; };
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
    if (basin[cell] != no_index) {
      sums[basin[cell]] += lack[cell];
      sums[n_basins + basin[cell]] += weight(cell);
    }
  mpi::reduce(sums, mpi::Operation::sum);
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
    if (basin[cell] != no_index) {
      const double share = sums[basin[cell]] * weight(cell) / sums[n_basins + basin[cell]];
      outflow[cell] -= share;
      lack[cell] -= share;
    }
  grid.cell_exchange.update(lack);
  return std::abs(*std::max_element(sums.begin(), sums.begin() + n_basins,
                                    [](double a, double b) { return std::abs(a) < std::abs(b); }));
}

} // namespace shoal
