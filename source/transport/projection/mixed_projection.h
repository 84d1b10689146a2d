#pragma once

#include "discretization/finite_element_solver.h"
#include "transport/projection/projection.h"

namespace shoal {

/// Finds the Raviart-Thomas field of any degree that is nearest to a finite element discharge, and has the divergence
/// that continuity asks for. The grid is one of quadrilaterals from fem::make_grid(). Calls that are not const are
/// collective.
class MixedProjection {
public:
  /// Null if the case asks for the lowest order. A degree that the solver cannot serve is an error.
  static std::shared_ptr<MixedProjection> make(const struct TransportSettings &settings, const Grid &grid,
                                               const Problem &problem, Solver &solver);
  virtual ~MixedProjection() = default;

  /// Makes the matrix. The change is weighted by 1 / weights[cell], which is above 0.
  virtual void prepare(const std::vector<double> &weights) = 0;
  virtual bool is_prepared() const = 0;
  /// Takes up the movement, and sets the volumes of the inner faces to those of its discharge.
  virtual void start(std::vector<double> &face_volumes) = 0;
  /// The volume of the rain on an owned cell.
  virtual double rain(Index cell) const = 0;
  /// As Projection::apply(), after start(). `lowest` measures the balance.
  virtual double apply(const Projection &lowest, std::vector<double> &face_volumes, std::vector<double> &outflow,
                       const std::vector<double> &volumes) = 0;
  /// The square of the L2 distance between the projected field and `other`, over an owned cell.
  virtual double miss(Index cell, const std::function<Vec2(Vec2)> &other) = 0;

  /// Since the interval began, for each unknown of each owned cell.
  std::vector<Movement> movement;
  Index unknowns_per_cell = 0;
};

} // namespace shoal
