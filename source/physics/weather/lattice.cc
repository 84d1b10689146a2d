#include <shoal/input/raster_tiles.h>
#include <shoal/mesh/locator.h>
#include <shoal/physics/weather/lattice.h>

#include <algorithm>

namespace shoal {
namespace {

/// A point this part of a spacing outside a lattice counts as on its edge.
constexpr double margin = 1e-4;

Stencil bilinear(const Bracket &column, const Bracket &row, std::size_t column_stride, std::size_t row_stride) {
  Stencil stencil{};
  for (std::size_t k = 0; k < 4; ++k) {
    stencil.at[k] = static_cast<Index>(column.ends[k % 2] * column_stride + row.ends[k / 2] * row_stride);
    stencil.weights[k] = (k % 2 == 1 ? column.weight : 1 - column.weight) * (k / 2 == 1 ? row.weight : 1 - row.weight);
  }
  return stencil;
}

double middle_of(const std::vector<double> &values) {
  const auto [least, most] = std::minmax_element(values.begin(), values.end());
  return (*least + *most) / 2;
}

} // namespace

SharedLattice rectangular_lattice(std::vector<double> xs, std::vector<double> ys, bool in_degrees,
                                  bool y_runs_fastest) {
  for (std::size_t i = 1; i < xs.size() && in_degrees; ++i)
    if (xs.size() > 2 || std::abs(xs[1] - xs[0]) > 270) xs[i] = longitude_near(xs[i], xs[i - 1]);
  const auto find = [=, ys = std::move(ys)](Vec2 point) -> std::optional<Stencil> {
    const auto column = in_degrees ? longitude_bracket(xs, point.x, margin) : bracket(xs, point.x, margin);
    const auto row = bracket(ys, point.y, margin);
    if (!column || !row) return std::nullopt;
    return y_runs_fastest ? bilinear(*column, *row, ys.size(), 1) : bilinear(*column, *row, 1, xs.size());
  };
  return std::make_shared<WeatherLattice>(WeatherLattice{find, in_degrees});
}

SharedLattice curvilinear_lattice(std::vector<double> xs, std::vector<double> ys, std::size_t width, bool in_degrees) {
  for (std::size_t k = 1; k < xs.size() && in_degrees; ++k)
    xs[k] = longitude_near(xs[k], xs[k % width == 0 ? k - width : k - 1]);
  const Vec2 middle{middle_of(xs), middle_of(ys)};
  const Vec2 reach =
      (1 + margin) * (middle - Vec2{*std::min_element(xs.begin(), xs.end()), *std::min_element(ys.begin(), ys.end())});
  const auto find = [=, place_of = curved_lattice(xs, ys, width, false), columns = even_axis(0, 1, width),
                     rows = even_axis(0, 1, xs.size() / width)](Vec2 point) -> std::optional<Stencil> {
    if (in_degrees) point.x = longitude_near(point.x, middle.x);
    if (std::abs(point.x - middle.x) > reach.x || std::abs(point.y - middle.y) > reach.y) return std::nullopt;
    const Vec2 place = place_of(point);
    const auto column = bracket(columns, place.x, margin);
    const auto row = bracket(rows, place.y, margin);
    return column && row ? std::optional(bilinear(*column, *row, 1, width)) : std::nullopt;
  };
  return std::make_shared<WeatherLattice>(WeatherLattice{find, in_degrees, std::move(xs), std::move(ys), width});
}

SharedLattice triangular_lattice(const CoarseMesh &mesh, bool in_degrees) {
  const auto grid = std::make_shared<const Grid>(bare_grid(mesh));
  std::vector<double> xs;
  for (const Vec2 point : mesh.points) xs.push_back(point.x);
  const auto find = [grid, in_degrees, locator = Locator(*grid),
                     middle = middle_of(xs)](Vec2 point) -> std::optional<Stencil> {
    if (in_degrees) point.x = longitude_near(point.x, middle);
    std::vector<Index> cells = locator.cells_at(point);
    if (cells.empty()) cells = locator.cells_at(point, 0.05);
    if (cells.empty()) return std::nullopt;
    const auto ring = grid->cell_nodes[cells[0]];
    const auto corner = [&](Index k) { return grid->points[ring[k % 3]] - point; };
    const double whole = cross(corner(1) - corner(0), corner(2) - corner(0));
    Stencil stencil{{ring[0], ring[1], ring[2], ring[0]}, {}};
    for (Index k = 0; k < 3; ++k) stencil.weights[k] = std::max(cross(corner(k + 1), corner(k + 2)) / whole, 0.);
    const double sum = stencil.weights[0] + stencil.weights[1] + stencil.weights[2];
    for (double &weight : stencil.weights) weight /= sum;
    return stencil;
  };
  return std::make_shared<WeatherLattice>(WeatherLattice{find, in_degrees});
}

SharedLattice lattice_between(const WeatherLattice &from, const WeatherLattice &to, double weight) {
  std::vector<double> xs = from.xs;
  std::vector<double> ys = from.ys;
  const double turns = from.in_degrees ? longitude_near(to.xs[0], xs[0]) - to.xs[0] : 0;
  for (std::size_t k = 0; k < xs.size(); ++k) {
    xs[k] += weight * (to.xs[k] + turns - xs[k]);
    ys[k] += weight * (to.ys[k] - ys[k]);
  }
  return curvilinear_lattice(std::move(xs), std::move(ys), from.width, from.in_degrees);
}

void turn_to_east(const WeatherLattice &lattice, std::vector<double> &u, std::vector<double> &v) {
  const Metric metric{lattice.in_degrees};
  const auto point = [&](std::size_t k) { return Vec2{lattice.xs[k], lattice.ys[k]}; };
  for (std::size_t k = 0; k < lattice.xs.size(); ++k) {
    const std::size_t column = k % lattice.width;
    const Vec2 along =
        metric.displacement(point(column > 0 ? k - 1 : k), point(column + 1 < lattice.width ? k + 1 : k));
    const Vec2 wind = (u[k] * along + v[k] * turn_left(along)) / norm(along);
    u[k] = wind.x;
    v[k] = wind.y;
  }
}

} // namespace shoal
