#pragma once

#include "fem/mesh/domain.h"

namespace shoal::fem {

/// Where a cell's unknowns and quadrature points stand in its saved row: in deal.II's order for a cell that is turned
/// like the grid's.
class Places {
public:
  explicit Places(const Domain &domain);

  Index of_dof(Index cell, Index k) const { return turns[domain.cells[cell].corners[0]].dofs[k]; }
  Index of_point(Index cell, Index q) const { return turns[domain.cells[cell].corners[0]].points[q]; }

private:
  struct Turn {
    std::vector<Index> dofs, points;
  };

  std::vector<Index> order_of(const Domain::Cell &cell, const std::vector<dealii::Point<2>> &points) const;

  const Domain &domain;
  std::array<Turn, 4> turns;
};

} // namespace shoal::fem
