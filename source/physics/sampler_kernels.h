#pragma once

#include <shoal/base/arrays.h>

namespace shoal {

struct SamplerKernels {
  /// target += factor * values. The range need not be whole batches.
  void (*add_multiple)(double factor, const double *values, Range range, double *target);
};

} // namespace shoal
