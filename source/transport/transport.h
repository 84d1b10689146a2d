/// Tracers on a solver's flow.
#pragma once

#include "discretization/moved_water.h"
#include "transport/advection.h"
#include "transport/projection/projection.h"
#include "transport/settings.h"
#include <shoal/discretization/stores.h>
#include <shoal/physics/forcing.h>

namespace shoal {

/// Collects a solver's fluxes over an interval, projects them if need be, and carries the tracers on them.
/// Calls that are not const are collective.
class Transport {
public:
  /// `saved` is null at the start of a run.
  Transport(const TransportSettings &settings, const Grid &grid, const Problem &problem, Solver &solver,
            const SavedState *saved, double time);
  /// With the tracers, and the interval that is under way.
  SavedState save();

  /// Asked at the end of an interval.
  using Collect = std::function<Passages()>;
  /// Puts these concentrations, by cell and tracer, in place of the initial ones.
  void start_with(const Block &concentrations);
  /// After each step of the solver, which has ended at `time`.
  /// True if that has ended an interval, as it does if `must_end`.
  bool follow(double time, const MovedWater &moved, bool must_end, const Collect &collect = {});
  /// Ends the interval at the present time, if it has had a step. True if it has.
  bool catch_up(double time, const Collect &collect) {
    if (steps == 0) return false;
    end_interval(time, collect());
    return true;
  }

  /// The concentrations. They are views of this object's arrays.
  std::vector<CellField> tracers() const;
  /// The conservative velocity, and each cell's imbalance before and after the projection.
  std::vector<CellField> maps() const;

  /// The L2 error of the projected discharge, as a mean over the interval that has just ended.
  double projection_error(const std::function<Vec2(Vec2 point, double time)> &exact_discharge);

  /// Over all ranks, and over the run.
  struct Account {
    /// The extreme concentrations; the mass at the start and now; and its gains as in Budget.
    double min = infinity, max = -infinity, initial = 0, mass = 0, inflow = 0, sources = 0, remeshed = 0;
  };
  /// By tracer.
  std::vector<Account> accounts;
  /// True if the fluxes are projected.
  bool projects;
  /// As in Summary::Projection.
  double residual_before = 0, residual_after = 0, defect = 0, factorisations = 0;
  /// By face: the volumes on which the tracers rode in the interval that has just ended [m^3].
  std::vector<double> balanced_volumes;

private:
  template <typename Use> void for_scalars(const Use &use);
  template <typename Use> void for_details(Index cell, const Use &use);
  Index movement_width() const;
  void find_sources();
  std::vector<double> present_volumes();
  double mass_of(std::size_t tracer, const std::vector<double> &water) const;
  void end_interval(double time, Passages passages);
  void update_weights(const std::vector<double> &after, const Passages &passages);
  /// Returns the mean rate at which the source terms have raised each cell in the interval; empty if there are none.
  const Column &mean_rise(double time);
  void project(const std::vector<double> &after, double time, const Passages &passages);
  void carry_tracers(const std::vector<double> &after, double time, std::vector<Passage> passages);
  std::vector<double> poured_masses(std::size_t tracer, double time, const std::vector<Passage> &passages) const;
  void run_reactions(const std::vector<double> &water, double time, double step);
  Advection::Inputs inputs(std::size_t tracer, double time, bool adds_water) const;
  void note_extremes();

  const TransportSettings &settings;
  const Grid &grid;
  const Problem &problem;
  Solver &solver;
  Advection advection;
  /// The volumes of the source terms at the cells' centres, once a projection has needed them.
  std::optional<Forcing> volume_sources;
  std::optional<Projection> projection;
  /// Takes the place of `projection` above the lowest order.
  std::shared_ptr<class MixedProjection> mixed;
  /// False in an interval that began before a checkpoint, under a projection of another order.
  bool has_movement = true;
  std::vector<Index> boundary_faces;
  /// By tracer and point source: its cells, and the part of it that each gets.
  std::vector<std::vector<std::pair<std::vector<Index>, double>>> source_cells;

  double start_time, last_span = 0, steps = 0, intervals_on_weights = 0;
  /// What has crossed each face in this interval; each cell's water at its start; and the weights of the projection.
  std::vector<double> face_volumes, volumes, weights;
  /// The concentrations, by tracer and cell.
  std::vector<std::vector<double>> values;
  /// By cell: what maps() shows.
  enum Map : Index { velocity_x, velocity_y, imbalance_before, imbalance_after, n_maps };
  std::array<std::vector<double>, n_maps> map_values;
};

} // namespace shoal
