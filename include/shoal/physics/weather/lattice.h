#pragma once

#include <shoal/mesh/coarse_mesh.h>

#include <functional>
#include <optional>

namespace shoal {

/// The values that give one at a point, and their weights.
struct Stencil {
  std::array<Index, 4> at;
  std::array<double, 4> weights;

  /// NaN if a value that has weight is.
  template <typename Value> double of(const Value &value) const {
    double sum = 0;
    for (std::size_t k = 0; k < 4; ++k) sum += weights[k] > 0 ? weights[k] * value(at[k]) : 0;
    return sum;
  }
};

/// The points at which weather is given.
struct WeatherLattice {
  /// Nothing if the point lies outside.
  std::function<std::optional<Stencil>(Vec2)> find;
  /// Otherwise its coordinates are the mesh's.
  bool in_degrees = true;
  /// Only if it is curved: its points, `width` to a row.
  std::vector<double> xs = {}, ys = {};
  std::size_t width = 0;
};
using SharedLattice = std::shared_ptr<const WeatherLattice>;

/// Each axis rises or falls, and has two points or more. Values run fastest along x, unless `y_runs_fastest`.
SharedLattice rectangular_lattice(std::vector<double> xs, std::vector<double> ys, bool in_degrees,
                                  bool y_runs_fastest = false);
SharedLattice curvilinear_lattice(std::vector<double> xs, std::vector<double> ys, std::size_t width, bool in_degrees);
/// Values at the nodes of triangles.
SharedLattice triangular_lattice(const CoarseMesh &mesh, bool in_degrees);
/// A curved lattice on its way from one place to another.
SharedLattice lattice_between(const WeatherLattice &from, const WeatherLattice &to, double weight);

/// Turns components along a curved lattice's rows and across them into those to the east and north.
void turn_to_east(const WeatherLattice &lattice, std::vector<double> &u, std::vector<double> &v);

} // namespace shoal
