#include "fem/readings.h"
#include <shoal/base/mpi.h>

#include <deal.II/base/function.h>
#include <deal.II/numerics/vector_tools_integrate_difference.h>

namespace shoal::fem {
namespace {

/// A function with central differences for its gradient.
class Given final : public dealii::Function<2> {
public:
  Given(Index components, std::function<Vec2(Vec2)> function, double nudge)
      : dealii::Function<2>(components), function(std::move(function)), nudge(nudge) {}

  double value(const dealii::Point<2> &point, unsigned component) const override {
    return to_point(function(to_vec(point)))[component];
  }
  void vector_value(const dealii::Point<2> &point, dealii::Vector<double> &values) const override {
    const dealii::Point<2> both = to_point(function(to_vec(point)));
    for (Index c = 0; c < n_components; ++c) values[c] = both[c];
  }
  dealii::Tensor<1, 2> gradient(const dealii::Point<2> &point, unsigned component) const override {
    const auto slope = [&](const dealii::Point<2> &shift) {
      const dealii::Point<2> ahead = point + shift;
      const dealii::Point<2> behind = point + -shift;
      return (value(ahead, component) - value(behind, component)) / ahead.distance(behind);
    };
    return dealii::Point<2>(slope({nudge, 0}), slope({0, nudge}));
  }

private:
  std::function<Vec2(Vec2)> function;
  double nudge;
};

} // namespace

ErrorNorms error_norms(const Spaces &spaces, const Space &space, const VectorType &function,
                       const std::function<Vec2(Vec2)> &exact, Norms wanted) {
  namespace tools = dealii::VectorTools;
  const Domain &domain = spaces.domain;
  double least_area = infinity;
  for (Index cell = 0; cell < spaces.n_cells(); ++cell) least_area = std::min(least_area, spaces.grid.areas[cell]);
  // The exact gradient is a difference over this part of the smallest cell.
  constexpr double nudged_part = 1e-4;
  const Given given(space.dof_handler.get_fe().n_components(), exact, nudged_part * std::sqrt(mpi::min(least_area)));
  const dealii::Quadrature<2> rule = gauss_rule(domain, domain.degree <= 2 ? 3 : domain.degree + 2);
  const auto measure = [&](tools::NormType kind) {
    dealii::Vector<double> by_cell(domain.triangulation->n_active_cells());
    tools::integrate_difference(*domain.mapping, space.dof_handler, function, given, by_cell, rule, kind);
    return tools::compute_global_error(*domain.triangulation, by_cell, kind);
  };
  return {measure(tools::L2_norm), wanted == Norms::all ? measure(tools::L1_norm) : 0,
          wanted == Norms::all ? measure(tools::Linfty_norm) : 0,
          wanted == Norms::l2 ? 0 : measure(tools::H1_seminorm)};
}

} // namespace shoal::fem
