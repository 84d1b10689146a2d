#include "output/quantities/quantity_meter.h"
#include "discretization/pooled_solver.h"
#include <shoal/base/log.h>
#include <shoal/base/mpi.h>
#include <shoal/base/text.h>

namespace shoal {

using Kind = QuantityOfInterest::Kind;

QuantityMeter::QuantityMeter(const std::vector<QuantityOfInterest> &quantities, const OutputSettings &output,
                             const Problem &problem, bool keeps_curves)
    : resolutions(quantities.size()), quantities(quantities), output(output), flows(problem),
      keeps_curves(keeps_curves) {
  for (const QuantityOfInterest &quantity : quantities) {
    tallies.emplace_back(quantity, std::span<const double>());
    sources.push_back(
        {quantity.gauge == no_index && !quantity.at.empty() ? find_flow(quantity) : no_index, land.width});
    if (quantity.kind == Kind::flooded_area) land.width += 2;
  }
}

Index QuantityMeter::find_flow(const QuantityOfInterest &quantity) const {
  std::vector<std::string> names;
  for (const CrossSection &section : output.cross_sections) names.push_back(section.name);
  names.insert(names.end(), flows.names.begin(), flows.names.end());
  const Index found = place_of_name(quantity.at, names);
  if (found == no_index)
    quantity.section.fail(
        "At", "names no cross-section, open boundary or structure." + did_you_mean(quantity.at, names) +
                  (names.empty() ? " Add a line to 'Output/Cross sections'." : " Choose from: " + join(names) + "."));
  if (std::ranges::count(names, names[found]) > 1)
    quantity.section.fail("At", "names a cross-section and something else too. Rename the cross-section.");
  return found;
}

void QuantityMeter::load(const Grid &grid, const SavedState *saved) {
  probes = Probes(grid, output.gauges);
  if (std::ranges::any_of(sources, [&](const Source &own) { return own.flow < output.cross_sections.size(); }))
    sections = CrossSectionMeters(grid, output);
  land = Block(grid.n_cells(), land.width);
  for (std::size_t k = 0; k < quantities.size() && saved != nullptr; ++k) {
    const std::string name = "column of " + quantities[k].signature();
    if (!saved->names.contains(name)) continue;
    const auto column = static_cast<unsigned>(saved->number(name));
    for (Index cell = 0; cell < grid.n_cells(); ++cell)
      std::copy_n(saved->cells[cell] + column, 2, land[cell] + sources[k].column);
  }
  if (!std::exchange(is_loaded, true) && saved != nullptr) recall(*saved);
}

// A quantity is known by its definition, so it may be renamed, and others may come and go.
void QuantityMeter::recall(const SavedState &saved) {
  has_looked = true;
  for (std::size_t k = 0; k < quantities.size(); ++k) {
    const std::string name = quantities[k].signature();
    sources[k].is_incomplete = !saved.names.contains(name);
    if (sources[k].is_incomplete) continue;
    tallies[k] = Tally(quantities[k], saved.list(name));
    sources[k].has_been_wet = saved.number("wetness of " + name) != 0;
  }
}

SavedState QuantityMeter::save() {
  SavedState state{{}, land, {}, {}};
  for (std::size_t k = 0; k < quantities.size(); ++k) {
    if (sources[k].is_incomplete) continue;
    const std::string name = quantities[k].signature();
    state.set(name, tallies[k].save());
    state.set("wetness of " + name, sources[k].has_been_wet ? 1 : 0);
    if (quantities[k].kind == Kind::flooded_area) state.set("column of " + name, sources[k].column);
  }
  return state;
}

void QuantityMeter::observe(View &view) {
  // A run that resumes does not show its first state. Its checkpoint then had no quantities.
  if (!has_looked && view.moved != nullptr) recall({});
  if (std::ranges::any_of(quantities, [](const QuantityOfInterest &own) { return own.gauge != no_index; }))
    read_gauges(view);
  if (std::ranges::any_of(sources, [](const Source &own) { return own.flow != no_index; })) read_flows(view);
  for (std::size_t k = 0; k < quantities.size(); ++k) {
    if (quantities[k].kind == Kind::flooded_area) {
      tallies[k].add_reading(view.time, flooded_area(view, k));
      if (view.is_last) resolutions[k] = shore_resolution(view.grid, k);
    } else if (quantities[k].at.empty()) {
      const std::vector<Water> &means = view.means();
      tallies[k].add_reading(
          view.time, sum_over_cells(view.grid, [&](Index cell) { return view.grid.areas[cell] * means[cell].depth; }));
    }
  }
  has_looked = true;
}

void QuantityMeter::read_gauges(View &view) {
  const std::vector<double> readings = probes.read(view);
  const bool is_on_curves = keeps_curves && (view.time >= next_curve_time || view.is_last);
  constexpr double curve_points = 400;
  if (is_on_curves) next_curve_time = view.time + (view.problem.end_time - view.problem.start_time) / curve_points;
  for (std::size_t k = 0; k < quantities.size(); ++k) {
    const QuantityOfInterest &quantity = quantities[k];
    if (quantity.gauge == no_index) continue;
    const std::span<const double> own = probes.of_gauge(readings, quantity.gauge);
    const double level = own[Probes::elevation];
    const bool is_wet = view.problem.equations.flow_depth({level, own[Probes::depth], {}}) > view.problem.dry_depth;
    const double speed = is_wet ? std::hypot(own[Probes::u], own[Probes::v]) : 0;
    tallies[k].add_reading(view.time, quantity.kind == Kind::peak_speed ? speed : level);
    sources[k].has_been_wet = is_wet || (sources[k].has_been_wet && quantity.kind != Kind::final_level);
    if (is_on_curves && (!curves.contains(quantity.at) || curves[quantity.at].back().x < view.time))
      curves[quantity.at].push_back({view.time, level});
  }
}

void QuantityMeter::read_flows(View &view) {
  std::vector<double> discharges = sections.discharges(view);
  discharges.resize(output.cross_sections.size());
  if (view.moved != nullptr) discharges = mpi::joined<double>({discharges, flows.discharges(*view.moved)});
  for (std::size_t k = 0; k < quantities.size(); ++k) {
    const Index flow = sources[k].flow;
    if (flow < output.cross_sections.size() && !CrossSectionMeters::has_volumes(view.solver))
      tallies[k].add_reading(view.time, discharges[flow]);
    else if (flow < output.cross_sections.size() && view.moved == nullptr) tallies[k].first = discharges[flow];
    else if (flow != no_index && view.moved != nullptr)
      tallies[k].add_mean({view.time - view.moved->span, view.time}, discharges[flow]);
  }
}

double QuantityMeter::flooded_area(View &view, std::size_t k) {
  const std::vector<Water> &means = view.means();
  const bool counts = view.time >= quantities[k].window.from;
  const unsigned was_dry = sources[k].column;
  const unsigned flooded = was_dry + 1;
  const PooledSolver *pooled = PooledSolver::of(view.solver);
  const auto part_deeper = [&](Index cell, double depth) {
    if (pooled != nullptr) return pooled->area_deeper_than(cell, depth) / view.grid.areas[cell];
    return means[cell].depth > depth ? 1. : 0.;
  };
  for (Index cell = 0; cell < (pooled != nullptr ? view.grid.n_owned_cells : view.grid.n_cells()); ++cell) {
    if (!has_looked)
      land[cell][was_dry] = 1 - part_deeper(cell, std::min(quantities[k].threshold, view.problem.dry_depth));
    if (counts)
      land[cell][flooded] =
          std::max(land[cell][flooded], part_deeper(cell, quantities[k].threshold) - (1 - land[cell][was_dry]));
  }
  if (pooled != nullptr) view.grid.cell_exchange.update(land.values.data(), land.width);
  return sum_over_cells(view.grid, [&](Index cell) { return view.grid.areas[cell] * land[cell][flooded]; });
}

// Each cell along the flood's edge may be wrong by half of itself, either way.
double QuantityMeter::shore_resolution(const Grid &grid, std::size_t k) const {
  const auto is_spared = [&](Index cell) {
    return cell != no_index && land[cell][sources[k].column] > land[cell][sources[k].column + 1];
  };
  return std::sqrt(sum_over_cells(grid, [&](Index cell) {
    const bool is_on_edge = !is_spared(cell) && std::ranges::any_of(grid.cell_faces(cell), [&](Index face) {
      return is_spared(grid.neighbour(cell, face));
    });
    return is_on_edge ? square(grid.areas[cell] / 2) : 0;
  }));
}

void QuantityMeter::add_to_summary(Summary &summary) const {
  for (std::size_t k = 0; k < quantities.size(); ++k) {
    const QuantityOfInterest &quantity = quantities[k];
    Tally tally = tallies[k];
    // A run that has stopped as steady stands for one to the end time.
    if (summary.is_steady && !quantity.harmonics) tally.hold_until(output.section.context().end_time);
    Summary::Quantity &own = summary.quantities.emplace_back(
        Summary::Quantity{quantity.name, quantity.meaning(), quantity.unit(), tally.value()});
    own.tolerance = quantity.tolerance.value_or(not_a_number);
    const bool is_final = quantity.kind == Kind::final_level || (quantity.kind == Kind::volume && quantity.at.empty());
    if (sources[k].is_incomplete && !is_final) {
      own.value = not_a_number;
      own.remark = "the checkpoint lacks its past";
      log::warn("the quantity '" + quantity.name +
                "' is new or has changed since the checkpoint, so it has no value. Run without --resume to get one.");
    } else if (quantity.gauge != no_index && output.gauges[quantity.gauge].is_far_off) {
      own.remark = "the gauge is far off the mesh";
    } else if (std::isnan(own.value)) {
      own.remark = quantity.kind == Kind::arrival_time && !std::isnan(tally.first) ? "the water does not arrive"
                                                                                   : "the run is too short for it";
    } else if (quantity.gauge != no_index && !sources[k].has_been_wet) {
      own.remark = "the gauge is dry";
      own.is_dry = true;
    } else if (tally.peaks_in_first_steps()) {
      own.remark = "it peaks in the first steps, which the mesh does not resolve";
      log::warn("the quantity '" + quantity.name +
                "' peaks in the first steps, where a jump in the initial water overshoots on any mesh. Give it a "
                "'Start' after them.");
    }
  }
}

} // namespace shoal
