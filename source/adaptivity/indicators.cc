#include <shoal/adaptivity/indicators.h>
#include <shoal/base/limits.h>
#include <shoal/base/mpi.h>
#include <shoal/explicit/cell_geometry.h>
#include <shoal/physics/boundary_points.h>

#include <deque>

namespace shoal {

AdaptivitySettings::AdaptivitySettings(const Section &section) : section(section) {
  levels = section.integer("Levels", 0, "Of refinement above the starting mesh; 0 is off.", {0, 12});
  const Section on = section.only_if(levels > 0, "'Adaptivity/Levels' is 0");
  indicator =
      on.choice("Indicator", on.is_set("Formula") ? "formula" : "auto", {"auto", "kelly", "imbalance", "formula"},
                "With auto, jumps in level, discharge and tracers, and moving shores.");
  tolerance = on.only_if(indicator != "formula", "the indicator is a formula")
                  .number("Tolerance", "0.002", "The error allowed in a cell, as a part of the range of the solution.",
                          positive);
  const Section by_formula = on.only_if(indicator == "formula", "the indicator is " + indicator);
  if (const std::string text = by_formula.text(
          "Formula", "",
          "In x, y, t, elevation, depth, speed and size. Cells where it is 1 or more get the finest level.");
      !text.empty())
    formula.emplace(text, std::vector<std::string>{"x", "y", "t", "elevation", "depth", "speed", "size"},
                    section.context().constants, section.where("Formula"));
  by_formula.require("Formula");
  least_level = on.optional_field("Least level", "", "Holds regions at this level or above.");
  greatest_level = on.optional_field("Greatest level", "", "Holds regions at this level or below.");
  most_cells = on.optional_number("Most cells", "", "A cap, which is met by loosening the tolerance.", {1});
  buffer = on.number("Buffer", "16", "The finest cells that the fastest wave crosses between adaptations.", {1});
}

Indicators::Indicators(const AdaptivitySettings &settings, const Forest &forest, const State &state)
    : settings(settings), forest(forest), state(state), grid(state.grid), water(state.solver.observe()),
      errors(grid.n_cells()), reach(grid.n_cells()) {
  const Equations &equations = state.problem.equations;
  double rate = 0;
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
    const auto own = gradient_weights(grid, cell);
    weights.insert(weights.end(), own.begin(), own.begin() + grid.cell_nodes[cell].size());
    const double speed = norm(equations.velocity(water[cell]));
    const double size = cell_size(grid, cell);
    if (water[cell].depth > 0.1 * state.problem.dry_depth)
      reach[cell] = speed + std::sqrt(equations.gravity * std::max(equations.flow_depth(water[cell]), 0.));
    rate = std::max(rate, std::ldexp(reach[cell] / size, settings.levels - forest.leaves[cell].level));
    if (settings.indicator == "formula" &&
        (*settings.formula)({grid.centres[cell].x, grid.centres[cell].y, state.time, water[cell].elevation,
                             water[cell].depth, speed, size}) >= 1)
      errors[cell] = std::ldexp(1, 2 * settings.levels);
  }
  if (rate = mpi::max(rate); rate > 0) lifetime = settings.buffer / rate;
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
    reach[cell] =
        rate > 0 && reach[cell] > 0 ? lifetime * (state.time > 0 ? drift(cell, reach[cell]) : reach[cell]) : 0;
  if (settings.indicator == "imbalance") judge_imbalance();
  else if (settings.indicator != "formula") judge_water();
}

// A wave changes the level at about the rate c |grad level|. What changes it much more slowly, such as a jet or a
// standing jump, moves with the flow or not at all.
double Indicators::drift(Index cell, double fastest) const {
  Vec2 tilt;
  Vec2 dx;
  Vec2 dy;
  for (Index entry = grid.cell_nodes.start[cell]; entry < grid.cell_nodes.start[cell + 1]; ++entry)
    if (const Index other = grid.neighbour(cell, grid.cell_face_entries[entry]); other != no_index) {
      const Water rise = water[other] - water[cell];
      if (water[other].depth > 0) tilt += rise.elevation * weights[entry];
      dx += rise.discharge.x * weights[entry];
      dy += rise.discharge.y * weights[entry];
    }
  const double flow = norm(state.problem.equations.velocity(water[cell]));
  const double celerity = fastest - flow;
  const double steepness = celerity * norm(tilt) + std::sqrt(dot(dx, dx) + dot(dy, dy));
  return flow + celerity * (steepness > 0 ? std::clamp(3 * std::abs(dx.x + dy.y) / steepness, 0.1, 1.) : 1);
}

