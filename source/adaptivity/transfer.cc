#include "adaptivity/transfer.h"

namespace shoal {
namespace {

template <typename Value> double cell_mean(const Grid &grid, const Solver &solver, Index cell, const Value &value) {
  double sum = 0;
  for (Index k = 0; k < grid.cell_nodes[cell].size(); ++k)
    sum += solver.vertex_share(cell, k) * value(grid.cell_nodes[cell][k]);
  return sum;
}

} // namespace

Transfer::Transfer(const Source &source, Forest &next)
    : problem(source.problem), time(source.time), masses(source.grid, source.solver.observe(), source.parts) {
  unsigned width = head_size;
  for (const auto &entry : source.parts) {
    const SavedState &part = entry.second;
    const unsigned cells = width + 4 * part.nodes.width;
    layouts.push_back({entry.first, part.without_rows(), width, cells, cells + part.cells.width});
    width = layouts.back().details + part.details.width;
  }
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
        packet[keeps] == static_cast<double>(volume) ? 0 : cell_mean(grid, solver, cell, [&](Index node) {
          return problem.node_bed(grid, node) + problem.bed_change(grid.points[node], time) - problem.datum;
        });
    const double lack = std::max(packet[wanted] - bed - depth, -depth);
    for (Index k = 0; k < ring.size(); ++k)
      gain[ring[k]] += grid.areas[cell] * solver.vertex_share(cell, k) * lack *
                       (depth > (lack > 0 ? Water::negligible_depth : 0) ? nodes[ring[k]][0] / depth : 1);
  }
  for (Index node = 0; node < grid.n_owned_nodes; ++node)
    nodes[node][0] = std::max(0., nodes[node][0] + gain[node] / mass[node]);
  grid.node_exchange.update(nodes.values.data(), nodes.width);
}

SavedParts Transfer::unpack(const Grid &grid, const Solver &solver) {
  packets.values.resize(std::size_t{grid.n_cells()} * packets.width);
  grid.cell_exchange.update(packets.values.data(), packets.width);
  SavedParts parts;
  for (const Layout &layout : layouts) {
    SavedState &part = parts[layout.name] = layout.blank;
    part.nodes = {grid.n_nodes(), part.nodes.width};
    part.cells = {grid.n_cells(), part.cells.width};
    part.details = {grid.n_cells(), part.details.width, not_a_number};
    part.same_mesh = false;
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
  if (masses.is_empty()) return parts;
  std::vector<double> volumes(grid.n_cells());
  std::vector<double> old_volumes(grid.n_cells());
  for (Index cell = 0; cell < grid.n_cells(); ++cell) {
    old_volumes[cell] = packets[cell][old_volume];
    volumes[cell] =
        grid.areas[cell] * (flow.nodes.width == 0
                                ? flow.cells[cell][0]
                                : cell_mean(grid, solver, cell, [&](Index node) { return flow.nodes[node][0]; }));
  }
  masses.restore(grid, volumes, old_volumes, parts);
  return parts;
}

} // namespace shoal
