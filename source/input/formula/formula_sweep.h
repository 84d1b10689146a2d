#pragma once

#include "input/formula/formula.h"
#include <shoal/input/field.h>

namespace shoal {

/// A formula at fixed points, for one time after another. Each of its terms is found at its own pace: once if it
/// depends only on the place, once for each time if only on that, and otherwise in a sweep over the points.
class FormulaSweep {
public:
  /// `variables` give the formula's, in their order. Null if the formula has an operation that is not known here.
  static std::shared_ptr<FormulaSweep> of(const Formula &formula, const std::vector<Field> &variables,
                                          const std::vector<Vec2> &points);

  /// target[i] += factor * the formula at point i, for i from `begin` to before `end`.
  void add(double time, double factor, Index begin, Index end, double *target);

  /// Points are taken this many at a time, so that the terms stay in the cache.
  static constexpr Index stride = 256;
  /// Gives a term its values, from those of its operands at the points from `first` on.
  using Operation =
      std::function<void(std::span<const double *const> operands, Index first, double time, std::span<double> values)>;

private:
  struct Term {
    Operation operation;
    std::vector<std::size_t> operands;
    bool varies_in_space = false, varies_in_time = false;
    /// At all points if it is steady and serves a term that is not. Otherwise at those of the present stride.
    std::vector<double> values = std::vector<double>(stride);
    bool is_kept = false;

    double *from(Index first) { return values.data() + (is_kept ? first : 0); }
  };
  bool translate(const Formula &formula, const std::vector<Field> &variables);
  void find(Term &term, Index first, Index count, double time);
  void find_steady_terms();

  std::vector<Vec2> points;
  /// Each comes after its operands, and the last is the formula.
  std::vector<Term> terms;
  std::vector<const double *> operands;
  double now = not_a_number;
};

} // namespace shoal
