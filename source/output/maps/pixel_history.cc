#include "output/maps/pixel_history.h"
#include "mesh/generators/slivers.h"

#include <bit>

namespace shoal {
namespace {

/// The changes of a level [m], and of a thin depth or a speed as a part of itself, that call for a visit.
constexpr double level_step = 0.005, relative_step = 0.02;
/// A speed need not be known better than this [m/s], nor a depth [m].
constexpr double least_speed = 0.002, least_depth = 1e-4;

template <typename Numbers> auto numbers_of(const Numbers &own) {
  return std::bit_cast<std::array<double, sizeof(Numbers) / sizeof(double)>>(own);
}

/// Calls use(label, numbers) for each entry of a list of them.
template <typename Numbers, typename Use> void for_entries(std::span<const double> list, const Use &use) {
  for (decltype(numbers_of(Numbers())) own; !list.empty(); list = list.subspan(1 + own.size())) {
    std::copy_n(list.begin() + 1, own.size(), own.begin());
    use(list[0], std::bit_cast<Numbers>(own));
  }
}

template <typename Numbers> void add_entry(std::vector<double> &list, double label, const Numbers &own) {
  list.push_back(label);
  std::ranges::copy(numbers_of(own), std::back_inserter(list));
}

/// 52 bits fit a double.
double label_of(Key cell, std::size_t pool) { return static_cast<double>(scramble(cell + pool) >> 12U); }

double height_of(const PoolWater &water) { return water.level + water.stream_depth + water.runoff_depth; }

} // namespace

void PixelHistory::load(const SavedState *saved) {
  has_new_grid = true;
  if (saved == nullptr || !saved->names.contains("pixels")) return;
  if (std::exchange(is_at_start, false)) {
    merge(saved->list("pixels"));
    for_entries<Watch>(saved->list("watches"), [&](double label, const Watch &watch) { saved_watches[label] = watch; });
  }
  if (saved->same_mesh) return;
  for (auto &[terrain, cell] : cells)
    for (std::size_t pool = 0; pool < cell.pools.size(); ++pool) {
      visit_highest(cell.pools[pool], cell.watches[pool]);
      cell.watches[pool] = {};
    }
  saved_watches.clear();
  // Pixels may have moved to other ranks.
  if (mpi::size() > 1) merge(mpi::joined(mpi::all_gather(listed())));
}

std::vector<double> PixelHistory::listed() const {
  std::vector<double> list;
  for (const auto &[pixel, record] : records) add_entry(list, pixel, record);
  return list;
}

void PixelHistory::merge(std::span<const double> list) {
  for_entries<Record>(list, [&](double pixel, const Record &record) {
    Record &own = records.try_emplace(static_cast<Index>(pixel), record).first->second;
    if (record.time > own.time) own = record;
  });
}

void PixelHistory::save_to(SavedState &state) const {
  std::vector<double> watches;
  for (const auto &[terrain, cell] : cells)
    for (std::size_t pool = 0; pool < cell.watches.size() && cell.is_in_use; ++pool)
      add_entry(watches, label_of(cell.key, pool), cell.watches[pool]);
  state.set("watches", mpi::joined(mpi::all_gather(watches)));
  state.set("pixels", mpi::joined(mpi::all_gather(listed())));
}

void PixelHistory::attach(View &view, const PoolNetwork &network) {
  dry_depth = view.problem.dry_depth;
  of_cells.assign(view.grid.n_owned_cells, nullptr);
  for (auto &[terrain, cell] : cells) cell.is_in_use = false;
  for (Index cell = 0; cell < view.grid.n_owned_cells; ++cell)
    if (cells.contains(network.cells[cell]) || saved_watches.contains(label_of(view.grid.cell_keys[cell], 0)))
      pixels_of(view, network, cell);
  // Once the terrain itself has forgotten a cell, it does not come back.
  std::erase_if(cells, [](const auto &entry) { return entry.first.use_count() == 1; });
}

PixelHistory::CellPixels &PixelHistory::pixels_of(View &view, const PoolNetwork &network, Index cell) {
  const auto [place, is_new] = cells.try_emplace(network.cells[cell]);
  CellPixels &own = *(of_cells[cell] = &place->second);
  own.is_in_use = true;
  own.key = view.grid.cell_keys[cell];
  if (!is_new) return own;
  own.pools.resize(network.cells[cell]->pools.size());
  own.watches.resize(own.pools.size());
  for (std::size_t pool = 0; pool < own.pools.size(); ++pool)
    if (const auto saved = saved_watches.extract(label_of(own.key, pool))) own.watches[pool] = saved.mapped();
  const CellOutline outline(view.grid, cell);
  const CellSpots spots(view.problem, outline);
  const OpenGround *ground =
      network.cells[cell]->lattice.is_cut ? view.problem.starting_mesh->open_ground.get() : nullptr;
  const Slivers *slivers = view.problem.bed ? view.problem.starting_mesh->slivers.get() : nullptr;
  const auto add = [&](Index pixel, const Spot &spot) {
    if (spot.pool != no_index && (ground == nullptr || ground->at(lattice.centre(pixel)) == OpenGround::Kind::open))
      own.pools[spot.pool].push_back({spot, pixel, nullptr});
  };
  for (const Index pixel : lattice.pixels_in(view.grid, cell, false))
    if (const Vec2 point = lattice.centre(pixel); slivers == nullptr || slivers->across_edges(point) == point)
      add(pixel, spots.at(point));
  // Between a levee's line and the edges that stand for it, the water is that of the cell across those edges.
  for (const Index pixel : slivers == nullptr ? std::vector<Index>() : lattice.pixels_round(view.grid, cell))
    if (const Vec2 point = lattice.centre(pixel), image = slivers->across_edges(point);
        image != point && ring_holds(outline.ring(), image))
      add(pixel, spots.beyond(image, point));
  for (std::vector<Pixel> &pixels : own.pools) pixels.shrink_to_fit();
  return own;
}

void PixelHistory::visit(std::vector<Pixel> &pixels, const PoolWater &water, double time) {
  using enum CellMaxima::Name;
  for (Pixel &pixel : pixels) {
    // Whether the flood reaches a hollow by another way is known only at the end.
    Spot open = pixel.spot;
    open.barrier = 0;
    const Water here = open.water(water);
    if (pixel.record == nullptr) {
      if (here.depth <= dry_depth && !records.contains(pixel.index)) continue;
      Record fresh{{}, time, 0, 0};
      fresh.values[elevation] = -infinity;
      fresh.values[arrival] = not_a_number;
      fresh.values[first_level] = is_at_start ? here.elevation : -infinity;
      pixel.record = &records.try_emplace(pixel.index, fresh).first->second;
    }
    auto &[values, last_time, is_flooded, is_reached] = *pixel.record;
    values[duration] += is_flooded * (time - last_time);
    last_time = time;
    is_flooded = here.depth > arrival_rise ? 1 : 0;
    if (here.depth <= dry_depth) continue;
    if (is_reached == 0 && (pixel.spot.barrier == 0 || pixel.spot.water(water).depth > dry_depth)) is_reached = 1;
    if (here.depth > (1 + CellMaxima::peak_round_off) * values[depth]) values[peak_time] = time;
    values[depth] = std::max(values[depth], here.depth);
    values[elevation] = std::max(values[elevation], here.elevation);
    values[speed] = std::max(values[speed], norm(here.discharge) / here.depth);
    values[hazard] = std::max(values[hazard], norm(here.discharge));
    if (std::isnan(values[arrival]) && std::min(here.depth, here.elevation - values[first_level]) > arrival_rise)
      values[arrival] = time;
  }
}

void PixelHistory::visit_highest(std::vector<Pixel> &pixels, Watch &watch) {
  if (const double time = std::exchange(watch.time_of_highest, not_a_number); !std::isnan(time))
    visit(pixels, watch.highest, time);
}

void PixelHistory::observe(View &view) {
  view.means();
  const PooledSolver &solver = *PooledSolver::of(view.solver);
  const PoolNetwork &network = solver.network();
  if (std::exchange(has_new_grid, false)) attach(view, network);
  const auto differs = [](double now, double before, double least) {
    return std::abs(now - before) > relative_step * before + least;
  };
  for (Index pool = 0; pool < network.n_owned_pools; ++pool) {
    const Index cell = network.cell_of[pool];
    if (of_cells[cell] == nullptr && solver.content_of(pool).volume == 0) continue;
    CellPixels &own = of_cells[cell] != nullptr ? *of_cells[cell] : pixels_of(view, network, cell);
    std::vector<Pixel> &pixels = own.pools[pool - network.first_pool[cell]];
    Watch &watch = own.watches[pool - network.first_pool[cell]];
    const PoolWater water = solver.water_in(pool);
    const double speed = norm(water.velocity);
    const bool is_highest = height_of(water) > height_of(watch.highest);
    if (std::abs(water.level - watch.level) > std::min(level_step, arrival_rise / 2) ||
        differs(water.stream_depth, watch.stream_depth, least_depth) ||
        differs(water.runoff_depth, watch.runoff_depth, least_depth) || differs(speed, watch.speed, least_speed)) {
      if (!is_highest) visit_highest(pixels, watch);
      visit(pixels, water, view.time);
      watch = {water.level, water.stream_depth, water.runoff_depth, speed, water};
    } else if (is_highest) {
      watch.highest = water;
      watch.time_of_highest = view.time;
    }
  }
  is_at_start = false;
}

void PixelHistory::finish(View &view) {
  view.means();
  const PooledSolver &solver = *PooledSolver::of(view.solver);
  if (std::exchange(has_new_grid, false)) attach(view, solver.network());
  for (Index cell = 0; cell < of_cells.size(); ++cell)
    for (Index pool = 0; of_cells[cell] != nullptr && pool < of_cells[cell]->pools.size(); ++pool) {
      visit_highest(of_cells[cell]->pools[pool], of_cells[cell]->watches[pool]);
      visit(of_cells[cell]->pools[pool], solver.water_in(solver.network().first_pool[cell] + pool), view.time);
    }
  if (mpi::size() > 1) merge(mpi::joined(mpi::all_gather(listed())));
}

std::vector<double> PixelHistory::map(CellMaxima::Name column) const {
  std::vector<double> values(lattice.size(), not_a_number);
  std::vector<bool> is_wet(lattice.size());
  std::vector<Index> front;
  const auto flood = [&](Index pixel, const Record &record) {
    is_wet[pixel] = true;
    values[pixel] = record.values[column];
    front.push_back(pixel);
  };
  for (const auto &[pixel, record] : records)
    if (record.is_reached != 0) flood(pixel, record);
  // A hollow counts if a wet pixel beside it has stood above its ground.
  const auto width = static_cast<Index>(lattice.width);
  while (!front.empty()) {
    const Index pixel = front.back();
    front.pop_back();
    for (const Index other : {pixel % width > 0 ? pixel - 1 : pixel, (pixel + 1) % width > 0 ? pixel + 1 : pixel,
                              pixel - width, pixel + width})
      if (const auto found = other < is_wet.size() && !is_wet[other] ? records.find(other) : records.end();
          found != records.end() &&
          records.at(pixel).values[CellMaxima::elevation] >
              found->second.values[CellMaxima::elevation] - found->second.values[CellMaxima::depth])
        flood(other, found->second);
  }
  return values;
}

} // namespace shoal
