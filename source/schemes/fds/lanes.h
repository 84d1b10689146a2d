#pragma once

// For *.simd.cc files only.

#include "explicit/kernel_parts.h"
#include "schemes/fds/kernels.h"

namespace shoal::simd {
namespace {

using fds::Tables;

/// As Equations::flow_depth, from place i on.
SHOAL_INLINE Real flow_depth(const Tables &tables, Index i) {
  return tables.equations.finite_amplitude ? load(tables.depth, i)
                                           : max(tables.equations.still_level - tables.datum - load(tables.bed, i), 0.);
}

} // namespace
} // namespace shoal::simd
