/// The parameters of tracers and of the projection.
#pragma once

#include "input/formula/formula.h"
#include <shoal/physics/problem.h>

namespace shoal {

/// One subsection of `Tracers`. Concentrations are in any unit.
struct TracerSettings {
  /// Mass per second, between two times.
  struct PointSource {
    /// In the mesh's coordinates.
    Vec2 point;
    /// The mass per second, and when it starts and stops [s].
    double rate, from, until;
  };

  /// The subsection's.
  std::string name;
  /// For messages.
  Location where;
  /// The concentration at the start and in rain; the diffusivity [m^2/s]; and the rate of decay [1/s].
  Field initial, rain, diffusivity, decay;
  /// By group of boundaries, as far as the case names them, and last for all others.
  std::vector<Field> inflow;
  /// They add mass, but no water.
  std::vector<PointSource> sources;
  /// Of x, y, t, depth and the tracers.
  std::optional<Formula> reaction;
  /// For studies.
  std::optional<Field> exact = {};
  /// By subsection of `Inflows`.
  std::vector<Field> poured = {};
  /// Only a label for results.
  std::string unit = {};
};

/// The `Projection` and `Tracers` sections of a case.
struct TransportSettings {
  /// `stored_flow` is true if the flow is played back from files.
  TransportSettings(const Section &top, const Boundaries &boundaries, bool stored_flow);
  /// Of the tracers, in their order.
  std::vector<std::string> names() const;
  /// True if the run needs a Transport.
  bool is_on() const { return enabled || !tracers.empty(); }

  /// For messages.
  Section section;
  /// 'Enabled'; 'Bypass', with which tracers ride on the raw fluxes; and 'Write fluxes'.
  bool enabled, bypass, writes_fluxes;
  /// Between projections [s]; nothing for auto.
  std::optional<double> interval;
  /// Of a stored flow: fort.63, fort.64 and their fort.14.
  Path elevation_file, velocity_file, mesh_file;
  /// One for each subsection of `Tracers`.
  std::vector<TracerSettings> tracers;
  /// Of the Raviart-Thomas element; empty for auto.
  std::optional<int> degree;
};

} // namespace shoal
