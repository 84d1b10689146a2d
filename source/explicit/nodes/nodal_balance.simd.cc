#include "explicit/nodes/nodal_balance.h"
#include "explicit/kernel_parts.h"

namespace shoal::simd {
namespace {

/// For a linear triangle (M_L - M) x is weight / 4 * (3 x_i - sum x).
template <bool HasStiffness>
void defect(const Triangles &triangles, NodalBalance &balance, const Column &x, Column &target, bool record) {
  for (Index t = 0; t < triangles.size(); t += lanes) {
    const TriangleBatch cell(triangles, t);
    const auto [x0, x1, x2] = cell.corner_values(x);
    const Real coupling = 0.25 * cell.weight * load(balance.coupling, t);
    Real gain1 = coupling * (2. * x1 - x0 - x2);
    Real gain2 = coupling * (2. * x2 - x0 - x1);
    if constexpr (HasStiffness) {
      const Vector flux = cell.area() * load(balance.stiffness, t) * cell.gradient(x0, x1, x2);
      gain1 -= dot(cell.d1, flux);
      gain2 -= dot(cell.d2, flux);
    }
    cell.hand_out(target, gain1, gain2);
    if (!record) continue;
    store(balance.gain1, t, load(balance.gain1, t) + gain1);
    store(balance.gain2, t, load(balance.gain2, t) + gain2);
  }
}

void defect(const Triangles &triangles, NodalBalance &balance, const Column &x, Column &target, bool record) {
  (balance.stiffness.empty() ? defect<false> : defect<true>)(triangles, balance, x, target, record);
}

void find_overdrawn(const Column &mass, const Column &depth, const Column &net, Index count,
                    std::vector<Index> &nodes) {
  // A lack within round-off of the depth or of the outflow is none.
  constexpr double spare_depth = 1e-18;
  constexpr double spare_part = 1e-14;
  for (Index i = 0; i < count; i += lanes) {
    const Real own = load(mass, i);
    const Real left = own * (load(depth, i) + spare_depth) + (1 - spare_part) * load(net, i);
    for_lanes(bits((left < 0.) & (own > 0.)), [&](Index lane) { nodes.push_back(i + lane); });
  }
}

} // namespace

template <> NodalBalance::Kernels compiled<NodalBalance::Kernels, this_target>() { return {defect, find_overdrawn}; }

} // namespace shoal::simd
