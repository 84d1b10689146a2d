#include <shoal/physics/head.h>
#include <shoal/physics/problem.h>

namespace shoal {

SampledHead::SampledHead(const Problem &problem, std::vector<Vec2> points, std::shared_ptr<SampledWeather> weather)
    : problem(problem), points(std::move(points)) {
  if (problem.weather && problem.weather->has_pressure)
    this->weather = weather ? std::move(weather) : std::make_shared<SampledWeather>(problem, this->points);
  for (const Vec2 point : this->points) {
    if (problem.pressure && !problem.pressure->varies_in_time()) steady_pressures.push_back((*problem.pressure)(point));
    if (problem.potential.empty()) continue;
    places.push_back(TidalPotential::place_terms(point));
    for (const Vec2 load : problem.potential.load_phasors(point)) loads.push_back(load);
  }
}

void SampledHead::set_time(double time) {
  if (std::exchange(now, time) == time) return;
  head_per_pressure = problem.atmosphere.ramp(time) / (problem.atmosphere.water_density * problem.equations.gravity);
  if (places.empty()) return;
  const double ramp = problem.potential.ramp.or_else(problem.own_ramp())(time);
  time_terms = problem.potential.time_terms(time);
  problem.potential.load_turns(time, load_turns);
  for (double &term : time_terms) term *= ramp;
  for (Vec2 &turn : load_turns) turn = ramp * turn;
}

double SampledHead::of_field(Index i) const {
  if (!problem.pressure) return 0;
  const double pressure = steady_pressures.empty() ? (*problem.pressure)(points[i], now) : steady_pressures[i];
  return head_per_pressure * (pressure - problem.atmosphere.reference_pressure);
}

double SampledHead::of_tide(Index i) const {
  if (places.empty()) return 0;
  double sum = 0;
  for (std::size_t k = 0; k < time_terms.size(); ++k) sum -= places[i][k] * time_terms[k];
  for (std::size_t k = 0; k < load_turns.size(); ++k) sum -= dot(loads[i * load_turns.size() + k], load_turns[k]);
  return sum;
}

double SampledHead::of_pressure(Index i, double time) {
  set_time(time);
  return weather ? head_per_pressure * (weather->at(i, time).pressure - problem.atmosphere.reference_pressure)
                 : of_field(i);
}

double SampledHead::at(Index i, double time) {
  set_time(time);
  return of_pressure(i, time) + of_tide(i);
}

void SampledHead::find(double time, Range range, Column &heads) {
  set_time(time);
  if (weather) weather->find_pressure(time, head_per_pressure, range, heads);
  if (weather && places.empty()) return;
  for (Index i = range.begin; i < range.end; ++i) heads[i] = (weather ? heads[i] : of_field(i)) + of_tide(i);
}

InverseBarometer::InverseBarometer(const Section &section)
    : section(section),
      is_on(section.flag("Inverse barometer", false,
                         "For a type that gives a level: it rises as the air's pressure falls below the reference.")) {}

BoundaryCondition::Rule InverseBarometer::added_to(BoundaryCondition::Rule rule, const std::vector<BoundarySite> &sites,
                                                   const Problem &problem) const {
  if (!is_on) return rule;
  if (!problem.has_pressure())
    section.fail("Inverse barometer", "needs the air's pressure, but the case has none. Give it, or remove this.");
  std::vector<Vec2> points;
  for (const BoundarySite &site : sites) points.push_back(site.point);
  return [rule = std::move(rule), head = std::make_shared<SampledHead>(problem, points)](
             double time, std::span<const Water> inside, std::span<Prescription> result) {
    rule(time, inside, result);
    for (Index i = 0; i < result.size(); ++i) result[i].elevation -= head->of_pressure(i, time);
  };
}

} // namespace shoal
