#pragma once

#include <shoal/input/formula.h>
#include <shoal/physics/problem.h>

namespace shoal {

struct TracerSettings {
  /// Mass per second, between two times.
  struct PointSource {
    Vec2 point;
    double rate, from, until;
  };

  std::string name;
  Location where;
  Field initial, rain, diffusivity, decay;
  /// By group of boundaries, as far as the case names them, and last for all others.
  std::vector<Field> inflow;
  std::vector<PointSource> sources;
  /// Of x, y, t, depth and the tracers.
  std::optional<Formula> reaction;
  /// For studies.
  std::optional<Field> exact = {};
  /// By subsection of `Inflows`.
  std::vector<Field> poured = {};
};

/// The `Projection` and `Tracers` sections of a case.
struct TransportSettings {
  TransportSettings(const Section &top, const Boundaries &boundaries, bool stored_flow);
  std::vector<std::string> names() const;
  bool is_on() const { return enabled || !tracers.empty(); }

  Section section;
  bool enabled, bypass, writes_fluxes;
  std::optional<double> interval;
  Path elevation_file, velocity_file, mesh_file;
  std::vector<TracerSettings> tracers;
  /// Of the Raviart-Thomas element; empty for auto.
  std::optional<int> degree;
};

} // namespace shoal
