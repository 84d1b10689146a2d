#include "output/quantities/tally.h"
#include "base/dense.h"

namespace shoal {

using Kind = QuantityOfInterest::Kind;

Tally::Tally(const QuantityOfInterest &quantity, std::span<const double> saved) : quantity(&quantity) {
  const std::size_t n = quantity.harmonics ? quantity.harmonics->basis(0).size() : 0;
  sums.resize(n * (n + 1));
  if (saved.empty()) return;
  auto next = saved.begin();
  for (double *number : numbers(*this)) *number = *next++;
  sums.assign(next, saved.end());
}

std::vector<double> Tally::save() const {
  std::vector<double> saved;
  for (const double *number : numbers(*this)) saved.push_back(*number);
  saved.insert(saved.end(), sums.begin(), sums.end());
  return saved;
}

void Tally::add_reading(double time, double signal) {
  if (time > last_time) add_piece({last_time, time}, last, signal);
  last_time = time;
  last = signal;
}

void Tally::add_piece(Interval step, double at_start, double at_end) {
  constexpr double first_steps = 32;
  ++steps;
  const Interval part{std::max(step.from, quantity->window.from), std::min(step.to, quantity->window.to)};
  if (!(part.from < part.to)) return;
  const auto fraction = [&](double time) { return (time - step.from) / (step.to - step.from); };
  const double from = std::lerp(at_start, at_end, fraction(part.from));
  const double to = std::lerp(at_start, at_end, fraction(part.to));
  if (std::isnan(first)) first = from;
  seen = {std::fmin(seen.from, part.from), part.to};
  integral += (part.to - part.from) * (from + to) / 2;
  if (quantity->harmonics) {
    // The readings themselves are fitted, so a signal that is a sum of the constituents comes back exactly.
    const double late = fraction((part.from + part.to) / 2);
    add_to_fit(step.from, at_start, (part.to - part.from) * (1 - late));
    add_to_fit(step.to, at_end, (part.to - part.from) * late);
  } else if (quantity->kind == Kind::arrival_time) {
    if (const double mark = first + quantity->threshold; std::isnan(event_time) && to > mark) {
      rate_at_arrival = (to - from) / (part.to - part.from);
      event_time = part.from + (mark - from) / rate_at_arrival;
    }
  } else {
    for (const auto &[time, signal] : {std::pair{part.from, from}, {part.to, to}}) {
      const double size = quantity->kind == Kind::peak_discharge ? std::abs(signal) : signal;
      if (!(size <= peak)) event_time = time;
      peak = std::fmax(peak, size);
      if (steps > first_steps) later_peak = std::fmax(later_peak, size);
    }
  }
}

bool Tally::peaks_in_first_steps() const {
  constexpr double least_overshoot = 0.01;
  const double start = quantity->kind == Kind::peak_discharge ? std::abs(first) : first;
  return (quantity->kind == Kind::peak_discharge || quantity->kind == Kind::peak_speed) &&
         std::isinf(quantity->window.from) && peak > (1 + least_overshoot) * start &&
         peak > (1 + least_overshoot) * later_peak;
}

void Tally::add_to_fit(double time, double signal, double weight) {
  const std::vector<double> basis = quantity->harmonics->basis(time);
  const std::size_t n = basis.size();
  for (std::size_t k = 0; k < n * n; ++k) sums[k] += weight * basis[k / n] * basis[k % n];
  for (std::size_t k = 0; k < n; ++k) sums[n * n + k] += weight * basis[k] * signal;
}

std::vector<double> Tally::fit() const {
  const std::size_t n = quantity->harmonics->basis(0).size();
  std::vector<double> inverse = sums;
  if (!invert(inverse, n)) return {};
  std::vector<double> coefficients(n);
  for (std::size_t k = 0; k < n * n; ++k) coefficients[k / n] += inverse[k] * sums[n * n + k % n];
  return coefficients;
}

double Tally::value() const {
  if (std::isnan(seen.from)) return not_a_number;
  switch (quantity->kind) {
  case Kind::final_level: return last;
  case Kind::mean_level: return integral / (seen.to - seen.from);
  case Kind::arrival_time: return event_time;
  case Kind::volume: return quantity->at.empty() ? last : integral;
  case Kind::amplitude: {
    const std::vector<double> all = fit();
    const std::size_t cosine = 1 + 2 * quantity->constituent;
    return all.empty() ? not_a_number : std::hypot(all[cosine], all[cosine + 1]);
  }
  case Kind::peak_level:
  case Kind::peak_speed:
  case Kind::peak_discharge:
  case Kind::flooded_area: break;
  }
  return peak;
}

} // namespace shoal
