/// Small dense matrices.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>

namespace shoal {

/// Inverts a small symmetric positive definite matrix of n rows in place, by Gauss and Jordan's elimination.
/// `a` holds it row by row. False if it is singular to working precision, and `a` is then spoilt.
inline bool invert(std::span<double> a, std::size_t n) {
  double largest = 0;
  for (std::size_t k = 0; k < n; ++k) largest = std::max(largest, a[k * n + k]);
  for (std::size_t k = 0; k < n; ++k) {
    if (!(a[k * n + k] > 1e-14 * largest)) return false;
    const double scale = 1 / a[k * n + k];
    a[k * n + k] = 1;
    for (std::size_t j = 0; j < n; ++j) a[k * n + j] *= scale;
    for (std::size_t i = 0; i < n; ++i) {
      if (i == k) continue;
      const double factor = a[i * n + k];
      a[i * n + k] = 0;
      for (std::size_t j = 0; j < n; ++j) a[i * n + j] -= factor * a[k * n + j];
    }
  }
  return true;
}

} // namespace shoal
