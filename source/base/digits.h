#pragma once

#include <cstddef>

namespace shoal {

/// So many digits always fit an `unsigned`.
constexpr std::ptrdiff_t most_quick_digits = 9;

/// Reads up to that many digits into `whole`, and returns where it stopped. Most numbers in a mesh are whole, and this
/// reads them several times sooner than std::from_chars reads a double.
inline const char *read_digits(const char *first, const char *end, unsigned &whole) {
  const char *at = first;
  for (whole = 0; at != end && *at >= '0' && *at <= '9' && at - first < most_quick_digits; ++at)
    whole = 10 * whole + (*at - '0');
  return at;
}

} // namespace shoal
