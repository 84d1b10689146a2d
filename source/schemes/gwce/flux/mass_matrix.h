#pragma once

#include "explicit/nodes/nodal_balance.h"

namespace shoal::gwce {

/// The consistent mass matrix, by rows. Unlike a sweep over the triangles, a product with it scatters nothing.
class MassMatrix {
public:
  MassMatrix(const Triangles &triangles, const NodalBalance &balance);
  /// After a triangle's coupling has changed.
  void update(Index triangle);

  /// One pass of Chebyshev's iteration for (M + B) x = load, with B diagonal:
  ///   direction = keep direction + take scale (load - (M + B) x),   next = x + direction.
  struct Pass {
    const Column &load, &x;
    /// 1 / (M_L + B), and 0 where x is held.
    const Column &scale;
    Column &direction, &next;
    double keep, take;
  };
  void iterate(const Pass &pass) const { kernels.iterate(*this, pass); }

  /// The entries off the diagonal. Those of a batch of rows lie together: its first entries, then its second, and so
  /// on.
  std::vector<Index> first_entry{0};
  Array<Index> columns;
  Column entries;

  struct Kernels {
    void (*iterate)(const MassMatrix &, const Pass &);
  };

private:
  void fill_row(Index node);

  const Triangles &triangles;
  const NodalBalance &balance;
  Kernels kernels;
};

} // namespace shoal::gwce
