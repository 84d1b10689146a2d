#pragma once

#include <algorithm>
#include <shoal/mesh/grid.h>
#include <shoal/mesh/mesh.h>
#include <shoal/physics/boundary_condition.h>
#include <shoal/physics/exact_solution.h>
#include <shoal/physics/friction.h>
#include <shoal/physics/tides.h>

namespace shoal {

/// tanh(2 t / duration), or 1 if there is no ramp.
inline double ramp_factor(double time, double duration) { return duration > 0 ? std::tanh(2 * time / duration) : 1; }

/// Everything about the flow that does not depend on the scheme.
struct Problem {
  /// Reads the sections Bed, Physics, Initial condition, Boundaries and Exact solution.
  explicit Problem(const Section &top);
  /// Completes it with what only the mesh can tell.
  void attach(const Mesh &mesh);

  double node_bed(const Grid &grid, Index node) const;
  double cell_bed(const Grid &grid, Index cell) const;
  /// Dry where the given level is below the bed.
  Water initial_water(Vec2 point, double bed_here) const;
  /// The same, but a node that lies on a jump gets the mean of its sides.
  Water initial_water_at_node(Vec2 point, double bed_here) const;
  Water exact_water(Vec2 point, double bed_here, double time) const;

  /// The length of the domain, however it is turned: the longer side of a rectangle with its moments, in metres.
  double extent() const { return length; }

  double ramp(double time) const { return ramp_factor(time, ramp_time); }
  /// Divided by the water's density [m^2/s^2].
  Vec2 wind_stress(Vec2 point, double time) const;
  /// The air pressure less the equilibrium tide, as a height of water: the flow feels g grad(xi + head).
  double head(Vec2 point, double time) const;
  double pressure_head(Vec2 point, double time) const;
  bool has_wind() const { return !wind_x.is_zero() || !wind_y.is_zero(); }
  bool has_head() const { return pressure || !potential.empty(); }
  bool has_viscosity() const { return !viscosity.is_zero() || smagorinsky > 0; }

  /// The sources of volume and momentum that make the exact solution solve the equations.
  struct Source {
    double volume;
    Vec2 momentum;
  };
  Source manufactured_source(Vec2 point, double time) const;

  Section top;
  double end_time;
  Equations equations;
  std::optional<Field> bed;
  FrictionLaw friction;
  Field friction_coefficient;
  Field viscosity;
  /// The eddy viscosity gains smagorinsky * (cell area) * |strain rate|.
  double smagorinsky = 0;
  /// The viscous term is div(nu grad U), not div(nu D grad u). The scheme decides.
  bool viscosity_acts_on_discharge = false;
  Field coriolis;
  Field rainfall;
  Field wind_x, wind_y;
  bool wind_is_velocity = false;
  std::optional<Field> pressure;
  TidalPotential potential;
  double ramp_time = 0;
  Boundaries boundaries;
  std::unique_ptr<ExactSolution> exact;
  bool manufactured = false;
  /// Each method is that of its paper, with none of our additions.
  bool as_published = false;

  // Set by attach().
  const Mesh *starting_mesh = nullptr;
  Metric metric;
  Vec2 lower, upper;
  /// Anywhere and at any time of the run [m/s].
  double greatest_rain = 0;
  /// No automatic step is longer, so that it resolves rotation.
  double longest_step = infinity;
  /// The centre of the cell that is deepest at the start.
  Vec2 inner_point;
  /// The initial level there. Solvers count levels from it, so that a far datum costs no digits.
  double datum = 0;
  double greatest_depth = 0;
  /// Nodes with less water take no part in the momentum equations.
  double dry_depth = 0;
  std::vector<WeirSegment> weirs;

private:
  void read_friction(const Section &physics);
  void read_weather(const Section &physics);
  void read_initial_condition(const Section &section);
  void check_against(const Mesh &mesh) const;

  double length = 0;
  double density = 0, air_density = 0, reference_pressure = 0;
  std::optional<double> wind_drag;
  bool coriolis_from_latitude = false;
  std::optional<double> given_dry_depth;
  Field initial_elevation;
  std::optional<Field> initial_depth;
  Field initial_x, initial_y;
  bool initial_is_velocity = false;
  bool starts_from_exact = false;
};

} // namespace shoal
