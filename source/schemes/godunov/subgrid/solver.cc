#include "schemes/godunov/solver.h"
#include "discretization/pooled_solver.h"
#include "explicit/step_levels.h"
#include "schemes/godunov/subgrid/open_links.h"
#include <shoal/base/text.h>
#include <shoal/explicit/cell_solver.h>

namespace shoal::godunov {
namespace {

std::vector<bool> free_outlets(const Boundaries &boundaries) {
  std::vector<bool> are_free;
  for (std::size_t b = 0; b < boundaries.names.size(); ++b)
    are_free.push_back(is_among(boundaries.of(b).type, "outfall outflow") || boundaries.of(b).type == "normal depth");
  return are_free;
}

class SubgridSolver final : public WithStores<CellSolver>, public PooledSolver {
public:
  SubgridSolver(const SolverSetup &setup, const Settings &settings)
      : WithStores(setup, std::nullopt), net(grid, problem), open(grid, problem, net, boundary),
        flow(grid, problem, net, forcing, free_outlets(problem.boundaries), settings.order == 2), unmoved_beds(beds),
        wanted(net.n_pools()), cuts(net.n_pools()) {
    for (const BoundaryPoints::Point &point : boundary.points) open_cells.push_back(point.owner);
  }

  SavedState initial_state() override {
    SavedState state = saved([&](Index cell) { return initial_contents(problem, {grid, cell}, *net.cells[cell]); });
    state.same_mesh = false;
    return state;
  }

  void load(const SavedState &state, double time) override {
    levels.load(state, grid.n_cells());
    sort_by_level();
    sample_forcing(time, std::max<Index>(grid.n_owned_cells, 1), slots);
    for (Index p = 0; p < net.n_owned_pools; ++p) {
      const Index cell = net.cell_of[p];
      PoolFlow::Pool &pool = flow.pools[p];
      pool.slot = slots[cell];
      pool.content = saved_pool(state.cells[cell], p - net.first_pool[cell]);
      pool.first_friction = problem.friction.prepared(
          problem.friction_coefficient(grid.centres[cell], problem.start_time), problem.equations.gravity);
      if (forcing.friction.empty()) pool.first_friction = 0;
      changed.push_back(p);
    }
    settle();
    crossed.assign(usage.face_volumes ? grid.n_near_faces : 0, 0);
    open_level = static_cast<int>(mpi::max(open_cells.empty() ? -1 : levels.of(open_cells[0])));
  }

  SavedState save() override {
    SavedState state = saved([&](Index cell) {
      std::vector<PoolContent> contents;
      for (const PoolFlow::Pool &pool : pools_in(cell)) contents.push_back(pool.content);
      return contents;
    });
    state.details = {grid.n_cells(), 1};
    levels.save(state);
    return state;
  }

  StepLimit step_limit(double time) override {
    StepLimit limit = present_limit(time);
    const double longest = std::min(usage.longest_step, viscosity ? 1 / viscosity->greatest_rate : infinity);
    if (usage.local_steps && limit.critical > 0 && levels.is_due(1 / limit.critical) &&
        levels.review(grid, problem.equations.gravity,
                      {cell_rates(), observe(), open_cells, incoming, busy_cells, longest})) {
      load(save(), time);
      limit = present_limit(time);
    }
    return limit;
  }

  std::vector<double> cell_rates() override {
    std::vector<double> rates(grid.n_owned_cells);
    for (Index p = 0; p < net.n_owned_pools; ++p) {
      const Index cell = net.cell_of[p];
      rates[cell] = std::max(rates[cell], std::max(flow.pools[p].rate, flow.pools[p].stiffness * incoming[cell]) +
                                              (viscosity ? viscosity->rates[cell] : 0));
    }
    return rates;
  }

  void advance(double time, double step) override { advance_with(time, step, {}); }

