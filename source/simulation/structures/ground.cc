#include "simulation/structures/ground.h"
#include "mesh/generators/open_ground.h"
#include "physics/terrain/survey.h"

namespace shoal {

MovingBed::MovingBed(const Problem &problem, const Places &places, double time) : problem(problem), places(places) {
  for (Index place = 0; place < places.size(); ++place)
    unmoved.push_back(places.are_nodes ? problem.node_bed(places.grid, place) : problem.cell_bed(places.grid, place));
  beds = unmoved;
  if (!problem.structures->bed_change) return;
  change = problem.structures->bed_change->sweep_over(places.points);
  move_to(beds_at(time));
}

std::vector<double> MovingBed::beds_at(double time) const {
  std::vector<double> result = unmoved;
  if (change) change(time, 1, 0, places.size(), result.data());
  // Point by point, a value that is not finite is refused.
  for (Index place = 0; place < result.size(); ++place)
    if (!change || !std::isfinite(result[place])) result[place] += problem.bed_change(places.points[place], time);
  return result;
}

void MovingBed::move_to(std::vector<double> next) {
  if (!mpi::any(next != beds)) return;
  beds = std::move(next);
  places.stores.move_bed(beds);
  places.stores.settle();
}

void MovingBed::before_step(Interval step) {
  at_end = beds_at(step.to);
  std::vector<double> meanwhile = beds;
  const double lead = places.stores.bed_lead();
  for (Index place = 0; place < beds.size(); ++place) meanwhile[place] += lead * (at_end[place] - beds[place]);
  move_to(std::move(meanwhile));
}

void MovingBed::after_step() { move_to(std::move(at_end)); }

namespace {

/// A saved place has the flooded part's wetness, then any passages, and last what a subgrid terrain adds.
constexpr unsigned saved_wetness = 2, saved_passages = 2, saved_subgrid = 3;

} // namespace

Soaking::Soaking(const Problem &problem, const Places &places, Ledger &ledger, const SavedState *saved)
    : taken(places.n_owned), held_back(places.n_owned), problem(problem), law(*problem.structures->infiltration),
      places(places), ledger(ledger), rainfall(problem.rainfall, places.points, problem.start_time),
      rain(places.n_owned), parts(places.size()) {
  const Block *block = saved == nullptr ? nullptr : places.are_nodes ? &saved->nodes : &saved->cells;
  const bool has_pools = places.pooled != nullptr;
  const bool has_patches = has_pools && law.varies_in_space();
  for (Index place = 0; place < places.n_owned; ++place) {
    Plot &plot = plots.emplace_back(Plot{
        .soils = has_patches ? law.soils_of(places.points[place], probes_of(CellOutline(places.grid, place).ring()))
                             : law.soils_of(places.points[place], {}),
        .flooded_part = has_pools && law.drains_ponds() ? 0. : 1.});
    if (block == nullptr || block->width == 0) continue;
    const double *values = (*block)[place];
    plot.flooded = {values[0], values[1]};
    const unsigned subgrid = block->width - (has_pools ? saved_subgrid : 0);
    if (subgrid > saved_wetness) std::tie(taken[place], held_back[place]) = std::pair(values[2], values[3]);
    if (!has_pools) continue;
    plot.unflooded = {values[subgrid], values[subgrid + 1]};
    plot.flooded_part = values[subgrid + 2];
  }
}

void Soaking::save(SavedState &state, bool with_passages) const {
  Block &block = places.are_nodes ? state.nodes : state.cells;
  const unsigned subgrid = saved_wetness + (with_passages ? saved_passages : 0);
  block = Block(places.size(), subgrid + (places.pooled != nullptr ? saved_subgrid : 0));
  for (Index place = 0; place < places.n_owned; ++place) {
    const Plot &plot = plots[place];
    std::ranges::copy(std::array{plot.flooded.depth, plot.flooded.age}, block[place]);
    if (with_passages) std::ranges::copy(std::array{taken[place], held_back[place]}, block[place] + saved_wetness);
    if (places.pooled != nullptr)
      std::ranges::copy(std::array{plot.unflooded.depth, plot.unflooded.age, plot.flooded_part},
                        block[place] + subgrid);
  }
  places.exchange.update(block.values.data(), block.width);
}

void Soaking::Plot::flood(double part) {
  if (part <= flooded_part) return;
  const double added = 1 - std::exchange(flooded_part, part) / part;
  flooded = {std::lerp(flooded.depth, unflooded.depth, added), std::lerp(flooded.age, unflooded.age, added)};
}

double Soaking::capacity(const Plot &plot, const Infiltration::Wetness &wetness, double span, double rain) const {
  double sum = 0;
  for (const auto &[soil, part] : plot.soils) sum += part * law.capacity(soil, wetness, span, rain);
  return sum;
}

void Soaking::find_rain(Interval step) {
  std::ranges::fill(rain, 0);
  rainfall.add_mean((step.from + step.to) / 2, step, step.to - step.from, {0, places.n_owned}, rain.data());
}

void Soaking::before_step(Interval step) {
  if (problem.rainfall.is_zero()) return;
  find_rain(step);
  for (Index place = 0; place < places.n_owned; ++place) {
    parts[place] = 0;
    if (rain[place] <= 0) continue;
    Plot &plot = plots[place];
    const double span = step.to - step.from;
    // Rain joins standing water, which the ground takes first.
    const double wet = law.drains_ponds() ? places.wet_part(place) : 0;
    const double standing = wet > 0 ? places.open_depth(place) / wet : 0;
    const auto part = [&](double left) { return std::clamp(left / rain[place], 0., 1.); };
    plot.flood(wet);
    plot.flooded_capacity = capacity(plot, plot.flooded, span, rain[place]);
    plot.unflooded_capacity = plot.flooded_part < 1 ? capacity(plot, plot.unflooded, span, rain[place]) : 0;
    plot.flooded_intake = std::lerp(part(plot.flooded_capacity), part(plot.flooded_capacity - standing),
                                    wet > 0 ? wet / plot.flooded_part : 0);
    parts[place] = std::lerp(part(plot.unflooded_capacity), plot.flooded_intake, plot.flooded_part);
  }
  places.exchange.update(parts);

  places.stores.hold_back_rain(parts);
}

void Soaking::after_step(double span) {
  Sum of_rain;
  Sum of_water;
  for (Index place = 0; place < places.n_owned; ++place) {
    const double depth = law.drains_ponds() ? places.open_depth(place) : 0;
    const double area = places.open_area(place);
    if ((rain[place] <= 0 && depth <= 0) || area == 0) continue;
    Plot &plot = plots[place];
    const bool rains = rain[place] > 0;
    if (!rains) plot.flood(places.wet_part(place));
    const double wet = depth > 0 ? std::min(places.wet_part(place), plot.flooded_part) : 0;
    const double room = rains ? plot.flooded_capacity : capacity(plot, plot.flooded, span, 0);
    if (rains && plot.flooded_part < 1)
      law.soak(plot.soils[0].soil, plot.unflooded, std::min(plot.unflooded_capacity, rain[place]), span, rain[place]);
    const double fallen = parts[place] * rain[place];
    const double intake = rains ? plot.flooded_intake * rain[place] : 0;
    const double standing = std::max(std::min(depth, wet * (room - intake)), 0.);
    if (standing > 0) places.stores.pour(place, -standing * (area / places.areas[place]));
    if (plot.flooded_part > 0 && (room > 0 || !law.drains_ponds()))
      law.soak(plot.soils[0].soil, plot.flooded, intake + standing / plot.flooded_part, span,
               std::max(rain[place], 0.));
    held_back[place] += area * fallen;
    taken[place] += area * standing;
    of_rain += area * fallen;
    of_water += area * standing;
  }
  places.stores.settle();
  ledger.rain += of_rain.value();
  ledger.infiltrated += of_rain.value() + of_water.value();
}

} // namespace shoal
