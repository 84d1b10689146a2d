#pragma once

#include <shoal/output/settings.h>
#include <shoal/physics/tides.h>

namespace shoal {

/// The published amplitude [m] and Greenwich lag [degrees] of one constituent at one gauge.
struct PublishedConstant {
  /// Their places in the case's gauges, and in the constituents that are fitted.
  std::size_t gauge, constituent;
  double amplitude, phase;
};

/// Reads 'Published' from the section Harmonics. The constituents that are not fitted are passed over.
std::vector<PublishedConstant> read_published_constants(const Section &harmonics, const std::vector<Gauge> &gauges,
                                                        const std::vector<Constituent> &fitted);

} // namespace shoal
