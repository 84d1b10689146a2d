#include "physics/flow_terms.h"
#include "physics/head.h"
#include "physics/paced_field.h"
#include <shoal/physics/forcing.h>
#include <shoal/physics/problem.h>

#include <algorithm>

namespace shoal {
namespace {

/// column[i] = value(points[i]), which is found only once if the field is the same everywhere.
template <typename Value>
void fill(Column &column, const std::vector<Vec2> &points, Range range, const Field &field, const Value &value) {
  for (Index i = range.begin; i < range.end; ++i)
    column[i] = field.varies_in_space() || i == range.begin ? value(points[i]) : column[i - 1];
}

} // namespace

Forcing::Forcing(const Problem &problem, std::vector<Vec2> points, double time)
    : loses_momentum(!problem.rainfall.is_zero() && !problem.manufactured && problem.equations.finite_amplitude),
      problem(&problem), count(static_cast<Index>(points.size())),
      wind_times(record_times({problem.wind_x, problem.wind_y})) {
  sample_columns(points, time);
  if (problem.manufactured || problem.rainfall.varies_in_time())
    paced_rain = std::make_shared<PacedField>(problem.rainfall, points);
  if (wind_varies()) {
    paced_wind_x = std::make_shared<PacedField>(problem.wind_x, points);
    paced_wind_y = std::make_shared<PacedField>(problem.wind_y, points);
    wind_x = wind_y = Column(count, 0);
  }
  if (problem.weather) weather = std::make_shared<SampledWeather>(problem, points);
  if (problem.has_head()) heads = std::make_shared<SampledHead>(problem, points, weather);
  if (problem.shelter || problem.extra_drag) {
    flow_terms = std::make_shared<FlowTerms>(problem, points, weather);
    flow_terms->remember(*this, all(), time);
    followers = flow_terms->indices;
  }
  if (problem.manufactured || problem.friction_coefficient.varies_in_time() || problem.coriolis.varies_in_time())
    this->points = std::move(points);
  update_forces(time, {time, time}, all());
  update_rain(time, {time, time}, all());
  update_head(time, all());
}

void Forcing::sample_columns(const std::vector<Vec2> &places, double time) {
  const auto sample = [&](Column &column, const Field &field, bool needed) {
    if (!needed && field.is_zero()) return;
    column.resize(count);
    fill(column, places, all(), field, [&](Vec2 point) { return field.checked(point, time); });
  };
  const ExtraDrag *drag = problem->extra_drag.get();
  const bool turns = problem->metric.geographic && problem->equations.advection;
  const bool pushes = problem->manufactured || problem->has_wind() || (drag != nullptr && drag->is_linear());
  if (problem->friction.kind != FrictionLaw::Kind::none)
    sample(friction, problem->friction_coefficient,
           problem->friction.least_drag > 0 || (drag != nullptr && drag->changes_friction()));
  for (double &coefficient : friction)
    coefficient = problem->friction.prepared(coefficient, problem->equations.gravity);
  sample(coriolis, problem->coriolis, turns);
  if (turns) planetary = coriolis;
  sample(rain, problem->rainfall, problem->manufactured);
  sample(force_x, problem->wind_x, pushes);
  sample(force_y, problem->wind_y, pushes);
  sample(head, problem->pressure.value_or(Field()), problem->has_head());
  for (const Vec2 point : places) {
    // At the end of time, the ramp is 1.
    if (problem->has_wind() && !problem->weather && !wind_varies())
      steady_wind.push_back(problem->wind_stress(point, infinity));
    if (problem->metric.geographic) curvature.push_back(problem->metric.curvature(point));
  }
}

bool Forcing::wind_varies() const { return problem->wind_x.varies_in_time() || problem->wind_y.varies_in_time(); }

void Forcing::update_forces(double time, Interval step, Range range) {
  if (flow_terms) flow_terms->restore(*this, range);
  find_forces(time, step, range);
  if (flow_terms) flow_terms->remember(*this, range, time);
}

void Forcing::adjust(std::size_t k, Flow flow) { flow_terms->adjust(*this, k, flow); }

void Forcing::forget_flow() {
  std::copy(planetary.begin(), planetary.end(), coriolis.begin());
  if (flow_terms) flow_terms->restore(*this, all());
}

void Forcing::find_forces(double time, Interval step, Range range) {
  const Problem &p = *problem;
  if (!friction.empty() && p.friction_coefficient.varies_in_time())
    fill(friction, points, range, p.friction_coefficient,
         [&](Vec2 point) { return p.friction.prepared(p.friction_coefficient(point, time), p.equations.gravity); });
  if (p.coriolis.varies_in_time())
    fill(planetary.empty() ? coriolis : planetary, points, range, p.coriolis,
         [&](Vec2 point) { return p.coriolis(point, time); });
  if (force_x.empty()) return;
  const double ramp = p.atmosphere.ramp(time);
  if (weather) weather->find_stress(time, ramp, range, force_x, force_y);
  if (weather && !p.manufactured) return;
  for (Index i = range.begin; i < range.end; ++i) {
    Vec2 force = weather ? Vec2{force_x[i], force_y[i]} : steady_wind.empty() ? Vec2{} : ramp * steady_wind[i];
    if (p.manufactured) force += p.manufactured_source(points[i], time).momentum;
    force_x[i] = force.x;
    force_y[i] = force.y;
  }
  if (!wind_varies()) return;
  for_pieces(wind_times, wind_times.empty() ? Interval{time, time} : step, [&](double middle, double part) {
    // The stress of a table of velocities is cubic in time, so it takes Gauss's two points.
    const double shift = p.wind_is_velocity && !wind_times.empty() ? part * (step.to - step.from) / std::sqrt(12.) : 0;
    add_varying_wind(middle - shift, shift == 0 ? part : part / 2, range);
    if (shift != 0) add_varying_wind(middle + shift, part / 2, range);
  });
}

void Forcing::add_varying_wind(double time, double part, Range range) {
  const Atmosphere &air = problem->atmosphere;
  const double factor = part * air.ramp(time);
  if (!problem->wind_is_velocity) {
    paced_wind_x->add(time, factor / air.water_density, range, force_x);
    paced_wind_y->add(time, factor / air.water_density, range, force_y);
    return;
  }
  paced_wind_x->add(time, 1, range, wind_x);
  paced_wind_y->add(time, 1, range, wind_y);
  for (Index i = range.begin; i < range.end; ++i) {
    const Vec2 stress = air.stress({std::exchange(wind_x[i], 0), std::exchange(wind_y[i], 0)});
    force_x[i] += factor * stress.x;
    force_y[i] += factor * stress.y;
  }
}

void Forcing::update_rain(double time, Interval step, Range range) {
  const bool varies = problem->manufactured || problem->rainfall.varies_in_time();
  if (varies) find_rain(time, step, range);
  if (soaking.empty()) return;
  if (!varies && steady_rain.empty()) steady_rain = rain;
  for (Index i = range.begin; i < range.end; ++i) rain[i] = (1 - soaking[i]) * (varies ? rain[i] : steady_rain[i]);
}

void Forcing::find_rain(double time, Interval step, Range range) {
  const Problem &p = *problem;
  for (Index i = range.begin; i < range.end; ++i)
    rain[i] = p.manufactured ? p.manufactured_source(points[i], time).volume : 0;
  const std::span<const double> times = p.rainfall.times();
  for_pieces(times, times.empty() ? Interval{time, time} : step,
             [&](double middle, double part) { paced_rain->add(middle, part, range, rain); });
}

void Forcing::update_head(double time, Range range) {
  if (heads) heads->find(time, range, head);
}

} // namespace shoal
