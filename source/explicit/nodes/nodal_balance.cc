#include "explicit/nodes/nodal_balance.h"
#include "base/dispatch.h"
#include <shoal/explicit/cell_geometry.h>

namespace shoal {

NodalBalance::NodalBalance(const Triangles &triangles, const Column &owned_mass, const Exchange &exchange)
    : gain1(triangles.size()), gain2(triangles.size()), net(owned_mass.size()), triangles(&triangles),
      mass(&owned_mass), exchange(&exchange), kernels(simd::kernels<Kernels>()), cut(owned_mass.size()) {
  around = Lists::collect(owned_mass.size(), [&](const auto &add) {
    for (Index t = 0; t < triangles.size(); ++t)
      for (Index k = 0; k < 3 && triangles.weight[t] > 0; ++k) add(triangles.nodes[k][t], 4 * t + k);
  });
  for (Index node = 0; node < owned_mass.size(); ++node)
    if (owned_mass[node] == 0 && around[node].size() > 0) ghosts.push_back(node);
}

void NodalBalance::add_defect(const Column &x, Column &target) { kernels.defect(*triangles, *this, x, target, false); }
void NodalBalance::move_defect(const Column &x) { kernels.defect(*triangles, *this, x, net, true); }

void NodalBalance::tally(Index n_triangles, double weight) {
  for (Index t = 0; t < n_triangles; ++t) {
    tally1[t] += weight * gain1[t];
    tally2[t] += weight * gain2[t];
  }
}

std::vector<double> NodalBalance::vertex_gains(const Grid &grid, Index cell, Index first) const {
  std::vector<double> sums(grid.cell_nodes[cell].size());
  const CellTriangles parts = triangles_of(grid, cell);
  for (Index t = 0; t < parts.count; ++t) {
    const auto &corner = parts.corners[t];
    sums[corner[0]] -= tally1[first + t] + tally2[first + t];
    sums[corner[1]] += tally1[first + t];
    sums[corner[2]] += tally2[first + t];
  }
  return sums;
}

void NodalBalance::scale_triangle(Index t) {
  const std::array<double, 3> before = gains(t);
  double given = 0;
  double withheld = 0;
  for (Index k = 0; k < 3; ++k) {
    given += std::max(-before[k], 0.);
    withheld += std::max(-before[k], 0.) * cut[triangles->nodes[k][t]];
  }
  if (withheld == 0) return;
  const auto after = [&](Index k) {
    return before[k] * (1 - (before[k] < 0 ? cut[triangles->nodes[k][t]] : withheld / given));
  };
  gain1[t] = after(1);
  gain2[t] = after(2);
  for (Index k = 0; k < 3; ++k) net[triangles->nodes[k][t]] += after(k) - before[k];
}

void NodalBalance::limit(const Column &depth, Index n_nodes, Index n_triangles) {
  // The first rounds count on a node's inflow, which a neighbour's cut may then shrink. Later ones do not, so they end.
  constexpr int trusting_rounds = 3;
  constexpr int most_rounds = 100;
  // A lack below this part of the outflow is round-off. A cut is a little deeper than needed, so that it leaves none.
  constexpr double round_off = 1e-14;
  constexpr double overcut = 1 + 1e-12;
  for (int round = 0; round < most_rounds; ++round) {
    overdrawn.clear();
    kernels.find_overdrawn(*mass, depth, net, n_nodes, overdrawn);
    bool can_cut = false;
    for (const Index node : overdrawn) {
      double taken = 0;
      double brought = 0;
      for (const Index entry : around[node])
        if (entry / 4 < n_triangles) {
          const double gain = gains(entry / 4)[entry % 4];
          (gain < 0 ? taken : brought) += std::abs(gain);
        }
      const double lack = -((*mass)[node] * depth[node] + net[node]);
      if (taken > 0 && lack > round_off * taken)
        cut[node] = std::min(1., (lack + (round < trusting_rounds ? 0 : brought)) / taken * overcut);
      can_cut = can_cut || cut[node] > 0;
    }
    if (!mpi::any(can_cut)) return;
    exchange->update(cut);
    for (const Index node : ghosts)
      if (cut[node] > 0) overdrawn.push_back(node);

    touched.clear();
    for (const Index node : overdrawn)
      for (const Index entry : around[node])
        if (entry / 4 < n_triangles) touched.push_back(entry / 4);
    std::sort(touched.begin(), touched.end());
    std::for_each(touched.begin(), std::unique(touched.begin(), touched.end()), [&](Index t) { scale_triangle(t); });
    for (const Index node : overdrawn) cut[node] = 0;
  }
}

} // namespace shoal
