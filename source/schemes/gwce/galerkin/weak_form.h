#pragma once

// The generalised wave continuity equation with the momentum equation, after Dawson and Martinez-Canales (1998).
// The level xi and the discharge U are continuous polynomials. With H the depth, u = U / H and
//   J = g H grad xi + div(U u) + friction + Coriolis - wind,
// the wave equation, integrated once in time, says that water moves with a flux U + D:
//   (xi_t, v) = (U + D, grad v) - <q, v> + (rain, v)
//   (U_t, w) + (nu grad U, grad w) = -(J, w) + <nu lambda, w>
//   D_t + tau0 D = -(J - pi J).
// The defect D lives at the quadrature points. It holds the part of J that the L2 projection pi cannot see, and so
// gives the shortest waves the speed that equal-order elements deny them. The projected formulation has D = 0.
//
// Advection feeds energy into D. Where viscosity and tau0 are too weak to take it away, the momentum equation gains
// (u D + D u, grad w), which is the rest of the advection of U + D, and D is driven by J - u div U. Both changes are of
// the order of the error, and the energy then balances.
//
// At an even degree, advection also drives a mode that stands still and leaves D at 0, which would cost an order. So
// the momentum equation gains nu' [((1 - pi) div U, div w) + ((1 - pi) curl U, curl w)], with nu' of the order of |u|
// h: Codina's (2000) orthogonal subscales.

#include "fem/spaces.h"
#include "schemes/gwce/settings.h"
#include <shoal/physics/forcing.h>

namespace shoal::gwce {

using fem::Number;
using fem::QuadratureVectors;
using fem::VectorType;

/// The unknowns, or their rates.
struct Flow {
  explicit Flow(const fem::Spaces &spaces);
  /// With the ghosts, which a VectorType's own copy lacks.
  Flow(const Flow &other);
  Flow &operator=(const Flow &) = default;
  ~Flow() = default;

  void add(double factor, const Flow &other);

  /// Above the problem's datum.
  VectorType level;
  VectorType discharge;
  QuadratureVectors defect;
};

/// The integrals of the parts of -J over this rank's cells.
struct ForceSums {
  Vec2 advected, pressure, forces;
};

/// What J does.
struct Forces {
  Forces(const fem::Spaces &spaces, bool with_drive);

  /// The right side of the momentum equation, without viscosity.
  VectorType rhs;
  /// What drives the defect, at the quadrature points and tested with w.
  QuadratureVectors drive;
  VectorType drive_rhs;
  /// The part of tau0 that follows the flow, at the quadrature points.
  std::vector<double> tau0;
  /// The viscosity that acts on the fluctuations of grad U, at the quadrature points. It is empty if there is none.
  std::vector<double> fine_viscosity;
  ForceSums sums;
};

/// The cell integrals. They are added to right-hand sides whose ghosts the caller compresses.
class WeakForm {
public:
  WeakForm(const fem::Spaces &spaces, const Problem &problem, const Settings &settings);

  /// (U + D, grad v).
  void add_continuity(const Flow &flow, VectorType &rhs) const;
  /// Returns the volume of the source terms, or null if there is none.
  const VectorType *rain(double time, Interval step, const Flow &flow);
  /// Sets the time of the forces. Here and for the rain, a table gives its mean over the step.
  void set_time(double time, Interval step) {
    force_time = time;
    force_step = step;
  }
  double time() const { return force_time; }
  /// Collective.
  void add_forces(const Flow &flow, Forces &forces);
  /// pi J - J at the quadrature points, given pi J.
  void drive_defect(const Forces &forces, const VectorType &projection, QuadratureVectors &rate) const;

  /// (values, w). This one and the next are compressed, and so are collective.
  VectorType test(const QuadratureVectors &at_points) const;
  /// ((div U, curl U), w).
  VectorType test_div_and_curl(const VectorType &discharge) const;
  /// -nu' [((1 - pi) div U, div w) + ((1 - pi) curl U, curl w)], given the projection of the two.
  void add_subscales(const VectorType &discharge, const VectorType &projection, const Forces &forces,
                     VectorType &rhs) const;

  /// Brings `surface`, `depth` and `local_forces` to this flow, at the form's time. Collective.
  void interpolate_forces(const Flow &flow);
  /// Returns the part of the advection of D that the momentum equation gains at a quadrature point.
  double undamped_part(double squared_speed, Index point) const;

  /// At a local unknown.
  Water water(const Flow &flow, Index i) const {
    const double level = flow.level.local_element(i);
    return {level + problem.datum, level - bed.local_element(i), fem::pair_at(flow.discharge, i)};
  }
  /// Returns the forcing for a step limit, with its drags brought to this flow if they change.
  const Forcing &forcing_at(double time, const Flow &flow);

  /// Above the datum.
  VectorType bed;
  /// The part of tau0 that is fixed, at the quadrature points.
  std::vector<double> tau0;
  /// For each cell, the greatest wavenumber of its shape functions.
  std::vector<double> wavenumbers;
  /// The level with the weather's head; H; and the terms of J that have no derivative.
  VectorType surface, depth, local_forces;

private:
  struct Evaluations;

  void submit_linear_terms(Evaluations &on, Index first_point, Forces &forces) const;
  void submit_all_terms(Evaluations &on, Index cell, const Flow &flow, Forces &forces) const;

  const fem::Spaces &spaces;
  const Problem &problem;
  const Settings &settings;
  Forcing forcing;
  double force_time = 0;
  Interval force_step{};
  /// At the quadrature points.
  std::vector<double> nu;
  VectorType rainfall;
};

} // namespace shoal::gwce
