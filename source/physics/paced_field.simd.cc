#include "physics/paced_field.h"
#include "base/dispatch.h"

namespace shoal::simd {
namespace {

// The compiler vectorises it.
void add_multiple(double factor, const double *values, Range range, double *__restrict target) {
  for (std::size_t i = range.begin; i < range.end; ++i) target[i] += factor * values[i];
}

} // namespace

template <> ColumnKernels compiled<ColumnKernels, Target::SHOAL_TARGET>() { return {add_multiple}; }

} // namespace shoal::simd
