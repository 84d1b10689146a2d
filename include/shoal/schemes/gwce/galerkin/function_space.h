#pragma once

#include <shoal/explicit/cell_geometry.h>
#include <shoal/fem/elements.h>
#include <shoal/fem/linear_solver.h>
#include <shoal/physics/problem.h>

namespace shoal::gwce {

/// Continuous Lagrange elements on a grid, with their quadrature as flat tables. Ghost cells are included, so sums over
/// the cells are complete for every owned degree of freedom. The first degrees of freedom are the grid's nodes.
class FunctionSpace {
public:
  FunctionSpace(const Grid &grid, const Problem &problem, int degree);

  Index size() const { return static_cast<Index>(points.size()); }
  const Index *dofs(Index cell) const { return &cell_dofs[std::size_t{cell} * per_cell]; }

  /// A quadrature point.
  struct Sample {
    Index index;
    Vec2 point;
    double weight;
    const Index *dofs;
    const double *values;
    const Vec2 *gradients;
    Index count;

    template <typename T> T value(const std::vector<T> &function) const {
      T sum{};
      for (Index i = 0; i < count; ++i) sum += values[i] * function[dofs[i]];
      return sum;
    }
    template <typename Part> Vec2 gradient(const Part &part) const {
      Vec2 sum;
      for (Index i = 1; i < count; ++i) sum += (part(dofs[i]) - part(dofs[0])) * gradients[i];
      return sum;
    }
  };
  Index n_samples() const { return static_cast<Index>(weights.size()); }
  Index samples_per_cell() const { return static_cast<Index>(quadrature.points.size()); }
  Sample sample(Index q) const {
    return {q,
            places[q],
            weights[q],
            dofs(q / samples_per_cell()),
            &values[q % samples_per_cell() * per_cell],
            &gradients[std::size_t{q} * per_cell],
            per_cell};
  }

  /// mass * M + K, where K has the coefficient stiffness(sample).
  std::vector<LinearSolver::Entry> matrix(double mass, bool lumped,
                                          const std::function<double(const Sample &)> &stiffness) const;

  /// A boundary face's degrees of freedom: its ends, then its middle if the degree is 2.
  struct Edge {
    Index face;
    int boundary;
    Vec2 normal;
    double length;
    std::vector<Index> dofs;
  };
  /// The shape function of an edge's k-th degree of freedom, at the fraction s of its length.
  double edge_shape(Index k, double s) const;
  /// The integral of the product of two of them along an edge of length 1.
  double edge_mass(Index a, Index b) const;
  /// Gauss's three points on [0, 1], with their weights.
  static constexpr std::array<std::array<double, 2>, 3> edge_quadrature{
      {{0.1127016653792583, 5. / 18}, {0.5, 8. / 18}, {0.8872983346207417, 5. / 18}}};

  int degree;
  LagrangeElement element;
  Index per_cell;
  std::vector<Vec2> points;
  std::vector<double> beds;
  std::vector<Key> keys;
  std::vector<bool> owned;
  Exchange exchange;
  std::vector<Edge> edges;

  /// An exchange for `width` unknowns at each degree of freedom, side by side.
  Exchange exchange_for(Index width) const;

private:
  void number(const Grid &grid, const Problem &problem);

  Quadrature quadrature;
  std::vector<Index> cell_dofs;
  std::vector<Vec2> places;
  std::vector<double> weights;
  std::vector<double> values;
  std::vector<Vec2> gradients;
};

} // namespace shoal::gwce