  void advance_with(double time, double step, const std::function<void(Interval)> &between) override {
    const double shortest = std::ldexp(step, -levels.top());
    for (Index substep = 0; substep < substeps(); ++substep) {
      start_steps(levels.highest_at(substep), time + substep * shortest, shortest);
      end_steps(levels.highest_at(substep + 1), time + (substep + 1) * shortest, shortest);
      if (between) between({time + substep * shortest, time + (substep + 1) * shortest});
    }
    levels.count_step();
  }
  Index substeps() const override { return 1U << levels.top(); }

  void add_face_volumes(double /*step*/, std::vector<double> &volumes) override {
    for (Index face = 0; face < crossed.size(); ++face) volumes[face] += std::exchange(crossed[face], 0);
    boundary.add_outflow(grid, volumes);
  }

  Water value(Index cell, Vec2 point) const override {
    auto found = spots.find(cell);
    if (found == spots.end()) {
      // Gauges ask again and again, but a sweep over the mesh must not keep every cell.
      constexpr std::size_t most_kept = 4096;
      if (spots.size() >= most_kept) spots.clear();
      found = spots.try_emplace(cell, problem, CellOutline(grid, cell)).first;
    }
    const Spot spot = found->second.at(grid.metric.nearest_image(point, grid.centres[cell]));
    return spot.pool == no_index ? Water{means[cell].elevation, 0, {}}
                                 : spot.water(flow.water(net.first_pool[cell] + spot.pool));
  }

  double depth_at(Index cell) const override {
    double volume = 0;
    for (const PoolFlow::Pool &pool : pools_in(cell)) volume += pool.content.volume;
    return volume / grid.areas[cell];
  }

  // The pools give in proportion to their water, and take in proportion to their area.
  void pour(Index cell, double depth) override {
    const auto weight = [&](const PoolFlow::Pool &pool) {
      return depth < 0 ? pool.content.volume : pool.terrain->catchment;
    };
    double sum = 0;
    for (const PoolFlow::Pool &pool : pools_in(cell)) sum += weight(pool);
    for (Index p = net.first_pool[cell]; p < net.first_pool[cell + 1] && sum > 0; ++p)
      pour_into(p, depth * grid.areas[cell] * (weight(flow.pools[p]) / sum), -infinity);
  }

  void pour_into(Index pool, double volume, double ground) override {
    PoolContent &content = flow.pools[pool].content;
    if (volume == 0) return;
    const double kept = volume < 0 ? std::max(1 + volume / content.volume, 0.) : 1;
    if (volume > 0)
      content.perched = blend(content.perched, flow.pools[pool].perch_of(ground), volume / (content.volume + volume));
    content = {std::max(content.volume + volume, 0.), kept * content.momentum, kept * content.runoff, content.perched};
    changed.push_back(pool);
  }

  void settle() override {
    for (const Index p : changed) flow.show(p);
    changed.clear();
    net.end_exchange.update(flow.ends);
    has_slopes = false;
  }

  const PoolNetwork &network() const override { return net; }
  PoolWater water_in(Index pool) const override { return flow.water(pool); }
  const PoolContent &content_of(Index pool) const override { return flow.pools[pool].content; }

  double wet_part(Index cell) const override {
    double wet = 0;
    double open_area = 0;
    for (const PoolFlow::Pool &pool : pools_in(cell)) {
      const Drainage::Course &course = pool.terrain->course;
      const bool is_steep = course.slope * pool.length > pool.depth;
      open_area += pool.terrain->catchment;
      if (pool.content.volume > 0)
        wet += std::min(std::max(pool.wet.size, is_steep ? course.area : 0) +
                            (pool.content.runoff > pool.wet.storage ? course.runoff_area : 0),
                        pool.terrain->catchment);
    }
    return wet > 0 ? wet / open_area : 0;
  }

private:
  /// The owned cells and pools, and the inner links and walls, that step together.
  struct Level {
    Range slots;
    std::vector<Index> pools, links;
  };
  struct Crossing {
    Index link;
    double step;
    LinkFlux flux;
  };

