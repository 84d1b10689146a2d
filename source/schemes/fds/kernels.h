#pragma once

#include <shoal/physics/forcing.h>
#include <shoal/physics/water.h>

/// Flux-difference splitting on a lattice, one direction at a time (Jha, Akiyama and Ura, 2000). The difference of the
/// flux and the bed's force between two cells is split into Roe's waves, and Lax and Wendroff's limited term is added.
namespace shoal::fds {

enum class Limiter { none, van_albada, monotonised_central, superbee };

/// A cell's water counts as moving this much faster, so that at a Courant number of 0.9 all of it may leave ahead.
constexpr double speed_lead = 1.1;

/// A boundary's flux in the direction of a sweep, at the lower side of the place `place`.
struct Crossing {
  Index place;
  /// Per unit length: of volume, and of momentum along the sweep and across it. Then the bound on its cell's speed.
  double volume, along, across, fastest;
};

/// A rectangle of places, which is empty at first.
struct Window {
  Range columns{no_index, 0}, rows{no_index, 0};

  void include(const Window &other) {
    columns = {std::min(columns.begin, other.columns.begin), std::max(columns.end, other.columns.end)};
    rows = {std::min(rows.begin, other.rows.begin), std::max(rows.end, other.rows.end)};
  }
  void include(Index column, Index row) { include({{column, column + 1}, {row, row + 1}}); }
};

struct Tables {
  explicit Tables(const Forcing &forcing) : forcing(forcing) {}

  /// The solver's, in the order of these tables.
  const Forcing &forcing;
  Equations equations;
  Limiter limiter = Limiter::van_albada;
  double datum = 0;

  /// Places run row by row, with `margin` of them round the owned cells. A row is a whole number of batches.
  static constexpr Index margin = 2;
  Index width = 0, rows = 0;
  Vec2 spacing;
  /// The domain's longer side, for the slack of the limiter.
  double extent = 0;
  /// 1 at an owned cell, -1 at another rank's or at a periodic image, and 0 where there is none.
  Column open;
  /// The bed counts from the datum.
  Column depth, bed;
  std::array<Column, 2> discharge;
  Column viscous_x, viscous_y;
  /// With friction. Where it is stiff, splitting would part it from the slope that it balances. So the part `braking`
  /// of it waits for the end of the step, and the sweeps' waves leave out the slope that it holds. `drag` is its k.
  Column braking, drag;
  /// By direction, if wanted: the sum of the volumes, per unit length, through each place's lower side.
  std::array<Column, 2> crossed;
  /// In the order of their places.
  std::vector<Crossing> crossings;
  /// Room for a few rows of waves and fluxes.
  Column scratch;
};

/// Over this rank's cells. The rate is 1 / (the longest stable step).
struct Survey {
  double rate, least_depth;
};

struct Kernels {
  /// Passes over places that are more than `margin` from the window, where all must be dry or still. Returns the window
  /// of those that had a discharge, or gained or lost anything.
  Window (*sweep)(Tables &, Index direction, double step, Window stirred);
  Survey (*survey)(const Tables &);
};

struct SourceKernels {
  /// Friction, Coriolis, forces and rain, for the half step before the sweeps or the one after. Returns the rain's
  /// volume over the area of one cell.
  double (*add_sources)(Tables &, double step, bool is_first);
};

} // namespace shoal::fds
