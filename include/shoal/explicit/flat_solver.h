/// @file
/// What all solvers on flat arrays own.
#pragma once

#include <shoal/discretization/scheme.h>
#include <shoal/discretization/stores.h>
#include <shoal/physics/boundary_points.h>
#include <shoal/physics/forcing.h>

namespace shoal {

/// The base of CellSolver and NodalSolver. It owns the bed, the boundary's points and the forcing, so that a scheme
/// need hold only its discretisation. Its places are the cells or the nodes at which it keeps the depth.
class FlatSolver : public Solver {
protected:
  /// `places` are their points, ghosts included, and must outlive the solver.
  FlatSolver(const SolverSetup &setup, const std::vector<Vec2> &places)
      : Solver(setup), beds(places.size()), places(places) {}

  /// Samples `forcing` at the places, as load() should. A solver that pads its arrays or orders them anew gives their
  /// `size`, and the `slots` in them of the places.
  void sample_forcing(double time, std::size_t size = 0, std::span<const Index> slots = {},
                      Forcing::Part parts = Forcing::of_all);
  /// Gives `forcing` the part of the rain that the ground takes at each place.
  void set_infiltration(const std::vector<double> &parts);

  /// The elevation of the bed at each place [m].
  std::vector<double> beds;
  /// Where the solver imposes the boundary conditions.
  BoundaryPoints boundary;
  /// It is empty until sample_forcing().
  Forcing forcing;

private:
  const std::vector<Vec2> &places;
  std::span<const Index> forcing_slots;
};

/// A CellSolver or NodalSolver that is also Stores, with what all of those do alike.
template <typename Base> class WithStores : public Base, public Stores {
public:
  using Base::Base;

  void move_bed(const std::vector<double> &moved) final {
    this->beds = moved;
    this->boundary.follow_bed(moved);
    take_beds();
  }
  void hold_back_rain(const std::vector<double> &parts) override { this->set_infiltration(parts); }

protected:
  /// Copies `beds` into the solver's own arrays, after they have moved. Collective.
  virtual void take_beds() = 0;
};

} // namespace shoal