  std::span<const PoolFlow::Pool> pools_in(Index cell) const {
    return std::span(flow.pools).subspan(net.first_pool[cell], net.first_pool[cell + 1] - net.first_pool[cell]);
  }
  int level_of(Index pool) const { return levels.of(net.cell_of[pool]); }

  template <typename Contents> SavedState saved(const Contents &contents_of) const {
    SavedState state{{}, {grid.n_cells(), first_saved_pool + saved_pool_width * most_pools}, {}, {}};
    for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
      save_pools(contents_of(cell), grid.areas[cell], state.cells[cell]);
    grid.cell_exchange.update(state.cells.values.data(), state.cells.width);
    return state;
  }

  void sort_by_level() {
    by_level.assign(levels.top() + 1, {});
    slots.resize(grid.n_owned_cells);
    cell_at.clear();
    for (int level = 0; level <= levels.top(); ++level) {
      by_level[level].slots.begin = static_cast<Index>(cell_at.size());
      for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
        if (levels.of(cell) != level) continue;
        slots[cell] = static_cast<Index>(cell_at.size());
        cell_at.push_back(cell);
      }
      by_level[level].slots.end = static_cast<Index>(cell_at.size());
    }
    for (Index p = 0; p < net.n_owned_pools; ++p) by_level[level_of(p)].pools.push_back(p);
    for (Index l = 0; l < net.links.size(); ++l) {
      const auto [first, second] = net.links[l].pools;
      if (!std::ranges::binary_search(open.links, l))
        by_level[std::min(level_of(first), level_of(second == no_index ? first : second))].links.push_back(l);
    }
  }

  void take_beds() override {
    std::vector<double> lifts = beds;
    for (Index cell = 0; cell < lifts.size(); ++cell) lifts[cell] -= unmoved_beds[cell];
    open.lift(lifts);
    for (Index p = 0; p < net.n_owned_pools; ++p) {
      flow.pools[p].lift = lifts[net.cell_of[p]];
      changed.push_back(p);
    }
  }

  StepLimit present_limit(double time) {
    std::array<double, StepLevels::highest_level + 1> rates{};
    for (Index p = 0; p < net.n_owned_pools; ++p) {
      const PoolFlow::Pool &pool = flow.pools[p];
      const double own = std::max(pool.rate, usage.fixed_step ? 0 : pool.stiffness * incoming[net.cell_of[p]]);
      if (double &most = rates[level_of(p)]; own > most || std::isnan(own)) most = own;
    }
    double rate = 0;
    for (int level = 0; level <= levels.top(); ++level)
      if (const double own = std::ldexp(rates[level], level - levels.top()); own > rate || std::isnan(own)) rate = own;
    rate += update_viscosity(time);
    for (Index p = 0; p < net.n_owned_pools && viscosity; ++p)
      if (const Index cell = net.cell_of[p]; flow.pools[p].is_wet())
        flow.pools[p].viscous = viscosity->force[cell] / means[cell].depth;
    return step_limit_of(rate, step_safety);
  }

  void find_slopes(int top) {
    for (int level = 0; level <= top && !has_slopes; ++level)
      for (const Index p : by_level[level].pools) flow.find_slopes(p);
    has_slopes = true;
  }

  /// For the levels up to `top`, whose steps begin at `time`: all that crosses their links.
  void start_steps(int top, double time, double shortest) {
    find_slopes(top);
    for (int level = 0; level <= top; ++level) {
      const double step = std::ldexp(shortest, level);
      forcing.update(time + step / 2, {time, time + step}, by_level[level].slots, [&](Index slot) {
        const PoolFlow::Pool *pool = main_pool(cell_at[slot]);
        return pool == nullptr ? Forcing::Flow{} : Forcing::Flow{pool->depth, pool->velocity};
      });
      ledger.cell_steps += by_level[level].slots.end - by_level[level].slots.begin;
      for (const Index p : by_level[level].pools) flow.predict(p, step);
    }
    net.end_exchange.update(flow.sides);
    crossings.clear();
    for (int level = 0; level <= top; ++level)
      for (const Index l : by_level[level].links)
        if (flow.sides[2 * l].is_wet + flow.sides[2 * l + 1].is_wet > 0)
          crossings.push_back(
              {l, std::ldexp(shortest, level), net.links[l].pools[1] == no_index ? flow.reflect(l) : flow.cross(l)});
    cross_boundary(top, time, shortest);
    limit_draining();
    for (const Crossing &crossing : crossings) hand_over(crossing);
    hand_over_boundary();
  }

