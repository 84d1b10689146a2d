#include "physics/earthquake/earthquake.h"
#include "physics/earthquake/faults.h"

#include <algorithm>

namespace shoal {
namespace {

/// The uplift of all faults. A source may have thousands of them, so what does not change is worked out once.
class Rupture {
public:
  explicit Rupture(std::vector<Fault> given) : faults(std::move(given)) {
    std::ranges::stable_sort(faults, {}, &Fault::end);
  }

  double uplift(Vec2 point, double time) {
    if (time < end()) return sum_at(point, time);
    constexpr std::size_t most_kept = 2'000'000;
    if (final_uplifts.size() > most_kept) final_uplifts.clear();
    const auto [entry, is_new] = final_uplifts.try_emplace({point.x, point.y});
    return is_new ? entry->second = sum_at(point, time) : entry->second;
  }

  double end() const { return faults.back().end; }

  /// The corners of the uplift's course in time. A fault without a rise time gives one twice, which is a jump.
  std::vector<double> times() const {
    std::map<double, std::size_t> counts;
    for (const Fault &fault : faults)
      for (const double time : {fault.start, fault.end})
        counts[time] = std::max<std::size_t>(counts[time], fault.start == fault.end ? 2 : 1);
    std::vector<double> all;
    for (const auto &[time, count] : counts) all.insert(all.end(), count, time);
    return all;
  }

  /// In the order in which they come to rest.
  std::vector<Fault> faults;

private:
  double sum_at(Vec2 point, double time) const {
    double sum = 0;
    for (const Fault &fault : faults)
      if (const double part = fault.slipped(time); part > 0) sum += part * fault.uplift(point);
    return sum;
  }

  std::map<std::pair<double, double>, double> final_uplifts;
};

/// The uplift at fixed points as time goes on. Each fault is evaluated once, and kept apart only while it slips.
class RuptureSweep {
public:
  RuptureSweep(std::shared_ptr<Rupture> rupture, std::vector<Vec2> points)
      : rupture(std::move(rupture)), points(std::move(points)) {}

  const std::vector<double> &at(double time) {
    const std::vector<Fault> &faults = rupture->faults;
    if (settled.empty() || (n_settled > 0 && time < faults[n_settled - 1].end)) start_at(time);
    for (; n_settled < faults.size() && faults[n_settled].end <= time; ++n_settled) {
      add(n_settled, 1, settled);
      slipping.erase(n_settled);
    }
    present = settled;
    for (std::size_t k = n_settled; k < faults.size(); ++k)
      if (const double part = faults[k].slipped(time); part > 0) add(k, part, present);
    return present;
  }

private:
  void start_at(double time) {
    n_settled = time < rupture->end() ? 0 : rupture->faults.size();
    settled.assign(points.size(), 0);
    for (std::size_t i = 0; i < points.size() && n_settled > 0; ++i) settled[i] = rupture->uplift(points[i], time);
  }

  void add(std::size_t fault, double part, std::vector<double> &sum) {
    // Beyond 1 GB, a fault is evaluated again at each step.
    constexpr std::size_t most_kept = 125'000'000;
    std::vector<double> &uplifts = slipping[fault];
    for (std::size_t i = uplifts.size(); i < points.size(); ++i)
      uplifts.push_back(rupture->faults[fault].uplift(points[i]));
    for (std::size_t i = 0; i < points.size(); ++i) sum[i] += part * uplifts[i];
    if (slipping.size() * points.size() > most_kept) slipping.erase(fault);
  }

  std::shared_ptr<Rupture> rupture;
  std::vector<Vec2> points;
  /// The first faults have come to rest, with this uplift.
  std::size_t n_settled = 0;
  std::vector<double> settled, present;
  /// By fault: its whole uplift.
  std::map<std::size_t, std::vector<double>> slipping;
};

} // namespace

std::optional<Field> with_earthquake(const std::optional<Field> &change, const Section &section) {
  const Path file = section.file(
      "Faults", "A table of faults that move the bed by Okada's formulas. Its columns are longitude and latitude (or x "
                "and y) and depth of the middle of the upper edge, strike, dip, rake, length, width and slip, and "
                "optionally time and rise_time. The units are metres, degrees and seconds.");
  const double origin =
      section.only_if(section.is_set("Faults"), "there are no faults")
          .duration("Time", "0", "The time on the run's clock from which the table's times count [s].")
          .value_or(0);
  if (file.empty()) return change;
  std::vector<Fault> faults = read_faults(file.string(), section.where("Faults"), section.context());
  for (Fault &fault : faults) {
    fault.start += origin;
    fault.end += origin;
  }
  const auto rupture = std::make_shared<Rupture>(std::move(faults));
  const Field other = change.value_or(Field());

  Field::Source source{
      [=](Vec2 point, double time) { return other.checked(point, time) + rupture->uplift(point, time); }};
  source.varies_in_time = other.varies_in_time() || rupture->end() > section.context().start_time;
  if (source.varies_in_time && (!other.varies_in_time() || !other.times().empty())) {
    std::ranges::set_union(rupture->times(), other.times(), std::back_inserter(source.times));
    source.is_linear_in_time = !other.varies_in_time() || other.is_linear_in_time();
  }
  source.sweep_over = [=](const std::vector<Vec2> &points) -> Field::Sweep {
    return [=, sweep = RuptureSweep(rupture, points)](double time, double factor, Index begin, Index end,
                                                      double *target) mutable {
      const std::vector<double> &uplifts = sweep.at(time);
      for (Index i = begin; i < end; ++i) target[i] += factor * (other.checked(points[i], time) + uplifts[i]);
    };
  };
  return Field(source, section.where("Faults"), "Bed/Earthquake");
}

} // namespace shoal
