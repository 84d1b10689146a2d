#include "schemes/gwce/flux/carried_momentum.h"

namespace shoal::gwce {

void CarriedMomentum::add_triangle(const FluxLayout &tables, Index t) {
  const NodalBalance &balance = tables.balance;
  const std::array gains{-balance.gain1[t] - balance.gain2[t], balance.gain1[t], balance.gain2[t]};
  const auto velocity = [&](Index k) {
    return Vec2{tables.u[tables.triangles.nodes[k][t]], tables.v[tables.triangles.nodes[k][t]]};
  };
  double given = 0;
  Vec2 momentum;
  for (Index k = 0; k < 3; ++k)
    if (gains[k] < 0) {
      given -= gains[k];
      momentum -= gains[k] * velocity(k);
    }
  for (Index k = 0; k < 3 && given > 0; ++k) {
    const Index i = tables.triangles.nodes[k][t];
    const double volume = tables.riding[t] * gains[k];
    if (!(volume > 0) || tables.mass[i] == 0) continue;
    if (arrivals[i].volume == 0) reached.push_back(i);
    arrivals[i].volume += volume;
    arrivals[i].lead += volume * (momentum / given - velocity(k));
  }
}

void CarriedMomentum::hand_over(FluxLayout &tables, Index n_triangles) {
  arrivals.resize(tables.mass.size());
  for (Index b = 0; b < n_triangles / batch; ++b)
    for (unsigned set = tables.rides[b]; set != 0; set &= set - 1)
      add_triangle(tables, b * batch + std::countr_zero(set));
  for (const Index i : reached) {
    const auto [volume, lead] = std::exchange(arrivals[i], {});
    // More water may have passed through a thin node than it holds.
    const Vec2 change = tables.along_walls(
        i, lead / std::max(tables.mass[i] * std::max(tables.surface[i].depth, tables.film[i]), volume));
    tables.u[i] += change.x;
    tables.v[i] += change.y;
    tables.surface[i].velocity += change;
  }
  reached.clear();
}

} // namespace shoal::gwce