  /// For the levels up to `top`, whose steps end at `time`: their pools' new states.
  void end_steps(int top, double time, double shortest) {
    double rain = 0;
    for (int level = 0; level <= top; ++level) {
      forcing.update_head(time, by_level[level].slots);
      const double step = std::ldexp(shortest, level);
      for (const Index p : by_level[level].pools) {
        const PoolFlow::Pool &pool = flow.pools[p];
        if (pool.content.volume == 0 && pool.gained == 0 && Forcing::entry(forcing.rain, pool.slot) == 0 &&
            pool.impulse == Vec2{} && forcing.head.empty())
          continue;
        rain += flow.update(p, step);
        flow.show(p);
        ledger.min_depth = std::min(ledger.min_depth, pool.depth);
      }
    }
    ledger.rain += rain;
    settle();
  }

  void cross_boundary(int top, double time, double shortest) {
    if (open_level < 0 || top < open_level) return;
    const double step = std::ldexp(shortest, open_level);
    for (Index k = 0; k < open.links.size(); ++k) open.show(k, flow);
    boundary.prescribe(time + step / 2, {time, time + step});
    for (Index k = 0; k < open.links.size(); ++k) {
      const Index l = open.links[k];
      PoolFlow::Pool &pool = flow.pools[net.links[l].pools[0]];
      LinkFlux flux = open.cross(k, step);
      flux.forces[0] *= 1 - pool.stream;
      // Water leaves with its pool's momentum, as it does at other links.
      if (flux.volume > 0 && pool.plain < 1)
        flux.carried =
            flux.carried + (1 - pool.plain) * (flow.sides[2 * l].carried * flow.sides[2 * l].velocity - flux.carried);
      pool.fastest = std::max(pool.fastest, 2 * open.speeds[k]);
      crossings.push_back({l, step, flux});
    }
  }

  /// Returns the pool that the crossing takes water from, or no_index.
  Index source_of(const Crossing &crossing) const {
    return net.links[crossing.link].pools[crossing.flux.volume > 0 ? 0 : 1];
  }

  /// No pool may lose more than it started its step with. The few that would have their outflows cut back.
  void limit_draining() {
    for (const Crossing &crossing : crossings)
      if (const Index p = source_of(crossing); p < net.n_owned_pools)
        wanted[p] += crossing.step * std::abs(crossing.flux.volume);
    for (const Crossing &crossing : crossings)
      if (const Index p = source_of(crossing); p < net.n_owned_pools && wanted[p] > 0) {
        PoolFlow::Pool &pool = flow.pools[p];
        const double left = std::max(pool.wet.storage - pool.drained, 0.);
        cuts[p] = std::max(1 - left / wanted[p], 0.);
        pool.drained += std::min(std::exchange(wanted[p], 0), left);
      }
    net.pool_exchange.update(cuts);
    for (Crossing &crossing : crossings) {
      const Index p = source_of(crossing);
      if (p == no_index || cuts[p] == 0) continue;
      crossing.flux.volume *= 1 - cuts[p];
      if (const auto found = std::ranges::lower_bound(open.links, crossing.link);
          found != open.links.end() && *found == crossing.link)
        for (const Index point : open.points_of[static_cast<Index>(found - open.links.begin())])
          open.volumes[point] *= 1 - cuts[p];
    }
  }

