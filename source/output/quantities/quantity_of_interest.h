#pragma once

#include "output/gauges/harmonic_settings.h"
#include <shoal/output/settings.h>

namespace shoal {

/// A number that a case asks of its run: a subsection of `Quantities`.
struct QuantityOfInterest {
  enum class Kind {
    peak_level,
    final_level,
    mean_level,
    amplitude,
    arrival_time,
    peak_speed,
    peak_discharge,
    volume,
    flooded_area
  };

  QuantityOfInterest(const Section &section, const OutputSettings &output);
  /// Makes the peak level at a gauge.
  QuantityOfInterest(const OutputSettings &output, Index gauge);

  std::string unit() const;
  /// Returns its kind and its place in words, such as "peak level at quay".
  std::string meaning() const;
  /// Returns a text that changes whenever its definition does.
  std::string signature() const;

  Section section;
  std::string name;
  Kind kind = Kind::peak_level;
  /// The name of its gauge, cross-section, boundary or structure. It is empty if the whole mesh counts.
  std::string at;
  /// The gauge's place in the case's list, or no_index.
  Index gauge = no_index;
  /// The times that count. An amplitude has those of the harmonic analysis.
  Interval window{-infinity, infinity};
  /// The rise at which water has arrived, or the depth above which land is flooded [m].
  double threshold = 0;
  /// For an amplitude: the analysis, and the constituent's place in it.
  std::optional<HarmonicSettings> harmonics;
  std::size_t constituent = 0;
  std::optional<double> tolerance;

private:
  void find_gauge(const OutputSettings &output);
  void check_window() const;
  void find_constituent(const std::string &wanted, const OutputSettings &output);
};

/// Reads the section `Quantities`.
std::vector<QuantityOfInterest> read_quantities(const Section &section, const OutputSettings &output);
/// Gives a case that names no quantity the peak level at each gauge. It is an InputError if there is no gauge either.
void require_quantities(std::vector<QuantityOfInterest> &quantities, const OutputSettings &output);

/// Returns the place of the name in the list, where the letters' case counts only if it must; or else no_index.
Index place_of_name(const std::string &name, const std::vector<std::string> &names);

} // namespace shoal
