#include "schemes/fds/lattice.h"

namespace shoal::fds {

bool is_cartesian(const Mesh &mesh) {
  const MeshSettings &settings = mesh.settings;
  if (mesh.has_triangles() || settings.map_x || settings.map_y || settings.perturbation > 0 ||
      settings.metric.geographic || settings.source == "annulus")
    return false;
  const auto &points = mesh.coarse.points;
  const Vec2 diagonal = points[mesh.coarse.cells[0][2]] - points[mesh.coarse.cells[0][0]];
  const Vec2 per_size{1 / std::abs(diagonal.x), 1 / std::abs(diagonal.y)};
  // In parts of a cell. Coordinates as large as UTM's round each edge, and that adds up along a row.
  constexpr double edge_tolerance = 1e-6;
  constexpr double place_tolerance = 1e-3;
  return std::all_of(mesh.coarse.cells.begin(), mesh.coarse.cells.end(), [&](const CoarseMesh::Cell &cell) {
    for (Index k = 0; k < 4; ++k) {
      const Vec2 edge = scaled(points[cell[(k + 1) % 4]] - points[cell[k]], per_size);
      const Vec2 at = scaled(points[cell[k]] - mesh.lower, per_size);
      const double miss = std::abs(std::abs(edge.x) + std::abs(edge.y) - 1) + std::abs(edge.x * edge.y);
      if (!(miss < edge_tolerance &&
            std::abs(at.x - std::round(at.x)) + std::abs(at.y - std::round(at.y)) < place_tolerance))
        return false;
    }
    return true;
  });
}

Lattice::Lattice(const Grid &grid, const Problem &problem, const std::vector<double> &beds, const Forcing &forcing)
    : Tables(forcing) {
  equations = problem.equations;
  datum = problem.datum;
  extent = problem.extent();
  const Vec2 size = problem.upper - problem.lower;
  const Vec2 diagonal =
      grid.n_cells() > 0 ? grid.vertex(0, grid.cell_nodes[0][2]) - grid.vertex(0, grid.cell_nodes[0][0]) : Vec2{};
  spacing = {size.x / std::round(size.x / mpi::max(std::abs(diagonal.x))),
             size.y / std::round(size.y / mpi::max(std::abs(diagonal.y)))};
  using Position = std::array<long, 2>;
  const auto position = [&](Index cell) {
    return Position{static_cast<long>((grid.centres[cell].x - problem.lower.x) / spacing.x),
                    static_cast<long>((grid.centres[cell].y - problem.lower.y) / spacing.y)};
  };
  Position low = grid.n_owned_cells > 0 ? position(0) : Position{};
  Position high = low;
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
    for (std::size_t k = 0; k < 2; ++k) {
      low[k] = std::min(low[k], position(cell)[k]);
      high[k] = std::max(high[k], position(cell)[k]);
    }
  width = padded(high[0] - low[0] + 1 + 2 * margin);
  rows = static_cast<Index>(high[1] - low[1] + 1 + 2 * margin);
  open = depth = bed = discharge[0] = discharge[1] = Column(std::size_t{width} * rows, 0);
  points.assign(open.size(), problem.inner_point);
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
    place.push_back(
        static_cast<Index>((position(cell)[1] - low[1] + margin) * width + position(cell)[0] - low[0] + margin));
    open[place.back()] = 1;
    bed[place.back()] = beds[cell] - datum;
    points[place.back()] = grid.centres[cell];
  }

  std::vector<Exchange::Item> offered;
  std::vector<Exchange::Item> wanted;
  const Position periods{std::lround(grid.metric.period.x / spacing.x), std::lround(grid.metric.period.y / spacing.y)};
  const auto wrapped = [&](long at, std::size_t k) {
    return static_cast<Key>(periods[k] > 0 ? (at + low[k]) % periods[k] : at + low[k]);
  };
  const auto key = [&](Index i) { return wrapped(i / width, 1) << 32U | wrapped(i % width, 0); };
  std::vector<bool> listed(open.size());
  for (const Index i : place)
    for (const Index other : {i - 2, i - 1, i + 1, i + 2, i - 2 * width, i - width, i + width, i + 2 * width}) {
      if (open[other] > 0 || (mpi::size() == 1 && periods == Position{})) continue;
      if (!listed[i]) offered.push_back({key(i), i});
      if (!listed[other]) wanted.push_back({key(other), other});
      listed[i] = listed[other] = true;
    }
  exchange = Exchange(offered, wanted);
  exchange.update(open);
  exchange.update(bed);
  exchange.update(points);
  for (const Exchange::Item &item : wanted) open[item.index] = -open[item.index];
}

} // namespace shoal::fds
