#include "physics/sources/checked_sweep.h"
#include "physics/weather/weather.h"
#include <shoal/physics/forcing.h>
#include <shoal/physics/problem.h>

namespace shoal {
namespace {

unsigned parts_of(const SourceTerm::Traits &traits) {
  const bool is_of_momentum = traits.force || traits.linear_drag || traits.quadratic_drag || traits.friction;
  return (is_of_momentum ? Forcing::of_momentum : 0U) | (traits.volume ? Forcing::of_volume : 0U) |
         (traits.head ? Forcing::of_head : 0U);
}

void clear(Column &column, Range range) {
  if (!column.empty()) std::fill(column.begin() + range.begin, column.begin() + range.end, 0);
}

} // namespace

Forcing::Forcing(const Problem &problem, const std::vector<Vec2> &points, double time, Part parts)
    : Forcing(problem, points, time, parts, problem.sources.active) {}

Forcing::Forcing(const Problem &problem, const std::vector<Vec2> &points, double time, Part parts,
                 const std::vector<SourceTerms::Entry> &terms)
    : law(problem.friction), equations(problem.equations), count(static_cast<Index>(points.size())) {
  if ((parts & of_momentum) != 0) sample_coefficients(problem, points, time);
  // Of shoal's own terms, none that gives a volume reads the weather.
  const bool needs_weather = parts != of_volume || !problem.sources.from_plugins().empty();
  const SourceTerm::Sites sites{problem, points, time,
                                problem.weather && needs_weather ? sample_weather(problem, points) : nullptr};
  for (const SourceTerms::Entry &entry : terms)
    if ((parts_of(entry.traits) & parts) != 0) add_term(entry, sites, parts);
  has_quadratic_drag = !quadratic_drag.empty() || (!friction.empty() && law.kind != FrictionLaw::Kind::linear);
  has_drag = has_quadratic_drag || !friction.empty() || !linear_drag.empty();
  loses_momentum = !rain.empty() && !problem.manufactured && equations.finite_amplitude;
  // This finds the steady terms too.
  const unsigned later = std::exchange(changing, of_all);
  update_without_flow(time, all(), parts);
  changing = later;
}

void Forcing::sample_coefficients(const Problem &problem, const std::vector<Vec2> &points, double time) {
  const auto sample = [&](const Field &field, Column &column, std::optional<Sampler> &in_time) {
    Sampler sampler(field, points, time);
    column = sampler.at(time);
    if (field.varies_in_time()) in_time = std::move(sampler);
  };
  if (problem.has_friction()) sample(problem.friction_coefficient, friction, friction_in_time);
  for (double &coefficient : friction) coefficient = law.prepared(coefficient, equations.gravity);
  if (problem.has_rotation()) sample(problem.coriolis, coriolis, rotation_in_time);
  if (!problem.metric.geographic) return;
  if (equations.advection) planetary = coriolis;
  for (const Vec2 point : points) curvature.push_back(problem.metric.curvature(point));
}

void Forcing::add_term(const SourceTerms::Entry &entry, const SourceTerm::Sites &sites, Part parts) {
  const SourceTerm::Traits &traits = entry.traits;
  const auto make = [&](Column &column, bool is_written, Part part) {
    if (is_written && (parts & part) != 0) column.resize(count);
  };
  make(force_x, traits.force, of_momentum);
  make(force_y, traits.force, of_momentum);
  make(linear_drag, traits.linear_drag, of_momentum);
  make(quadratic_drag, traits.quadratic_drag, of_momentum);
  make(rain, traits.volume, of_volume);
  make(head, traits.head, of_head);
  if (traits.friction) plain_friction = friction;
  if (!traits.is_steady) changing |= parts_of(traits);
  has_changing_drag = has_changing_drag || (!traits.is_steady && (traits.linear_drag || traits.quadratic_drag));
  has_responding_volume = has_responding_volume || (traits.volume && traits.follows_flow);
  terms.push_back({traits, entry.term->is_implied() ? entry.term->bind(sites) : checked_sweep(entry, sites)});
}

SourceTerm::Columns Forcing::columns_for(const SourceTerm::Traits &traits, unsigned parts) {
  const auto of = [&](Column &column, bool is_written, Part part) -> double * {
    if (!is_written) return nullptr;
    if ((parts & part) != 0 && !column.empty()) return column.data();
    unwanted.resize(count);
    return unwanted.data();
  };
  return {of(force_x, traits.force, of_momentum),
          of(force_y, traits.force, of_momentum),
          of(linear_drag, traits.linear_drag, of_momentum),
          of(quadratic_drag, traits.quadratic_drag, of_momentum),
          of(friction, traits.friction, of_momentum),
          of(rain, traits.volume, of_volume),
          of(head, traits.head, of_head)};
}

void Forcing::update_coefficients(double time, Range range) {
  const auto resample = [&](Sampler &sampler, Column &column) {
    clear(column, range);
    sampler.add(time, 1, range, column.data());
  };
  if (rotation_in_time) resample(*rotation_in_time, planetary.empty() ? coriolis : planetary);
  if (!friction_in_time) return;
  Column &of_bed = plain_friction.empty() ? friction : plain_friction;
  resample(*friction_in_time, of_bed);
  for (Index i = range.begin; i < range.end; ++i) of_bed[i] = law.prepared(of_bed[i], equations.gravity);
}

void Forcing::evaluate(const SourceTerm::Now &now, unsigned parts) {
  const Range range = now.points;
  if ((parts & of_momentum) != 0) update_coefficients(now.time, range);
  parts &= changing | (infiltrated.empty() ? 0U : of_volume) | (friction_in_time ? of_momentum : 0U);
  if ((parts & of_momentum) != 0) {
    for (Column *column : {&force_x, &force_y, &linear_drag, &quadratic_drag}) clear(*column, range);
    if (!plain_friction.empty())
      std::copy(plain_friction.begin() + range.begin, plain_friction.begin() + range.end,
                friction.begin() + range.begin);
  }
  if ((parts & of_volume) != 0) clear(rain, range);
  if ((parts & of_head) != 0) clear(head, range);
  for (const auto &[traits, sweep] : terms)
    if ((parts_of(traits) & parts) != 0 && (now.flow || !traits.follows_flow)) sweep(now, columns_for(traits, parts));
}

} // namespace shoal
