#pragma once

#include "fem/spaces.h"

#include <deal.II/matrix_free/fe_evaluation.h>

namespace shoal::fem {

/// The derivatives of a vector field.
struct Jacobian {
  Vec2 dx, dy;

  double divergence() const { return dx.x + dy.y; }
  /// (a . grad) of the field.
  Vec2 along(Vec2 a) const { return a.x * dx + a.y * dy; }
};

/// FEEvaluation for a scalar (double) or a vector (Vec2), in metres also on a geographic mesh. It reads a function at a
/// cell's quadrature points, or tests what is given there with the cell's shape functions.
template <typename Value> class Evaluator {
  static constexpr bool is_scalar = std::is_same_v<Value, double>;
  using Gradient = std::conditional_t<is_scalar, Vec2, Jacobian>;
  using Flags = dealii::EvaluationFlags::EvaluationFlags;
  using Evaluation = dealii::FEEvaluation<2, -1, 0, is_scalar ? 1 : 2, double, Lane>;

public:
  explicit Evaluator(const Spaces &spaces) : spaces(spaces), evaluation(*spaces.matrix_free, is_scalar ? 0 : 1) {}

  void reinit(Index cell) {
    evaluation.reinit(spaces.batches[cell]);
    if (!spaces.scales.empty()) scales = &spaces.scales[std::size_t{cell} * spaces.points_per_cell()];
  }
  void read(Index cell, const Vector &function, Flags flags) {
    reinit(cell);
    evaluation.read_dof_values(function);
    evaluation.evaluate(flags);
  }
  void add_to(Vector &load, Flags flags) {
    evaluation.integrate(flags);
    evaluation.distribute_local_to_global(load);
  }

  [[gnu::always_inline]] double weight(Index q) const { return evaluation.JxW(q)[0] * scale(q).x * scale(q).y; }
  [[gnu::always_inline]] Value value(Index q) const {
    const auto own = evaluation.get_value(q);
    if constexpr (is_scalar) return own[0];
    else return {own[0][0], own[1][0]};
  }
  [[gnu::always_inline]] Gradient gradient(Index q) const {
    const auto own = evaluation.get_gradient(q);
    const Vec2 s = scales == nullptr ? Vec2{1, 1} : Vec2{1 / scales[q].x, 1 / scales[q].y};
    if constexpr (is_scalar) return {s.x * own[0][0], s.y * own[1][0]};
    else return {s.x * Vec2{own[0][0][0], own[1][0][0]}, s.y * Vec2{own[0][1][0], own[1][1][0]}};
  }

  /// (value, w).
  [[gnu::always_inline]] void test_value(Index q, Vec2 value) {
    typename Evaluation::value_type own;
    own[0] = value.x * scale(q).x * scale(q).y;
    own[1] = value.y * scale(q).x * scale(q).y;
    evaluation.submit_value(own, q);
  }
  /// (flux, grad w).
  [[gnu::always_inline]] void test_gradient(Index q, const Gradient &flux) {
    typename Evaluation::gradient_type own;
    const Vec2 s = scale(q);
    if constexpr (is_scalar) {
      own[0] = s.y * flux.x;
      own[1] = s.x * flux.y;
    } else {
      own[0][0] = s.y * flux.dx.x;
      own[1][0] = s.y * flux.dx.y;
      own[0][1] = s.x * flux.dy.x;
      own[1][1] = s.x * flux.dy.y;
    }
    evaluation.submit_gradient(own, q);
  }

private:
  Vec2 scale(Index q) const { return scales == nullptr ? Vec2{1, 1} : scales[q]; }

  const Spaces &spaces;
  Evaluation evaluation;
  const Vec2 *scales = nullptr;
};

} // namespace shoal::fem
