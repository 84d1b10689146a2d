// A rank's share of a mesh that is refined alike everywhere.

#include "base/parallel/consensus.h"
#include "mesh/grid/grid_builder.h"
#include "mesh/grid/partition.h"
#include "mesh/readers/mesh_parts.h"

namespace shoal {
namespace {

/// Leaves, by their numbers among all of the refined mesh.
struct Stretch {
  Key first, last;
};

/// Adds the leaves below `element` whose numbers lie in [first, last). It has `count` leaves, numbered from `number`.
void add_leaves(const Mesh &mesh, GridBuilder &builder, const Element &element, Key number, Key count, Key first,
                Key last) {
  if (number >= last || number + count <= first) return;
  if (count == 1) return builder.add(element);
  for (const Element &child : mesh.children(element)) {
    add_leaves(mesh, builder, child, number, count / 4, first, last);
    number += count / 4;
  }
}

/// Those of the stretches' starting cells that other ranks hold, in their order. Collective.
std::vector<Element> fetch_elements(const Mesh &mesh, const std::vector<Stretch> &stretches, Key leaves) {
  if (!mesh.part) return {};
  mpi::ByRank<Index> questions;
  for (const auto [first, last] : stretches)
    for (auto cell = static_cast<Index>(first / leaves); cell * leaves < last; ++cell)
      if (const int rank = holder_of(cell, mesh.n_cells()); rank != mpi::rank()) questions[rank].push_back(cell);
  const auto answer = [&](int /*rank*/, const std::vector<Index> &cells) {
    std::vector<Element> elements;
    for (const Index cell : cells) elements.push_back(mesh.element(cell - mesh.held_cells().begin));
    return elements;
  };
  std::vector<Element> all;
  for (auto &[rank, elements] : mpi::ask<Element>(std::move(questions), answer))
    std::ranges::copy(std::exchange(elements, {}), std::back_inserter(all));
  return all;
}

/// The stretches rise. Each starting cell has this many leaves.
Grid grid_of(const Mesh &mesh, const std::vector<Stretch> &stretches, Key leaves) {
  std::size_t count = 0;
  for (const auto [first, last] : stretches) count += last - first;
  GridBuilder builder(mesh, count);
  const std::vector<Element> fetched = fetch_elements(mesh, stretches, leaves);
  auto next = fetched.begin();
  const Range held = mesh.held_cells();
  for (const auto [first, last] : stretches)
    for (auto cell = static_cast<Index>(first / leaves); cell * leaves < last; ++cell) {
      const bool is_held = cell >= held.begin && cell < held.end;
      if (is_held && leaves == 1) builder.add_starting_cell(cell - held.begin);
      else
        add_leaves(mesh, builder, is_held ? mesh.element(cell - held.begin) : *next++, cell * leaves, leaves, first,
                   last);
    }
  return builder.finish(false);
}

} // namespace

Grid uniform_grid(const Mesh &mesh) {
  mesh.check_size(std::ldexp(mesh.n_cells(), 2 * mesh.refinements));
  const Key leaves = Key{1} << (2 * mesh.refinements);
  const Key total = leaves * mesh.n_cells();
  return grid_of(mesh, {{total * mpi::rank() / mpi::size(), total * (mpi::rank() + 1) / mpi::size()}}, leaves);
}

Grid grid_for_local_steps(const Mesh &mesh) {
  mesh.check_size(std::ldexp(mesh.n_cells(), 2 * mesh.refinements));
  const std::optional<std::vector<Range>> share = share_by_step_level(mesh);
  if (!share) return uniform_grid(mesh);
  const Key leaves = Key{1} << (2 * mesh.refinements);
  std::vector<Stretch> stretches;
  for (const Range cells : *share) stretches.push_back({cells.begin * leaves, cells.end * leaves});
  return grid_of(mesh, stretches, leaves);
}

} // namespace shoal
