#pragma once

#include "explicit/step_levels.h"
#include "schemes/godunov/kernels.h"
#include <shoal/base/exchange.h>

namespace shoal::godunov {

/// The tables, with cells and faces in the order of their step levels. A face has the lower level of its cells.
struct Layout : Tables {
  Layout(const Grid &grid, const Problem &problem, const StepLevels &step_levels, const std::vector<double> &beds,
         const Forcing &forcing);
  Layout(const Layout &) = delete;
  Layout &operator=(const Layout &) = delete;

  /// A compact group of cells with the faces among them, and its slots at other faces as (from, to) in slot_states.
  struct Block {
    Range cells, faces;
    std::vector<std::array<Index, 2>> kept = {};
    /// The cells of those slots, and the batches that hold any cell within two stencils of the block.
    std::vector<Index> rim = {}, watched = {};
    /// Its faces to other blocks and ranks, where its cell has the lower level or comes first; and those other blocks.
    Range seams = {};
    std::vector<Block *> neighbours = {};
    /// Another rank has some of its cells as ghosts.
    bool is_shared = false;
    bool is_at_boundary = false;
    /// A neighbour's seams have been crossed since its last step.
    bool is_reached = false;
    /// Water may be stirred here by what the batches do not show: a force, an open boundary or another rank.
    bool is_restless = false;
    bool is_awake = true;
    /// The greatest in its last step.
    double rate = 0;
  };
  /// A step would change nothing in a block round which all is dry or still. So it sleeps, and its kept slots hold.
  bool must_wake(const Block &block) const;
  /// A block that sleeps may yet be reached by a neighbour that takes shorter steps.
  bool has_changes(const Block &block) const;
  struct Level {
    Range cells, faces;
    std::vector<Block> blocks;
    double owned_cells = 0;
  };
  std::vector<Level> levels;
  /// By cell of the grid, and back.
  std::vector<Index> position, cell_at;
  /// By face of the grid: its place among the inner faces, or on the boundary that of its state in slot_states.
  std::vector<Index> face_position;
  Exchange cell_exchange, slot_exchange;

private:
  Index slot_of(const Grid &grid, Index cell, Index face) const;
  Index block_number(Index cell, int level) const;
  Block &block_of(Index cell, const StepLevels &step_levels);
  bool is_in_block(const Grid &grid, const StepLevels &step_levels, Index face);
  void add_slots(const Grid &grid);
  /// Returns the most slots that any block has.
  Index add_blocks(const Grid &grid, const StepLevels &step_levels);
  /// Gives each block its faces and seams, and returns the grid's face at each place; `no_index` is padding.
  std::vector<Index> order_faces(const Grid &grid, const StepLevels &step_levels);
  void add_faces(const Grid &grid, const StepLevels &step_levels);
  void sample_face_friction(const Grid &grid, const Problem &problem);
  void add_watches(const Grid &grid, const Problem &problem);
};

} // namespace shoal::godunov
