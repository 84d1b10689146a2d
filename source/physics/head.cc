#include "physics/head.h"
#include "base/dispatch.h"
#include "input/coordinates/georeference.h"
#include <shoal/base/mpi.h>
#include <shoal/physics/problem.h>

namespace shoal {

SampledHead::SampledHead(const Problem &problem, const std::vector<Vec2> &points,
                         std::shared_ptr<SampledWeather> weather)
    : problem(problem), kernels(simd::kernels<ColumnKernels>()) {
  if (problem.weather && problem.weather->has_pressure)
    this->weather = weather ? std::move(weather) : std::make_shared<SampledWeather>(problem, points);
  if (problem.pressure) {
    pressure.emplace(*problem.pressure, points);
    one_pressure.resize(points.size());
  }
  if (problem.potential.empty()) return;
  const auto globe = Georeference::of_globe(problem.top.where(), problem.top.context());
  for (std::size_t i = 0; i < points.size(); ++i) {
    const TidalPotential::Terms own = TidalPotential::place_terms(globe.from_mesh(points[i]));
    std::vector<double> terms(own.begin(), own.end());
    for (const Vec2 load : problem.potential.load_phasors(points[i])) terms.insert(terms.end(), {load.x, load.y});
    place_terms.resize(terms.size());
    for (std::size_t k = 0; k < terms.size(); ++k) place_terms[k].push_back(terms[k]);
  }
}

void SampledHead::set_time(double time) {
  if (std::exchange(now, time) == time) return;
  head_per_pressure = problem.atmosphere.ramp(time) / (problem.atmosphere.water_density * problem.equations.gravity);
  if (place_terms.empty()) return;
  const TidalPotential::Terms own = problem.potential.time_terms(time);
  time_terms.assign(own.begin(), own.end());
  problem.potential.load_turns(time, load_turns);
  for (const Vec2 turn : load_turns) time_terms.insert(time_terms.end(), {turn.x, turn.y});
  const double ramp = problem.potential.ramp.or_else(problem.own_ramp())(time);
  for (double &term : time_terms) term *= -ramp;
}

double SampledHead::of_pressure(Index i, double time) {
  set_time(time);
  const double reference = problem.atmosphere.reference_pressure;
  if (weather) return head_per_pressure * (weather->at(i, time).pressure - reference);
  if (!pressure) return 0;
  one_pressure[i] = -reference;
  pressure->add(time, 1, {i, i + 1}, one_pressure);
  return head_per_pressure * one_pressure[i];
}

double SampledHead::at(Index i, double time) {
  double head = of_pressure(i, time);
  for (std::size_t k = 0; k < place_terms.size(); ++k) head += time_terms[k] * place_terms[k][i];
  return head;
}

void SampledHead::find(double time, Range range, Column &heads) {
  set_time(time);
  if (weather) weather->find_pressure(time, head_per_pressure, range, heads);
  else
    std::fill(heads.begin() + range.begin, heads.begin() + range.end,
              pressure ? -problem.atmosphere.reference_pressure : 0);
  if (pressure && !weather) {
    pressure->add(time, 1, range, heads);
    for (Index i = range.begin; i < range.end; ++i) heads[i] *= head_per_pressure;
  }
  for (std::size_t k = 0; k < place_terms.size(); ++k)
    if (time_terms[k] != 0) kernels.add_multiple(time_terms[k], place_terms[k].data(), range, heads.data());
}

double Problem::head(Vec2 point, double time) const { return has_head() ? SampledHead(*this, {point}).at(0, time) : 0; }

InverseBarometer::InverseBarometer(const Section &section, bool is_predicted)
    : section(section), is_predicted(is_predicted),
      is_on(section.flag("Inverse barometer", is_predicted,
                         "For a type that gives a level: it rises as the air's pressure falls below the reference. By "
                         "default it is true for tide and absorbing.")) {}

BoundaryCondition::Rule InverseBarometer::added_to(BoundaryCondition::Rule rule, const std::vector<BoundarySite> &sites,
                                                   const Problem &problem) const {
  if (!is_on || (is_predicted && !problem.has_pressure())) return rule;
  if (!problem.has_pressure())
    section.fail("Inverse barometer", "needs the air's pressure, but the case has none. Give it, or remove this.");
  std::vector<Vec2> points;
  for (const BoundarySite &site : sites) points.push_back(site.point);
  // No weather lifts the sea by more [m].
  constexpr double greatest_rise = 3;
  const auto is_far_from_reference = [&](Vec2 point) {
    return std::abs((*problem.pressure)(point, problem.start_time) - problem.atmosphere.reference_pressure) >
           greatest_rise * problem.atmosphere.water_density * problem.equations.gravity;
  };
  if (problem.pressure && mpi::any(std::ranges::any_of(points, is_far_from_reference)))
    problem.top.subsection("Physics").fail(
        "Atmospheric pressure", "is more than 3 m of water from 'Reference pressure' on an open boundary, which would "
                                "rise or fall by that. Give both in Pa, or set its 'Inverse barometer = false'.");
  return [rule = std::move(rule), head = std::make_shared<SampledHead>(problem, points)](
             double time, std::span<const Water> inside, std::span<Prescription> result) {
    rule(time, inside, result);
    for (Index i = 0; i < result.size(); ++i) result[i].elevation -= head->of_pressure(i, time);
  };
}

} // namespace shoal
