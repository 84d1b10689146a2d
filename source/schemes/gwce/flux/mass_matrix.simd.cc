#include "schemes/gwce/flux/mass_matrix.h"
#include "base/simd.h"

namespace shoal::simd {
namespace {

using gwce::MassMatrix;

// M x = M_L x - sum_j m_ij (x_i - x_j).
void iterate(const MassMatrix &matrix, const MassMatrix::Pass &pass) {
  for (Index i = 0; i < pass.x.size(); i += lanes) {
    const Real own = load(pass.x, i);
    Real residual = load(pass.load, i);
    for (Index at = matrix.first_entry[i / batch] + i % batch; at < matrix.first_entry[i / batch + 1]; at += batch)
      residual += load(matrix.entries, at) * (own - gather(pass.x, &matrix.columns[at]));
    const Real scale = load(pass.scale, i);
    const Real direction =
        scale > 0. ? pass.keep * load(pass.direction, i) + pass.take * (scale * residual - own) : zero;
    store(pass.direction, i, direction);
    store(pass.next, i, own + direction);
  }
}

} // namespace

template <> MassMatrix::Kernels compiled<MassMatrix::Kernels, this_target>() { return {iterate}; }

} // namespace shoal::simd
