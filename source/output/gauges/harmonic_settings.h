#pragma once

#include <shoal/input/parameters.h>
#include <shoal/physics/tides.h>

namespace shoal {

/// The section `Output/Harmonics`.
struct HarmonicSettings {
  explicit HarmonicSettings(const Section &own);

  /// Returns the functions that are fitted: 1, and the cosine and the sine of each constituent.
  std::vector<double> basis(double time) const;

  std::vector<Constituent> constituents;
  /// Of the record that they are fitted to [s].
  double start, end;
};

} // namespace shoal
