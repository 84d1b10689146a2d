#include "studies/point_functional.h"
#include "base/dense.h"

namespace shoal {
namespace {

/// The amplitude is the part of the fit along its own direction, and the fit is the inverse of the basis's Gram matrix
/// times the level's moments.
std::function<double(double)> weight_of_amplitude(const QuantityOfInterest &quantity, const Tally &tally) {
  const HarmonicSettings &analysis = *quantity.harmonics;
  const std::vector<double> fit = tally.fit();
  const std::size_t n = fit.size();
  const double span = tally.seen.to - tally.seen.from;
  constexpr double samples_per_radian = 200;
  const double fastest = std::ranges::max(analysis.constituents, {}, &Constituent::frequency).frequency;
  const double samples = std::ceil(samples_per_radian * std::max(fastest * span, 1.));
  std::vector<double> gram(n * n);
  for (double sample = 0.5; sample < samples; ++sample) {
    const std::vector<double> basis = analysis.basis(tally.seen.from + span * sample / samples);
    for (std::size_t k = 0; k < n * n; ++k) gram[k] += span / samples * basis[k / n] * basis[k % n];
  }
  invert(gram, n);
  const std::size_t cosine = 1 + 2 * quantity.constituent;
  const Vec2 direction = tally.value() > 0 ? Vec2{fit[cosine], fit[cosine + 1]} / tally.value() : Vec2{1, 0};
  return [&analysis, gram, direction, cosine](double time) {
    const std::vector<double> basis = analysis.basis(time);
    double sum = 0;
    for (std::size_t k = 0; k < basis.size(); ++k)
      sum += basis[k] * dot(direction, {gram[k * basis.size() + cosine], gram[k * basis.size() + cosine + 1]});
    return sum;
  };
}

} // namespace

Linearised linearised(const QuantityOfInterest &quantity, const Tally &tally, Vec2 point, double datum) {
  using enum QuantityOfInterest::Kind;
  const Interval event{tally.event_time, tally.event_time};
  switch (quantity.kind) {
  case peak_level: return {{point, event, tally.value() - datum, false, tally.seen}};
  case peak_speed: return {{point, event, tally.value(), true, tally.seen}};
  case final_level: return {{point, {tally.seen.to, tally.seen.to}, tally.value() - datum}};
  case mean_level:
    return {{point, tally.seen, tally.value() - datum, false, {}, [span = tally.seen.to - tally.seen.from](double) {
               return 1 / span;
             }}};
  case amplitude: return {{point, tally.seen, tally.value(), false, {}, weight_of_amplitude(quantity, tally)}};
  // Water that has risen further since the start arrives sooner.
  case arrival_time:
    return {{point, event, tally.first + quantity.threshold - datum},
            -1 / tally.rate_at_arrival,
            PointFunctional{point, {tally.seen.from, tally.seen.from}, tally.first - datum}};
  case peak_discharge:
  case volume:
  case flooded_area: break;
  }
  throw std::logic_error("the quantity '" + quantity.name + "' is not one of a gauge");
}

} // namespace shoal
