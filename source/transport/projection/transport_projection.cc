// How `Transport` makes an interval's fluxes balance in every cell.

#include "transport/projection/mixed_projection.h"
#include "transport/projection/raviart_thomas.h"
#include "transport/transport.h"
#include <shoal/base/mpi.h>
#include <shoal/physics/water.h>

#include <boost/math/quadrature/gauss.hpp>

namespace shoal {

// A new matrix is costly. It is made when cells wet or dry, and now and then when depths are far from their weights.
void Transport::update_weights(const std::vector<double> &after, const Passages &passages) {
  constexpr double least_intervals = 32;
  constexpr double far_factor = 10;
  // Of the greatest depth. It bounds the matrix's condition.
  constexpr double least_weight = 1e-4;
  std::vector<double> wanted(grid.n_cells());
  const double floor = least_weight * std::max(problem.greatest_depth, problem.dry_depth);
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
    if (const double depth = (volumes[cell] + after[cell]) / (2 * grid.areas[cell]); depth > Water::negligible_depth)
      wanted[cell] = problem.as_published ? 1 : std::max(depth, floor);
  for (const Index face : boundary_faces)
    if (double &weight = wanted[grid.faces[face].cells[0]]; face_volumes[face] != 0 && weight == 0)
      weight = problem.as_published ? 1 : floor;
  for (const Passage &passage : passages.list)
    for (const auto &[cell, volume] : passage.taken)
      if (volume > Water::negligible_depth * grid.areas[cell]) wanted[cell] = std::max(wanted[cell], floor);
  grid.cell_exchange.update(wanted);
  const bool may_renew = ++intervals_on_weights > least_intervals;
  bool stale = false;
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
    stale = stale || (wanted[cell] > 0) != (weights[cell] > 0) ||
            (may_renew && (wanted[cell] > far_factor * weights[cell] || weights[cell] > far_factor * wanted[cell]));
  if (mpi::any(stale)) {
    weights = wanted;
    intervals_on_weights = 0;
    ++factorisations;
  }
  const auto renew = [&](auto &own) {
    if (intervals_on_weights == 0 || !own.is_prepared()) own.prepare(weights);
  };
  if (mixed) renew(*mixed);
  if (!mixed || !has_movement) renew(*projection);
}

const Column &Transport::mean_rise(double time) {
  const double middle = (start_time + time) / 2;
  if (!volume_sources)
    volume_sources.emplace(problem, std::vector(grid.centres.begin(), grid.centres.begin() + grid.n_owned_cells),
                           middle, Forcing::of_volume);
  const bool needs_water = volume_sources->has_responding_volume;
  const std::span<const Water> water = needs_water ? std::span(solver.observe()) : std::span<const Water>();
  volume_sources->update(
      middle, {start_time, time}, volume_sources->all(),
      [&](Index cell) { return needs_water ? water[cell] : Water{}; }, Forcing::of_volume);
  return volume_sources->rain;
}

void Transport::project(const std::vector<double> &after, double time, const Passages &passages) {
  const double span = time - start_time;
  const bool is_mixed = mixed && has_movement;
  if (is_mixed) mixed->start(face_volumes);
  std::vector<double> outflow(grid.n_cells());
  std::vector<bool> soaks(grid.n_cells());
  for (const Passage::Part &part : passages.held_back) soaks[part.cell] = true;
  for (Index cell = 0; cell < grid.n_owned_cells && is_mixed; ++cell)
    outflow[cell] = volumes[cell] - after[cell] + mixed->rain(cell);
  if (!is_mixed) {
    const Column &rise = mean_rise(time);
    for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
      outflow[cell] = volumes[cell] - after[cell] +
                      (after[cell] > 0 || soaks[cell] ? span * grid.areas[cell] * Forcing::entry(rise, cell) : 0);
  }
  for (const auto &[cell, volume] : passages.held_back) outflow[cell] -= volume;
  for (const Passage &passage : passages.list) {
    for (const auto &[cell, volume] : passage.given) outflow[cell] += volume;
    for (const auto &[cell, volume] : passage.taken) outflow[cell] -= volume;
  }
  const auto measure = [&](std::vector<double> &map) {
    map = projection->imbalance(face_volumes, outflow);
    const double relative = projection->relative(map, face_volumes);
    for (double &value : map) value /= span;
    return relative;
  };
  update_weights(after, passages);
  residual_before = std::max(residual_before, measure(map_values[imbalance_before]));
  defect = std::max(defect, is_mixed ? mixed->apply(*projection, face_volumes, outflow, after)
                                     : projection->apply(face_volumes, outflow, after));
  residual_after = std::max(residual_after, measure(map_values[imbalance_after]));
}

double Transport::projection_error(const std::function<Vec2(Vec2, double)> &exact_discharge) {
  if (!projects || last_span == 0) return not_a_number;
  const auto moved = [&](Vec2 point) {
    const auto integral = [&](double Vec2::*part) {
      return boost::math::quadrature::gauss<double, 7>::integrate(
          [&](double time) { return exact_discharge(point, time).*part; }, start_time - last_span, start_time);
    };
    return Vec2{integral(&Vec2::x), integral(&Vec2::y)};
  };
  double sum = 0;
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
    sum += mixed ? mixed->miss(cell, moved) : raviart_thomas_miss(grid, cell, balanced_volumes, moved);
  return std::sqrt(mpi::sum(sum)) / last_span;
}

} // namespace shoal
