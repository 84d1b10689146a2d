#include <shoal/explicit/kernel_parts.h>
#include <shoal/explicit/nodal_balance.h>

namespace shoal::simd {
namespace {

/// For a linear triangle (M_L - M) x is weight / 4 * (3 x_i - sum x).
void defect(const Triangles &triangles, NodalBalance &balance, const Column &x, Column &target, bool record) {
  for (Index t = 0; t < triangles.size(); t += lanes) {
    const TriangleBatch cell(triangles, t);
    const Real x0 = gather(x, cell.nodes[0]);
    const Real x1 = gather(x, cell.nodes[1]);
    const Real x2 = gather(x, cell.nodes[2]);
    const Real coupling = 0.25 * cell.weight * load(balance.coupling, t);
    const Real stiffness = 3. * cell.weight * load_or_zero(balance.stiffness, t);
    const Vector slope = cell.gradient(x0, x1, x2);
    const Real gain1 = coupling * (2. * x1 - x0 - x2) - stiffness * dot(cell.d1, slope);
    const Real gain2 = coupling * (2. * x2 - x0 - x1) - stiffness * dot(cell.d2, slope);
    cell.hand_out(target, gain1, gain2);
    if (!record) continue;
    store(balance.gain1, t, load(balance.gain1, t) + gain1);
    store(balance.gain2, t, load(balance.gain2, t) + gain2);
  }
}

void find_overdrawn(const Column &mass, const Column &depth, const Column &net, Index count,
                    std::vector<Index> &nodes) {
  for (Index i = 0; i < count; i += lanes) {
    const Real own = load(mass, i);
    const Real left = own * (load(depth, i) + 1e-18) + (1 - 1e-14) * load(net, i);
    for_lanes(bits((left < 0.) & (own > 0.)), [&](Index lane) { nodes.push_back(i + lane); });
  }
}

} // namespace

template <> NodalBalance::Kernels compiled<NodalBalance::Kernels, this_target>() { return {defect, find_overdrawn}; }

} // namespace shoal::simd
