#pragma once

#include "discretization/finite_element_solver.h"
#include "fem/spaces.h"
#include <shoal/base/arrays.h>

// What the rest of the program reads from finite element functions.
namespace shoal::fem {

/// Weighted sums of a function's local unknowns.
class Readings {
public:
  /// The mean over each owned cell of the grid.
  static Readings cell_means(const Spaces &spaces);
  /// The value at each of its owned nodes.
  static Readings node_values(const Spaces &spaces);
  /// One value.
  static Readings point_value(const Spaces &spaces, Index cell, Vec2 point);

  Index size() const { return rows.size(); }
  /// Of the function that is at(i) at unknown i.
  template <typename At> auto read(Index row, const At &at) const {
    decltype(at(0)) sum{};
    for (Index entry = rows.start[row]; entry < rows.start[row + 1]; ++entry)
      sum += weights[entry] * at(rows.entries[entry]);
    return sum;
  }

private:
  void add_value(const Spaces &spaces, Index cell, const dealii::Point<2> &unit);

  Lists rows;
  std::vector<double> weights;
};

/// The water through DataOut, for a degree of 2 or more.
Patches make_patches(const Spaces &spaces, const VectorType &elevation, const VectorType &depth,
                     const VectorType &discharge);

enum class Norms { l2, l2_and_h1, all };

/// By VectorTools, on a cartesian mesh. A scalar function is compared with the first component of `exact`. Collective.
ErrorNorms error_norms(const Spaces &spaces, const Space &space, const VectorType &function,
                       const std::function<Vec2(Vec2)> &exact, Norms wanted);

} // namespace shoal::fem
