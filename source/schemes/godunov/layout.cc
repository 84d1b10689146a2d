#include "schemes/godunov/layout.h"
#include <shoal/explicit/cell_geometry.h>
#include <shoal/physics/boundary_points.h>

namespace shoal::godunov {
namespace {

/// Few enough cells that their slots' states stay in the cache until their faces are crossed.
constexpr Index block_size = 256;

/// The cells that give a cell its gradient, those across its faces first.
struct Stencil {
  /// A plane through a triangle on the boundary and its two neighbours amplifies noise, so it gets theirs too.
  Stencil(const Grid &grid, Index cell) {
    for (const Index face : grid.cell_faces(cell)) cells[count++] = grid.neighbour(cell, face);
    if (count != 3 || cell >= grid.n_owned_cells || !holds(no_index)) return;
    for (Index k = 0; k < 3; ++k)
      for (Index j = 0; j < 3 && cells[k] != no_index; ++j)
        if (const Index other = grid.neighbour(cells[k], grid.cell_faces(cells[k])[j]); other != cell && !holds(other))
          cells[count++] = other;
  }
  bool holds(Index cell) const { return std::count(cells.begin(), cells.begin() + count, cell) > 0; }

  std::array<Index, max_vertices> cells{};
  Index count = 0;
};

} // namespace

Layout::Layout(const Grid &grid, const Problem &problem, const StepLevels &step_levels, const std::vector<double> &beds,
               const Forcing &forcing)
    : Tables(forcing), levels(step_levels.top() + 1), position(grid.n_cells()) {
  equations = problem.equations;
  datum = problem.datum;
  for (std::size_t level = 0; level < levels.size(); ++level) {
    levels[level].cells.begin = static_cast<Index>(cell_at.size());
    for (Index cell = 0; cell < grid.n_cells(); ++cell) {
      if (step_levels.of(cell) != static_cast<int>(level)) continue;
      position[cell] = static_cast<Index>(cell_at.size());
      cell_at.push_back(cell);
      levels[level].owned_cells += cell < grid.n_owned_cells ? 1 : 0;
    }
    // The last cell is a spare one, for the padding faces.
    cell_at.resize(levels[level].cells.end = padded(cell_at.size() + (level + 1 == levels.size() ? 1 : 0)), no_index);
  }
  const std::size_t count = cell_at.size();
  for (Column *column : {&depth, &discharge_x, &discharge_y, &bed, &area, &stiffness, &fastest})
    column->assign(count, 0);
  if (problem.has_viscosity()) viscous_x = viscous_y = depth;
  slack.assign(count, 0);
  gentle_slope.assign(count, 1);
  states.assign(count, {});
  changes.assign(count, {});
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
    bed[position[cell]] = beds[cell] - datum;
    area[position[cell]] = grid.areas[cell];
    slack[position[cell]] = static_cast<float>(limiter_slack(grid, cell, problem.extent()));
  }
  cell_exchange = grid.cell_exchange.renumbered(position);
  add_slots(grid);
  add_faces(grid, step_levels);
  if (problem.has_friction() && equations.finite_amplitude) sample_face_friction(grid, problem);
  add_watches(grid, problem);
}

Index Layout::slot_of(const Grid &grid, Index cell, Index face) const {
  const auto faces = grid.cell_faces(cell);
  return first_slot[position[cell] / batch] +
         batch * static_cast<Index>(std::find(faces.begin(), faces.end(), face) - faces.begin()) +
         position[cell] % batch;
}

void Layout::add_slots(const Grid &grid) {
  first_slot = {0};
  for (Index first = 0; first < cell_at.size(); first += batch) {
    Index most = 1;
    for (Index i = first; i < first + batch; ++i)
      most = std::max(most, cell_at[i] == no_index ? 0 : Stencil(grid, cell_at[i]).count);
    first_slot.push_back(first_slot.back() + batch * most);
  }
  neighbour.resize(first_slot.back());
  for (Array<float> *column : {&weight_x, &weight_y, &offset_x, &offset_y, &side_x, &side_y})
    column->assign(neighbour.size(), 0);

  for (Index i = 0; i < cell_at.size(); ++i) {
    const Index first = first_slot[i / batch] + i % batch;
    for (Index slot = first; slot < first_slot[i / batch + 1]; slot += batch) neighbour[slot] = i;
    const Index cell = cell_at[i];
    if (cell >= grid.n_owned_cells) continue;
    const Stencil stencil(grid, cell);
    const auto weights = gradient_weights(grid, cell, {stencil.cells.data(), stencil.count});
    const auto faces = grid.cell_faces(cell);
    for (Index k = 0, slot = first; k < stencil.count; ++k, slot += batch) {
      const Index other = stencil.cells[k];
      const auto put = [&](Array<float> &x, Array<float> &y, Vec2 value) {
        x[slot] = static_cast<float>(value.x);
        y[slot] = static_cast<float>(value.y);
      };
      put(weight_x, weight_y, weights[k]);
      if (other != no_index) neighbour[slot] = position[other];
      if (k >= faces.size()) continue;
      const Vec2 normal = grid.outward(cell, faces[k]) * grid.face_normal(faces[k]);
      const Vec2 offset = grid.offset(cell, grid.face_centre(faces[k]));
      put(offset_x, offset_y, offset);
      gentle_slope[i] = std::min(gentle_slope[i], static_cast<float>(slack[i] / norm(offset)));
      put(side_x, side_y, normal);
      stiffness[i] += norm(normal) / (2 * grid.areas[cell]);
    }
  }
  has_outer_slot.assign(cell_at.size() / batch, 0);
  for (Index b = 0; b < has_outer_slot.size(); ++b)
    for (Index slot = first_slot[b]; slot < first_slot[b + 1]; ++slot)
      if (weight_x[slot] == 0 && weight_y[slot] == 0) has_outer_slot[b] = 1;
}