// The linear functions of two cells miss each other at their face by the order of h^2 where the values are smooth, and
// by the jump where they are not. Kelly's measure is the jump of the normal slope, times h. NaN marks dry cells.
void Indicators::judge_jumps(const std::vector<double> &values, double scale, bool slopes_only) {
  std::vector<Vec2> slopes(grid.n_cells());
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
    for (Index entry = grid.cell_nodes.start[cell]; entry < grid.cell_nodes.start[cell + 1]; ++entry)
      if (const Index other = grid.neighbour(cell, grid.cell_face_entries[entry]);
          other != no_index && !std::isnan(values[other]))
        slopes[cell] += (values[other] - values[cell]) * weights[entry];
  grid.cell_exchange.update(slopes);
  for (Index face = 0; face < grid.n_near_faces; ++face) {
    const auto [a, b] = grid.faces[face].cells;
    if (b == no_index || std::isnan(values[a] + values[b])) continue;
    const Vec2 between = grid.offset(a, grid.centres[b]);
    const double bend = std::abs(dot(slopes[b] - slopes[a], between)) / 2;
    const double miss = slopes_only ? 0 : std::abs(values[b] - values[a] - dot(slopes[a] + slopes[b], between) / 2);
    for (const Index cell : {a, b})
      errors[cell] = std::max(errors[cell], std::max(bend, miss) / (settings.tolerance * scale));
  }
}

void Indicators::judge_water() {
  const Problem &problem = state.problem;
  const auto is_wet = [&](Index cell) { return problem.equations.flow_depth(water[cell]) > problem.dry_depth; };
  const auto sampled = [&](const auto &value) {
    std::vector<double> values(grid.n_cells());
    for (Index cell = 0; cell < values.size(); ++cell) values[cell] = is_wet(cell) ? value(cell) : not_a_number;
    return values;
  };
  const auto range = [](const std::vector<double> &values) {
    std::array most{-infinity, -infinity};
    for (const double value : values) most = {std::max(most[0], value), std::max(most[1], -value)};
    mpi::reduce(most, mpi::Operation::max);
    return std::max(most[0] + most[1], 1e-9 * std::abs(most[0]) + 1e-100);
  };
  // A nodal scheme's cell on the shore has some of the dry bed in its mean level, so its wet nodes speak for it.
  const auto nodes = state.solver.at_nodes();
  const auto levels = sampled([&](Index cell) {
    double lowest = water[cell].elevation;
    bool on_shore = false;
    for (Index k = 0; k < grid.cell_nodes[cell].size() && !nodes.empty(); ++k) {
      const Water &node = nodes[grid.cell_nodes[cell][k]];
      if (node.depth > problem.dry_depth) lowest = std::min(lowest, node.elevation);
      else on_shore = true;
    }
    return on_shore ? lowest : water[cell].elevation;
  });
  const double celerity = std::sqrt(problem.equations.gravity * std::max(problem.greatest_depth, problem.dry_depth));
  const std::array discharges{sampled([&](Index cell) { return water[cell].discharge.x / celerity; }),
                              sampled([&](Index cell) { return water[cell].discharge.y / celerity; })};
  const double scale = std::max(
      {range(levels), range(discharges[0]), range(discharges[1]), 1e-3 * problem.greatest_depth, problem.dry_depth});
  const bool kelly = settings.indicator == "kelly";
  judge_jumps(levels, scale, kelly);
  for (const auto &values : discharges) judge_jumps(values, scale, kelly);
  for (const CellField &tracer : state.tracers) {
    const auto values = sampled([&](Index cell) { return tracer.values[cell]; });
    judge_jumps(values, 4 * range(values), kelly);
  }
  for (Index face = 0; face < grid.n_near_faces; ++face)
    if (const auto [a, b] = grid.faces[face].cells; b != no_index && is_wet(a) != is_wet(b)) {
      const Index wet = is_wet(a) ? a : b;
      const bool spills = levels[wet] > water[a + b - wet].elevation + problem.dry_depth;
      if (spills || (!kelly && norm(water[wet].discharge) > 1e-3 * celerity * water[wet].depth))
        errors[wet] = std::max(errors[wet], std::ldexp(1, 2 * settings.levels));
    }
}

