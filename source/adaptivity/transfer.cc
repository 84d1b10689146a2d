#include <shoal/adaptivity/transfer.h>
#include <shoal/base/mpi.h>

namespace shoal {
namespace {

template <typename Term> double total(const Grid &grid, const Term &term) {
  Sum sum;
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell) sum += term(cell);
  return mpi::sum(sum.value());
}

template <typename Value> double cell_mean(const Grid &grid, const Solver &solver, Index cell, const Value &value) {
  double sum = 0;
  for (Index k = 0; k < grid.cell_nodes[cell].size(); ++k)
    sum += solver.vertex_share(cell, k) * value(grid.cell_nodes[cell][k]);
  return sum;
}

} // namespace

Transfer::Transfer(const Source &source, Forest &next) : problem(source.problem) {
  const Grid &grid = source.grid;
  const std::vector<Water> &water = source.solver.observe();
  unsigned width = head_size;
  for (const auto &entry : source.parts) {
    const SavedState &part = entry.second;
    const unsigned cells = width + 4 * part.nodes.width;
    layouts.push_back({entry.first,
                       {{0, part.nodes.width}, {0, part.cells.width}, {0, part.details.width}, part.scalars, false},
                       width,
                       cells,
                       cells + part.cells.width});
    width = layouts.back().details + part.details.width;
    for (unsigned c = 0; c < part.cells.width && part.merging == SavedState::Merging::by_volume; ++c)
      total_masses[entry.first].push_back(
          total(grid, [&](Index cell) { return grid.areas[cell] * water[cell].depth * part.cells[cell][c]; }));
  }
  total_volume = total(grid, [&](Index cell) { return grid.areas[cell] * water[cell].depth; });
  packets = Block(static_cast<Index>(next.leaves.size()), width);
  pack_leaves(source, next, layouts, packets);
  next.partition(packets.values, width);
}

// Interpolation does not keep a cell's mean. What each changed cell lacks goes to its nodes, in proportion to their
// depths.
void Transfer::correct_nodes(const Grid &grid, const Solver &solver, Block &nodes) const {
  std::vector<double> mass(grid.n_nodes());
  std::vector<double> gain(grid.n_nodes());
  for (Index cell = 0; cell < grid.n_cells(); ++cell) {
    const auto ring = grid.cell_nodes[cell];
    for (Index k = 0; k < ring.size(); ++k) mass[ring[k]] += grid.areas[cell] * solver.vertex_share(cell, k);
    const double *packet = packets[cell];
    if (packet[old_hanging] == grid.hanging[cell] || packet[keeps] == static_cast<double>(level)) continue;
    // A new hanging node may be dry, and then its level is no water's.
    if (packet[keeps] == static_cast<double>(level_integral) &&
        std::any_of(ring.begin(), ring.end(), [&](Index node) { return nodes[node][0] <= 0; }))
      continue;
    const double depth = cell_mean(grid, solver, cell, [&](Index node) { return nodes[node][0]; });
    const double bed =
        packet[keeps] == static_cast<double>(volume)
            ? 0
            : cell_mean(grid, solver, cell, [&](Index node) { return problem.node_bed(grid, node) - problem.datum; });
    const double lack = std::max(packet[wanted] - bed - depth, -depth);
    for (Index k = 0; k < ring.size(); ++k)
      gain[ring[k]] +=
          grid.areas[cell] * solver.vertex_share(cell, k) * lack * (depth > 0 ? nodes[ring[k]][0] / depth : 1);
  }
  for (Index node = 0; node < grid.n_owned_nodes; ++node)
    nodes[node][0] = std::max(0., nodes[node][0] + gain[node] / mass[node]);
  grid.node_exchange.update(nodes.values.data(), nodes.width);
}

// Water that the transfer has moved between cells has not taken its tracer along. The difference is made up within the
// bounds of each cell's neighbours. Water that it has added or removed has the concentration that was there.
void Transfer::restore_masses(const Grid &grid, const std::vector<double> &volumes, const std::vector<double> &masses,
                              Block &cells) const {
  const auto moved = [&](Index cell) { return std::abs(volumes[cell] - packets[cell][old_volume]); };
  const double added = total(grid, [&](Index cell) { return volumes[cell]; }) - total_volume;
  const double all_moved = total(grid, moved);
  for (unsigned c = 0; c < cells.width && all_moved > 0; ++c) {
    const double lack = masses[c] +
                        added * total(grid, [&](Index cell) { return moved(cell) * cells[cell][c]; }) / all_moved -
                        total(grid, [&](Index cell) { return volumes[cell] * cells[cell][c]; });
    std::vector<double> room(grid.n_owned_cells);
    for (Index cell = 0; cell < room.size(); ++cell)
      for (const Index face : grid.cell_faces(cell))
        if (const Index other = grid.neighbour(cell, face); other != no_index && volumes[other] > 0)
          room[cell] = std::max(room[cell], (lack > 0 ? 1 : -1) * (cells[other][c] - cells[cell][c]));
    const double capacity = total(grid, [&](Index cell) { return volumes[cell] * room[cell]; });
    for (Index cell = 0; cell < room.size() && capacity > 0; ++cell)
      cells[cell][c] += std::clamp(lack / capacity, -1., 1.) * room[cell];
  }
  grid.cell_exchange.update(cells.values.data(), cells.width);
}

SavedParts Transfer::unpack(const Grid &grid, const Solver &solver) {
  packets.values.resize(std::size_t{grid.n_cells()} * packets.width);
  grid.cell_exchange.update(packets.values.data(), packets.width);
  SavedParts parts;
  for (const Layout &layout : layouts) {
    SavedState &part = parts[layout.name] = {{grid.n_nodes(), layout.blank.nodes.width},
                                             {grid.n_cells(), layout.blank.cells.width},
                                             {grid.n_cells(), layout.blank.details.width, not_a_number},
                                             layout.blank.scalars,
                                             false};
    for (Index cell = 0; cell < grid.n_cells(); ++cell) {
      const double *packet = packets[cell];
      for (Index k = 0, corner = 0; corner < 4 && part.nodes.width > 0; ++k)
        if ((grid.hanging[cell] >> k & 1U) == 0)
          std::copy_n(packet + layout.corners + corner++ * part.nodes.width, part.nodes.width,
                      part.nodes[grid.cell_nodes[cell][k]]);
      std::copy_n(packet + layout.cells, part.cells.width, part.cells[cell]);
      if (packet[old_hanging] == grid.hanging[cell])
        std::copy_n(packet + layout.details, part.details.width, part.details[cell]);
    }
    if (part.nodes.width > 0) grid.node_exchange.update(part.nodes.values.data(), part.nodes.width);
  }
  SavedState &flow = parts.at("flow");
  if (flow.nodes.width > 0) correct_nodes(grid, solver, flow.nodes);
  std::vector<double> volumes(grid.n_cells());
  for (Index cell = 0; cell < grid.n_cells() && !total_masses.empty(); ++cell)
    volumes[cell] =
        grid.areas[cell] * (flow.nodes.width == 0
                                ? flow.cells[cell][0]
                                : cell_mean(grid, solver, cell, [&](Index node) { return flow.nodes[node][0]; }));
  for (const auto &[name, masses] : total_masses) restore_masses(grid, volumes, masses, parts.at(name).cells);
  return parts;
}

} // namespace shoal