  /// Returns the ground over which water leaves by an end, or comes in from the boundary.
  double arrival_ground(Index end) const {
    const PoolNetwork::Link &link = net.links[end / 2];
    if (link.pools[1] == no_index) return link.onset;
    const Side &side = flow.sides[end];
    return blend(link.onset, std::min(link.course_grounds[end % 2], std::max(side.stream_head, link.onset)),
                 side.stream);
  }

  void hand_over(const Crossing &crossing) {
    const PoolNetwork::Link &link = net.links[crossing.link];
    const double volume = crossing.step * crossing.flux.volume;
    const bool is_inner = link.pools[1] != no_index;
    for (Index k = 0; k < 2; ++k) {
      if (link.pools[k] >= net.n_owned_pools) continue;
      PoolFlow::Pool &pool = flow.pools[link.pools[k]];
      const double sign = k == 0 ? -1 : 1;
      if (is_inner) pool.gained += sign * volume;
      if (sign * volume > 0) pool.note_arrival(sign * volume, arrival_ground(2 * crossing.link + 1 - k));
      pool.impulse += sign * (volume * crossing.flux.carried + crossing.step * crossing.flux.forces[k] * link.normal);
      pool.impulse -= crossing.step * crossing.flux.forces[k] * flow.sides[2 * crossing.link + k].leverage;
    }
    if (is_inner && link.face != no_index && usage.face_volumes) crossed[link.face] += volume;
  }

  void hand_over_boundary() {
    if (problem.has_levees()) boundary.match_levees(open.volumes);
    for (Index k = 0; k < open.links.size(); ++k)
      for (const Index point : open.points_of[k]) {
        flow.pools[net.links[open.links[k]].pools[0]].gained -= open.volumes[point];
        ledger.record_outflow(boundary, point, std::exchange(open.volumes[point], 0));
      }
  }

  /// Returns the cell's pool with the most water, or of dry ones the lowest; null if the cell has none.
  const PoolFlow::Pool *main_pool(Index cell) const {
    const std::span<const PoolFlow::Pool> own = pools_in(cell);
    return own.empty() ? nullptr : &*std::ranges::max_element(own, {}, [](const PoolFlow::Pool &pool) {
      return std::pair(pool.content.volume, -pool.wet.level);
    });
  }

  void show_cells() override {
    find_slopes(levels.top());
    for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
      const PoolFlow::Pool *main = main_pool(cell);
      Water &mean = means[cell] = {main == nullptr ? beds[cell] : main->wet.level + main->lift, 0, {}};
      if (main == nullptr || main->content.volume == 0) continue;
      for (const PoolFlow::Pool &pool : pools_in(cell))
        mean += {0, pool.content.volume / grid.areas[cell], pool.content.momentum / grid.areas[cell]};
      if (main->stream == 0) continue;
      const auto p = static_cast<Index>(main - flow.pools.data());
      mean.elevation += main->stream * (main->terrain->course.ground - main->wet.level) + flow.water(p).stream_depth;
    }
  }

  const PoolNetwork net;
  OpenLinks open;
  PoolFlow flow;
  const std::vector<double> unmoved_beds;
  StepLevels levels;
  std::vector<Level> by_level;
  /// Each owned cell's place in the forcing, and back.
  std::vector<Index> slots, cell_at;
  /// The cells on open boundaries share a level, which is -1 if there are none.
  std::vector<Index> open_cells;
  int open_level = -1;
  /// The pools whose content has changed since they were last shown.
  std::vector<Index> changed;
  /// The slopes of the pools whose step begins are those of the present state.
  bool has_slopes = false;
  /// In the present substep: what crosses each wet link, what each pool is asked for, and the part that it must keep.
  std::vector<Crossing> crossings;
  std::vector<double> wanted, cuts;
  /// By face: the volume since add_face_volumes().
  std::vector<double> crossed;
  mutable std::map<Index, CellSpots> spots;
};

} // namespace

std::unique_ptr<Solver> make_subgrid_solver(const SolverSetup &setup, const Settings &settings) {
  return std::make_unique<SubgridSolver>(setup, settings);
}

} // namespace shoal::godunov
