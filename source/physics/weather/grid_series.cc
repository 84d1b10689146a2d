#include "physics/weather/grid_series.h"

#include <fmt/core.h>

namespace shoal {
namespace {

/// A point this part of a spacing outside a lattice counts as on its edge.
constexpr double margin = 1e-4;

std::vector<Conversion> settle(std::vector<GriddedData> &components, const std::vector<FieldContext> &contexts) {
  std::vector<Conversion> conversions;
  for (std::size_t c = 0; c < components.size(); ++c) {
    if (!components[c].lattice || components[c].times.periods.empty())
      throw InputError(components[c].where(),
                       components[c].stated.unit.subject +
                           " is not given on a grid and in time. Pick another, or add a record.");
    conversions.push_back(components[c].settle(contexts[c]));
  }
  return conversions;
}

bool have_same_points(const Lattice &a, const Lattice &b) {
  return a.width == b.width && a.height == b.height &&
         norm(a.extent.lower - b.extent.lower) + norm(a.extent.upper - b.extent.upper) < 1e-5 * norm(a.extent.size());
}

} // namespace

GridSeries::GridSeries(std::vector<GriddedData> given, const std::vector<FieldContext> &contexts)
    : components(std::move(given)), conversions(settle(components, contexts)),
      line(components[0].times, components[0].where(), contexts[0]), placement(components[0], contexts[0]) {
  if (line.times.size() < 2) throw InputError(components[0].where(), "weather needs two records or more. Add one.");
  if (components.back().times.periods != components[0].times.periods)
    throw InputError(components.back().where(), components.back().stated.unit.subject + " needs the times of " +
                                                    components[0].stated.unit.subject +
                                                    ". Add the records that it lacks.");
  times = line.times;
  for (std::size_t k = 1; k + 1 < times.size(); ++k)
    if (line.times[k] == line.times[k - 1]) times[k] += sudden_part * (line.times[k + 1] - line.times[k]);
}

std::shared_ptr<const GridSeries::Record> GridSeries::record(std::size_t corner) const {
  const std::size_t k = line.piece_at[corner];
  if (const auto found = records.find(k); found != records.end()) return found->second;
  std::erase_if(records, [k](const auto &entry) { return entry.first + 2 < k || entry.first > k + 2; });
  const Timeline::Piece &piece = line.pieces[k];
  Record own{piece[0].record, components[0].lattice(piece[0].record), {}};
  const bool is_wind = components.size() == 2;
  for (std::size_t c = 0; c < components.size(); ++c) {
    const GriddedData &data = components[c];
    if (!have_same_points(*data.lattice(own.number), *own.lattice))
      throw InputError(data.where(), data.stated.unit.subject + " needs the grid of " +
                                         components[0].stated.unit.subject + ". Resample it to that.");
    const std::vector<double> values = read_piece(data, piece, Window::whole(*own.lattice));
    own.values.resize(values.size());
    for (std::size_t i = 0; i < values.size(); ++i) {
      const double value = own.values[i].*(c == 0 ? &Vec2::x : &Vec2::y) = conversions[c](values[i]);
      if (is_wind ? std::abs(value) > 500 : value < 3e4 || value > 1.2e5)
        throw InputError(data.where(), fmt::format("record {} of this weather has {} of {:g} in SI units. Correct its "
                                                   "unit, or mark the value as missing.",
                                                   own.number + 1, is_wind ? "a wind" : "a pressure", value));
    }
  }
  return records[k] = std::make_shared<const Record>(std::move(own));
}

std::shared_ptr<const GridSeries::Binding::Found> GridSeries::bind(const Lattice::Pointer &lattice, std::size_t record,
                                                                   Binding &binding) const {
  // Two records each of the wind and the pressure.
  constexpr std::size_t most_kept = 4;
  auto &all = binding.found;
  const auto known = std::ranges::find(all, lattice, &Binding::Found::lattice);
  const auto own = known != all.end() ? *known : std::make_shared<Binding::Found>(Binding::Found{lattice, {}, {}});
  std::erase(all, own);
  if (all.size() == most_kept) all.erase(all.begin());
  all.push_back(own);
  const Georeference &georeference = placement.georeference(*lattice);
  for (std::size_t i = own->stencils.size(); i < binding.points.size(); ++i)
    own->stencils.push_back(lattice->find(georeference.from_mesh(binding.points[i]), margin));
  const bool turns = components.size() == 2 && placement.turns_vectors();
  for (std::size_t i = own->axes.size(); i < binding.points.size() && turns; ++i) {
    const std::optional<Stencil> &stencil = own->stencils[i];
    own->axes.push_back(stencil ? placement.first_axis(record, *lattice, *stencil, binding.points[i]) : Vec2{1, 0});
  }
  return own;
}

void GridSeries::lay_over(double time, Binding &binding, std::span<Vec2> values) const {
  constexpr double slack = 1e-6;
  const auto k =
      static_cast<std::size_t>(std::upper_bound(times.begin() + 1, times.end(), time + slack) - times.begin() - 1);
  const double weight =
      time - times[k] < slack || k + 1 == times.size() ? 0 : (time - times[k]) / (times[k + 1] - times[k]);
  const std::array ends{record(k), record(weight > 0 ? k + 1 : k)};
  std::array lattices{ends[0]->lattice, ends[1]->lattice};
  if (glides() && lattices[0] != lattices[1]) lattices.fill(Lattice::between(*lattices[0], *lattices[1], weight));
  const std::array found{bind(lattices[0], ends[0]->number, binding), bind(lattices[1], ends[1]->number, binding)};
  const bool turns = components.size() == 2 && placement.turns_vectors();
  for (std::size_t i = 0; i < values.size(); ++i) {
    Vec2 sum;
    double speed = 0;
    bool is_known = false;
    for (std::size_t e = 0; e < (weight > 0 ? 2 : 1); ++e) {
      const std::optional<Stencil> &stencil = found[e]->stencils[i];
      const std::vector<Vec2> &all = ends[e]->values;
      Vec2 own = stencil ? factor * stencil->of([&](std::size_t n) { return all[n]; }) : Vec2{not_a_number, 0};
      const bool has_own = !std::isnan(own.x + own.y);
      if (has_own && turns) own = from_axis(found[e]->axes[i], own);
      const double share = e == 0 ? 1 - weight : weight;
      sum += share * (has_own ? own : values[i]);
      if (blends_speed)
        speed +=
            share * (has_own ? factor * stencil->of([&](std::size_t n) { return norm(all[n]); }) : norm(values[i]));
      is_known = is_known || has_own;
    }
    values[i] = !is_known ? Vec2{not_a_number, 0} : blends_speed && sum != Vec2{} ? speed / norm(sum) * sum : sum;
  }
}

} // namespace shoal
