#pragma once

#include <shoal/physics/forcing.h>
#include <shoal/physics/water.h>

/// MUSCL-Hancock on any polygons. A step is three sweeps: each cell puts its limited linear state, half a step on, at
/// its faces; each face solves a Riemann problem after hydrostatic reconstruction; each cell takes what crossed its
/// faces.
namespace shoal::godunov {

/// The level counts from the datum and includes the head. The depth is the flow depth.
struct State {
  double level, depth;
  Vec2 velocity;
};
/// What a cell has gained in its step so far, as integrals, and the volume that has left it.
struct Change {
  double volume;
  Vec2 momentum;
  double drained;
};

struct Tables {
  explicit Tables(const Forcing &forcing) : forcing(forcing) {}

  /// The solver's, in the order of these tables.
  const Forcing &forcing;
  Equations equations;
  double datum = 0;
  bool second_order = true;
  /// Cells are filled up to this depth, if it is above 0.
  double cut_off = 0;

  /// By cell. Ghosts and padding have no area.
  Column depth, discharge_x, discharge_y, bed, area;
  /// Half the perimeter over the area.
  Column stiffness;
  /// As limiter_slack() gives it.
  Array<float> slack;
  /// The slack over the distance to the farthest face: no gentler slope, as a part of the depth, is limited.
  Array<float> gentle_slope;
  /// The bound on the water's speed at the end of the step.
  Column fastest;

  /// The outward normal of the cell's side on a boundary that gives only the level. Empty if there is none.
  Array<float> level_normal_x, level_normal_y;

  Column viscous_x, viscous_y;
  Array<State> states;
  Array<Change> changes;
  /// By batch of cells: 1 if any had a discharge, or gained or lost anything, in its last step.
  std::vector<std::uint8_t> is_stirred;

  /// A slot is a cell's side of a face. Those of a batch of cells lie together: its first faces, then its second, and
  /// so on.
  std::vector<Index> first_slot;
  /// A boundary's slot, like an unused one, has its own cell as neighbour and no weight. The geometry only shapes
  /// differences, so single precision is enough.
  Array<Index> neighbour;
  Array<float> weight_x, weight_y, offset_x, offset_y, side_x, side_y;
  /// By batch of cells: 1 if any of its slots has no weight.
  std::vector<std::uint8_t> has_outer_slot;
  /// The states at the slots of the block at work, which stay in the cache; then those that are kept for later.
  Array<State> slot_states;

  /// By inner face. The normal has length 1.
  std::array<Array<Index>, 2> face_cells, face_slots;
  Column normal_x, normal_y, length;
  /// With friction and finite amplitude: the mean coefficient of the two cells, and the distance between their centres.
  Column face_friction, spacing;
  /// What crossed in the face's last step.
  Column volume;
};

/// Over a range of cells.
struct Outcome {
  double rate = 0, least_depth = infinity, rain = 0, created = 0;
};

struct ReconstructionKernels {
  /// The cells' first slot goes to the start of slot_states.
  void (*reconstruct)(Tables &, Range cells, double step);
};

struct Kernels {
  void (*cross_faces)(Tables &, Range faces, double step);
  /// Lists the cells that have lost more water than they started their step with.
  void (*find_overdrawn)(const Tables &, Range cells, std::vector<Index> &found);
  Outcome (*update)(Tables &, Range cells, double step);
  /// Fills in `states`, as update() does, and returns the greatest rate.
  double (*show)(Tables &, Range cells);
};

} // namespace shoal::godunov