Index Layout::block_number(Index cell, int level) const {
  return (position[cell] - levels[level].cells.begin) / block_size;
}

Layout::Block &Layout::block_of(Index cell, const StepLevels &step_levels) {
  const int level = step_levels.of(cell);
  return levels[level].blocks[block_number(cell, level)];
}

bool Layout::is_in_block(const Grid &grid, const StepLevels &step_levels, Index face) {
  const auto [a, b] = grid.faces[face].cells;
  return std::max(a, b) < grid.n_owned_cells && &block_of(a, step_levels) == &block_of(b, step_levels);
}

Index Layout::add_blocks(const Grid &grid, const StepLevels &step_levels) {
  Index most_slots = 0;
  for (Level &level : levels)
    for (Index first = level.cells.begin; first < level.cells.end; first += block_size) {
      const Range cells{first, std::min(first + block_size, level.cells.end)};
      level.blocks.push_back({cells, {}});
      most_slots = std::max(most_slots, first_slot[cells.end / batch] - first_slot[first / batch]);
    }
  for (const Index cell : grid.cell_exchange.sent()) block_of(cell, step_levels).is_shared = true;
  return most_slots;
}

std::vector<Index> Layout::order_faces(const Grid &grid, const StepLevels &step_levels) {
  // Each block has a list of its inner faces, and then one of its seams.
  std::vector<Index> first_list{0};
  for (const Level &level : levels)
    first_list.push_back(first_list.back() + 2 * static_cast<Index>(level.blocks.size()));
  const auto leader_of = [&](Index face) {
    const auto [a, b] = grid.faces[face].cells;
    return std::pair(step_levels.of(a), a) < std::pair(step_levels.of(b), b) ? a : b;
  };
  const Lists lists = Lists::collect(first_list.back(), [&](const auto &add) {
    for (Index face = 0; face < grid.n_near_faces; ++face)
      if (grid.faces[face].cells[1] != no_index) {
        const Index cell = leader_of(face);
        const int level = step_levels.of(cell);
        add(first_list[level] + 2 * block_number(cell, level) + (is_in_block(grid, step_levels, face) ? 0 : 1), face);
      }
  });
  std::vector<Index> faces;
  const auto take = [&](Index list) {
    const auto begin = static_cast<Index>(faces.size());
    faces.insert(faces.end(), lists[list].begin(), lists[list].end());
    faces.resize(padded(faces.size()), no_index);
    return Range{begin, static_cast<Index>(faces.size())};
  };
  Index list = 0;
  for (Level &level : levels) {
    level.faces.begin = static_cast<Index>(faces.size());
    for (Block &block : level.blocks) {
      block.faces = take(list++);
      for (const Index face : lists[list])
        if (Block *other = &block_of(grid.neighbour(leader_of(face), face), step_levels);
            std::ranges::count(block.neighbours, other) == 0)
          block.neighbours.push_back(other);
      block.seams = take(list++);
    }
    level.faces.end = static_cast<Index>(faces.size());
  }
  return faces;
}