// The change of each cell's volume in a trial step, against what the mean discharges carry through its faces.
void Indicators::judge_imbalance() {
  double scale = 1e-100;
  for (Index cell = 0; cell < grid.n_cells(); ++cell) scale = std::max(scale, norm(water[cell].discharge));
  scale = mpi::max(scale);
  const std::vector<Water> before = water;
  const SavedState saved = state.solver.save();
  const Ledger kept = state.ledger;
  const double step = state.solver.step_limit(state.time).advised;
  if (!std::isfinite(step)) return;
  state.solver.advance(state.time, step);
  const std::vector<Water> &after = state.solver.observe();
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
    double lost = grid.areas[cell] * ((after[cell].depth - before[cell].depth) / step -
                                      state.problem.rainfall(grid.centres[cell], state.time));
    bool is_inner = true;
    for (const Index face : grid.cell_faces(cell)) {
      if (const Index other = grid.neighbour(cell, face); other != no_index)
        lost += grid.outward(cell, face) / 4 *
                dot(grid.face_normal(face),
                    before[cell].discharge + after[cell].discharge + before[other].discharge + after[other].discharge);
      else is_inner = is_inner && is_wall(state.problem, grid.faces[face].tag.boundary);
    }
    if (is_inner) errors[cell] = std::abs(lost) / (settings.tolerance * scale * std::sqrt(grid.areas[cell]));
  }
  state.solver.load(saved, state.time);
  state.solver.observe();
  state.ledger = kept;
}

// Raises to `level` every cell within reach of one that needs it.
void Indicators::spread(int level, std::vector<double> &wanted) const {
  std::vector<double> left(grid.n_cells(), -1);
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
    if (wanted[cell] == level) left[cell] = reach[cell];
  for (bool changed = true; changed;) {
    std::deque<Index> queue;
    for (Index cell = 0; cell < grid.n_cells(); ++cell)
      if (left[cell] > 0) queue.push_back(cell);
    for (; !queue.empty(); queue.pop_front())
      for (const Index face : grid.cell_faces(queue.front())) {
        const Index other = grid.neighbour(queue.front(), face);
        if (other >= grid.n_owned_cells) continue;
        // A path over faces is longer than a straight one by up to a factor of sqrt 2.
        const double rest =
            std::max(0., left[queue.front()] - 0.8 * norm(grid.offset(other, grid.centres[queue.front()])));
        if (rest <= left[other] + 1e-3 * rest) continue;
        left[other] = rest;
        if (rest > 0) queue.push_back(other);
      }
    const std::vector<double> before = left;
    grid.cell_exchange.update(left);
    changed = mpi::any(left != before);
  }
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
    if (left[cell] >= 0 && wanted[cell] < level) wanted[cell] = level - 0.5;
}

std::vector<int> Indicators::wanted_levels(double strictness) const {
  std::vector<double> wanted(grid.n_owned_cells);
  for (Index cell = 0; cell < wanted.size(); ++cell) {
    const double change = std::log2(strictness * errors[cell] + 1e-30) / 2;
    // Coarsening waits for some margin, so that cells do not go back and forth.
    wanted[cell] = std::clamp<double>(
        forest.leaves[cell].level + std::ceil(change > 0 ? change : std::min(change + 0.25, 0.)), 0, settings.levels);
  }
  for (int level = 1; level <= settings.levels; ++level) spread(level, wanted);
  std::vector<int> levels(wanted.size());
  for (Index cell = 0; cell < wanted.size(); ++cell) {
    if (settings.greatest_level)
      wanted[cell] = std::min(wanted[cell], settings.greatest_level->checked(grid.centres[cell], state.time));
    if (settings.least_level)
      wanted[cell] = std::max(wanted[cell], settings.least_level->checked(grid.centres[cell], state.time));
    levels[cell] = static_cast<int>(std::clamp<double>(std::ceil(wanted[cell]), 0, settings.levels));
  }
  return levels;
}

Forest Indicators::adapted() const {
  const double cap = settings.most_cells.value_or(limits::cells_per_rank * mpi::size());
  for (int loosening = 0; loosening < 100; ++loosening) {
    const std::vector<int> levels = wanted_levels(std::pow(0.6, loosening));
    double expected = 0;
    for (Index cell = 0; cell < levels.size(); ++cell)
      expected += std::ldexp(1, 2 * (levels[cell] - forest.leaves[cell].level));
    if (mpi::sum(expected) > cap) continue;
    Forest result = forest;
    result.adapt(levels);
    if (result.total_leaves() <= cap) return result;
  }
  if (forest.total_leaves() > cap || state.time == 0)
    settings.section.fail("Most cells", "is below what the starting mesh and 'Least level' take. Raise it.");
  return forest;
}

} // namespace shoal
