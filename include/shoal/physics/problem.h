#pragma once

#include <algorithm>
#include <shoal/mesh/grid.h>
#include <shoal/mesh/mesh.h>
#include <shoal/physics/boundary_condition.h>
#include <shoal/physics/exact_solution.h>
#include <shoal/physics/friction.h>
#include <shoal/physics/tides.h>
#include <shoal/physics/weather/atmosphere.h>

namespace shoal {

class ExtraDrag;
class Shelter;
class Weather;
struct Works;

/// Everything about the flow that does not depend on the scheme.
struct Problem {
  /// Reads the sections Bed, Physics, Initial condition, Boundaries, Exact solution, Inflows, Culverts and Levees.
  explicit Problem(const Section &top);
  /// Completes it with what only the mesh can tell.
  void attach(const Mesh &mesh);

  double node_bed(const Grid &grid, Index node) const;
  double cell_bed(const Grid &grid, Index cell) const;
  /// What `Bed/Change` adds to those.
  double bed_change(Vec2 point, double time) const;
  /// Dry where the given level is below the bed.
  Water initial_water(Vec2 point, double bed_here) const;
  /// The same, but a node that lies on a jump gets the mean of its sides.
  Water initial_water_at_node(Vec2 point, double bed_here) const;
  Water exact_water(Vec2 point, double bed_here, double time) const;

  /// The length of the domain, however it is turned: the longer side of a rectangle with its moments, in metres.
  double extent() const { return length; }

  Ramp own_ramp() const { return {ramp_start, ramp_time}; }
  double ramp(double time) const { return own_ramp()(time); }
  /// Divided by the water's density, and without shelter [m^2/s^2]. For many points, Forcing is far quicker.
  Vec2 wind_stress(Vec2 point, double time) const;
  /// The air pressure less the equilibrium tide, as a height of water: the flow feels g grad(xi + head).
  double head(Vec2 point, double time) const;
  double pressure_head(Vec2 point, double time) const;
  bool has_wind() const { return weather || !wind_x.is_zero() || !wind_y.is_zero(); }
  bool has_pressure() const;
  bool has_head() const { return has_pressure() || !potential.empty(); }
  bool has_levees() const { return !weirs.empty() && weirs.back().levee; }
  bool has_viscosity() const { return !viscosity.is_zero() || smagorinsky > 0; }

  /// The sources of volume and momentum that make the exact solution solve the equations.
  struct Source {
    double volume;
    Vec2 momentum;
  };
  Source manufactured_source(Vec2 point, double time) const;

  Section top;
  double start_time, end_time;
  Equations equations;
  std::optional<Field> bed;
  FrictionLaw friction;
  Field friction_coefficient;
  /// Null if there is none, as for `weather` and `shelter`.
  std::shared_ptr<const ExtraDrag> extra_drag;
  Field viscosity;
  /// The eddy viscosity gains this times the cell's area times |strain rate|.
  Field local_smagorinsky;
  /// Its greatest value.
  double smagorinsky = 0;
  /// The viscous term is div(nu grad U), not div(nu D grad u). The scheme decides.
  bool viscosity_acts_on_discharge = false;
  Field coriolis;
  Field rainfall;
  /// Inflows, culverts, levees, infiltration and a moving bed; null if there are none.
  std::shared_ptr<const Works> works;
  Field wind_x, wind_y;
  bool wind_is_velocity = false;
  std::optional<Field> pressure;
  /// A storm or gridded weather, in place of those fields.
  std::shared_ptr<Weather> weather;
  std::shared_ptr<const Shelter> shelter;
  Atmosphere atmosphere;
  TidalPotential potential;
  double ramp_time = 0, ramp_start = 0;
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
  void read_atmosphere(const Section &physics);
  void read_initial_condition(const Section &section);
  void check_against(const Mesh &mesh) const;

  double length = 0;
  bool coriolis_from_latitude = false;
  std::optional<double> given_dry_depth;
  Field initial_elevation;
  std::optional<Field> initial_depth;
  Field initial_x, initial_y;
  bool initial_is_velocity = false;
  bool starts_from_exact = false;
};

} // namespace shoal