void Layout::add_faces(const Grid &grid, const StepLevels &step_levels) {
  // All blocks use the first states in turn. A spare one for the padding follows, and then those that are kept.
  Index n_states = add_blocks(grid, step_levels);
  const std::vector<Index> faces = order_faces(grid, step_levels);
  const Index spare_state = n_states++;
  std::array<std::vector<Exchange::Item>, 2> offered_and_wanted;
  const auto state_of = [&](Index cell, Index face) {
    Block &block = block_of(cell, step_levels);
    const Index slot = slot_of(grid, cell, face) - first_slot[block.cells.begin / batch];
    if (is_in_block(grid, step_levels, face)) return slot;
    const Index other = grid.neighbour(cell, face);
    if (cell < grid.n_owned_cells) {
      block.kept.push_back({slot, n_states});
      block.rim.push_back(position[cell]);
    }
    if (other != no_index && std::max(cell, other) >= grid.n_owned_cells)
      offered_and_wanted[cell < grid.n_owned_cells ? 0 : 1].push_back(
          {grid.face_key(face) + grid.cell_keys[cell], n_states});
    return n_states++;
  };
  face_position.resize(grid.n_near_faces);
  normal_x = normal_y = length = volume = Column(faces.size(), 0);
  face_cells.fill(Array<Index>(faces.size(), static_cast<Index>(cell_at.size() - 1)));
  face_slots.fill(Array<Index>(faces.size(), spare_state));
  for (Index f = 0; f < faces.size(); ++f) {
    if (faces[f] == no_index) continue;
    face_position[faces[f]] = f;
    const Vec2 normal = grid.face_normal(faces[f]);
    length[f] = norm(normal);
    normal_x[f] = normal.x / length[f];
    normal_y[f] = normal.y / length[f];
    for (Index side = 0; side < 2; ++side) {
      face_cells[side][f] = position[grid.faces[faces[f]].cells[side]];
      face_slots[side][f] = state_of(grid.faces[faces[f]].cells[side], faces[f]);
    }
  }
  for (Index face = 0; face < grid.n_near_faces; ++face)
    if (const auto [cell, other] = grid.faces[face].cells; other == no_index) {
      face_position[face] = state_of(cell, face);
      block_of(cell, step_levels).is_at_boundary = true;
    }
  slot_states.assign(n_states, {});
  slot_exchange = Exchange(offered_and_wanted[0], offered_and_wanted[1]);
}

void Layout::sample_face_friction(const Grid &grid, const Problem &problem) {
  std::vector<double> coefficients(grid.n_cells());
  for (Index cell = 0; cell < grid.n_cells(); ++cell)
    coefficients[cell] = problem.friction.prepared(problem.friction_coefficient(grid.centres[cell], problem.start_time),
                                                   equations.gravity);
  face_friction = spacing = Column(volume.size(), 0);
  for (Index face = 0; face < grid.n_near_faces; ++face)
    if (const auto [a, b] = grid.faces[face].cells; b != no_index) {
      face_friction[face_position[face]] = (coefficients[a] + coefficients[b]) / 2;
      spacing[face_position[face]] = norm(grid.metric.displacement(grid.centres[a], grid.centres[b]));
    }
}

void Layout::add_watches(const Grid &grid, const Problem &problem) {
  const bool is_forced = problem.sources.stir_still_water() || problem.has_viscosity();
  is_stirred.assign(cell_at.size() / batch, 1);
  std::vector<bool> is_exposed(is_stirred.size(), is_forced);
  for (Index cell = grid.n_owned_cells; cell < grid.n_cells(); ++cell) is_exposed[position[cell] / batch] = true;
  for (const Grid::Face &face : grid.faces)
    if (face.tag.boundary >= 0 && !is_wall(problem, face.tag.boundary))
      is_exposed[position[face.cells[0]] / batch] = true;
  const auto for_stencil = [&](Index i, const auto &use) {
    for (Index slot = first_slot[i / batch] + i % batch; slot < first_slot[i / batch + 1]; slot += batch)
      use(neighbour[slot]);
  };
  std::vector<const Block *> watcher(is_stirred.size());
  for (Level &level : levels)
    for (Block &block : level.blocks) {
      const auto watch = [&](Index i) {
        if (std::exchange(watcher[i / batch], &block) != &block) block.watched.push_back(i / batch);
      };
      for (Index i = block.cells.begin; i < block.cells.end; ++i) {
        watch(i);
        for_stencil(i, [&](Index other) {
          if (other >= block.cells.begin && other < block.cells.end) return;
          watch(other);
          for_stencil(other, watch);
        });
      }
      block.is_restless = std::ranges::any_of(block.watched, [&](Index b) { return is_exposed[b]; });
    }
}

bool Layout::must_wake(const Block &block) const {
  return block.is_restless || std::ranges::any_of(block.watched, [&](Index b) { return is_stirred[b] != 0; });
}

bool Layout::has_changes(const Block &block) const {
  const auto has_changed = [&](Index i) {
    return changes[i].volume != 0 || changes[i].momentum != Vec2{} || changes[i].drained != 0;
  };
  return block.is_awake || ((block.is_reached || block.is_at_boundary) && std::ranges::any_of(block.rim, has_changed));
}

} // namespace shoal::godunov
