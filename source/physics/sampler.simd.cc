#include "base/dispatch.h"
#include "physics/sampler_kernels.h"

namespace shoal::simd {
namespace {

// The compiler vectorises it.
void add_multiple(double factor, const double *values, Range range, double *__restrict target) {
  for (std::size_t i = range.begin; i < range.end; ++i) target[i] += factor * values[i];
}

} // namespace

template <> SamplerKernels compiled<SamplerKernels, Target::SHOAL_TARGET>() { return {add_multiple}; }

} // namespace shoal::simd
