#include "adcirc/translation.h"
#include "base/tolerances.h"
#include <shoal/base/text.h>
#include <shoal/output/observer.h>

#include <fmt/format.h>

#include <numeric>

namespace shoal::adcirc {

std::string Translation::field(const std::string &name, const std::vector<Index> &points,
                               const std::vector<double> &values) {
  if (std::equal(values.begin() + 1, values.end(), values.begin())) return fmt::format("{}", values[0]);
  std::string table = "x,y,value\n";
  for (std::size_t i = 0; i < points.size(); ++i)
    table += csv_row(std::array{deck.mesh.points[points[i]].x, deck.mesh.points[points[i]].y, values[i]});
  return add_text(name + ".csv", std::move(table));
}

std::string Translation::nodal_field(const std::string &name, const std::vector<double> &values) {
  std::vector<Index> all(values.size());
  std::iota(all.begin(), all.end(), 0);
  return field(name, all, values);
}

std::vector<double> Translation::attribute(const std::string &name) const {
  const auto found = deck.attributes.find(name);
  return found != deck.attributes.end() ? found->second : std::vector<double>();
}

std::string Translation::add_constituent(const std::string &section, const Constituent &constituent,
                                         std::vector<std::string> &used) {
  std::string name = constituent.name;
  while (std::count(used.begin(), used.end(), folded(name)) > 0) name += "_" + std::to_string(used.size());
  used.push_back(folded(name));
  // All are set, since a date would otherwise give them.
  const std::string own = section + "/" + name;
  set(own + "/Frequency", constituent.frequency);
  set(own + "/Nodal factor", constituent.nodal_factor);
  set(own + "/Equilibrium argument", constituent.argument / degree);
  return name;
}

double Translation::settling_time() const {
  return deck.nramp < 2 ? 0 : std::max(std::floor(deck.ramps[2] / deck.step + time_round_off), 0.) * deck.step;
}

// ADCIRC's ramps count from 0 on a clock that starts at STATIM. While the rivers settle, and for ten steps more, it
// holds back all else.
Ramp Translation::ramp_of(Force force) const {
  const auto place = static_cast<std::size_t>(force);
  const double duration = deck.ramps[place < deck.ramps.size() ? place : 0];
  if (deck.nramp == 0 || duration < 1e-6 * seconds_per_day) return {};
  if (force == Force::weather && deck.nramp == 8) return {deck.ramps[8] - deck.statim, duration};
  const double delay = force != Force::rivers && settling_time() > 0 ? settling_time() + 10 * deck.step : 0;
  return {delay - deck.statim, duration};
}

void Translation::set_ramp(const std::string &prefix, Force force, Ramp fallback) {
  const Ramp ramp = ramp_of(force);
  if (ramp.duration != fallback.duration) set(prefix + " time", ramp.duration, "DRAMP");
  if (ramp.start != fallback.start && ramp.duration > 0) set(prefix + " start", ramp.start);
}

} // namespace shoal::adcirc
