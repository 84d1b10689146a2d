#include "fem/mesh/carried_cells.h"
#include "fem/deal_ii_versions.h"

namespace shoal::fem {
namespace {

using Distributed = dealii::parallel::distributed::Triangulation<2>;
using Merging = SavedState::Merging;

} // namespace

CarriedCells::CarriedCells(const Grid &grid, const std::vector<int> &levels, const Cargo &cargo)
    : mergings{Merging::greatest, Merging::by_area, Merging::by_area} {
  const Domain &domain = Domain::of(grid);
  unsigned details = 0;
  for (const auto &[name, part] : cargo.parts) {
    mergings.insert(mergings.end(), part.cells.width, part.merging);
    details += part.details.width;
  }
  packets = Block(domain.triangulation->n_active_cells(), mergings.size() + details);
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
    double *packet = packets[domain.cells[cell].iterator->active_cell_index()];
    packet[wanted] = domain.mesh.refinements + levels[cell];
    packet[area] = grid.areas[cell];
    packet[depth] = cargo.depths.empty() ? 0 : cargo.depths[cell];
    packet += head_size;
    for (const auto block : {&SavedState::cells, &SavedState::details})
      for (const auto &[name, part] : cargo.parts)
        packet = std::copy_n((part.*block)[cell], (part.*block).width, packet);
  }
}

std::vector<double> CarriedCells::merged(const Cell &parent) const {
  std::vector<double> result(packets.width, not_a_number);
  const double *first = packets[parent->child(0)->active_cell_index()];
  for (Index c = 0; c < mergings.size(); ++c) {
    double excess = 0;
    double weights = 0;
    for (const auto &child : parent->child_iterators()) {
      const double *own = packets[child->active_cell_index()];
      const double weight = own[area] * (mergings[c] == Merging::by_volume ? own[depth] : 1);
      excess += weight * (own[c] - first[c]);
      weights += weight;
      result[c] = std::fmax(result[c], own[c]);
    }
    if (mergings[c] != Merging::greatest) result[c] = c == area ? weights : first[c] + excess / weights;
  }
  return result;
}

void CarriedCells::pack(Distributed &triangulation) {
  const auto bytes_of = [this](const Cell &cell, CellStatus status) {
    const double *own = status == children_will_be_coarsened ? nullptr : packets[cell->active_cell_index()];
    std::vector<double> packet = own == nullptr ? merged(cell) : std::vector<double>(own, own + packets.width);
    if (status == cell_will_be_refined) {
      packet[area] /= 4;
      std::fill(packet.begin() + static_cast<std::ptrdiff_t>(mergings.size()), packet.end(), not_a_number);
    }
    std::vector<char> bytes(packet.size() * sizeof(double));
    std::memcpy(bytes.data(), packet.data(), bytes.size());
    return bytes;
  };
  handle = triangulation.register_data_attach(bytes_of, false);
}

bool CarriedCells::unpack(Distributed &triangulation) {
  packets = Block(triangulation.n_active_cells(), packets.width);
  bool has_changed = false;
  triangulation.notify_ready_to_unpack(handle, [&](const Cell &cell, CellStatus status, const auto &bytes) {
    const auto give = [&](const Cell &to) {
      std::memcpy(packets[to->active_cell_index()], &*bytes.begin(), bytes.size());
    };
    has_changed = has_changed || status != cell_will_persist;
    if (status != cell_will_be_refined) return give(cell);
    for (const auto &child : cell->child_iterators()) give(child);
  });
  return mpi::any(has_changed);
}

void CarriedCells::unload(const Grid &grid, Cargo &cargo) const {
  const Domain &domain = Domain::of(grid);
  const auto packet = [&](Index cell) { return packets[domain.cells[cell].iterator->active_cell_index()]; };
  cargo.depths.resize(grid.n_owned_cells);
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell) cargo.depths[cell] = packet(cell)[depth];
  Index first = head_size;
  for (const auto member : {&SavedState::cells, &SavedState::details})
    for (auto &[name, part] : cargo.parts) {
      Block &block = part.*member = Block(grid.n_cells(), (part.*member).width);
      for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
        std::copy_n(packet(cell) + first, block.width, block[cell]);
      if (block.width > 0) grid.cell_exchange.update(block.values.data(), block.width);
      first += block.width;
      part.same_mesh = false;
    }
}

} // namespace shoal::fem
