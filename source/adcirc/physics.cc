// The mesh, the equations, the tidal potential and the initial state.

#include "adcirc/translation.h"
#include <shoal/base/text.h>

namespace shoal::adcirc {
namespace {

void mesh(Translation &out) {
  const AdcircDeck &deck = out.deck;
  out.set("Mesh/File", out.add_copy("fort.14", deck.find("fort.14")));
  if (deck.ics != 1) out.set("Mesh/Coordinates", "geographic", "ICS");
  if (deck.nolifa < 2 && std::count(deck.mesh.bed.begin(), deck.mesh.bed.end(), -deck.h0) > 0)
    out.set("Bed/Elevation", out.nodal_field("bed", deck.mesh.bed),
            "without wetting and drying, ADCIRC deepens the mesh to H0");
}

/// Where n is not above 0, the node has its quadratic coefficient. That is Manning's law with this as its floor.
void manning(Translation &out, std::vector<double> n, std::vector<double> floors) {
  floors.resize(n.size());
  for (std::size_t i = 0; i < n.size(); ++i) {
    if (n[i] > 0) floors[i] = out.deck.friction[0];
    n[i] = std::max(n[i], 0.);
  }
  out.set("Physics/Friction law", "manning");
  out.set("Physics/Friction coefficient", out.nodal_field("friction", n));
  out.set("Physics/Least drag", out.nodal_field("least_drag", floors), "CF");
}

void friction(Translation &out) {
  const AdcircDeck &deck = out.deck;
  const std::vector<double> quadratic = out.attribute("quadratic_friction_coefficient_at_sea_floor");
  const std::vector<double> chezy = out.attribute("chezy_friction_coefficient_at_sea_floor");
  if (const auto n = out.attribute("mannings_n_at_sea_floor"); !n.empty()) return manning(out, n, quadratic);
  if (!chezy.empty() || !quadratic.empty()) {
    out.set("Physics/Friction law", chezy.empty() ? "quadratic" : "chezy");
    return out.set("Physics/Friction coefficient", out.nodal_field("friction", chezy.empty() ? quadratic : chezy));
  }
  out.set("Physics/Friction law", std::array{"linear", "quadratic", "hybrid", "quadratic"}[deck.nolibf], "NOLIBF");
  const std::array names{"Friction coefficient", "Break depth", "Hybrid theta", "Hybrid gamma"};
  for (std::size_t k = 0; k < deck.friction.size(); ++k) out.set(std::string("Physics/") + names[k], deck.friction[k]);
}

void viscosity(Translation &out) {
  const double eslm = out.deck.eslm;
  const char *name = eslm < 0 ? "Physics/Smagorinsky coefficient" : "Physics/Eddy viscosity";
  if (const auto values = out.attribute("average_horizontal_eddy_viscosity_in_sea_water_wrt_depth"); !values.empty())
    out.set(name, out.nodal_field("viscosity", values), eslm < 0 ? "the attribute, since ESLM is below 0" : "");
  else if (eslm != 0) out.set(name, std::abs(eslm), "ESLM");
}

void potential(Translation &out) {
  const AdcircDeck &deck = out.deck;
  const std::string section = "Physics/Tidal potential";
  std::vector<std::string> used;
  for (std::size_t k = 0; k < deck.potential.size(); ++k) {
    const std::string name = out.add_constituent(section, deck.potential[k], used);
    const std::string own = join({section, name}, "/");
    out.set(own + "/Amplitude", deck.potential[k].potential);
    out.set(own + "/Earth tide factor", deck.potential[k].earth_factor);
    if (deck.loads.empty()) continue;
    std::vector<double> amplitudes;
    std::vector<double> phases;
    for (const Vec2 load : deck.loads[k].values) {
      amplitudes.push_back(load.x);
      phases.push_back(load.y);
    }
    if (std::all_of(amplitudes.begin(), amplitudes.end(), [](double value) { return value == 0; })) continue;
    out.set(own + "/Load amplitude", out.nodal_field("load_" + name + "_amplitude", amplitudes), "fort.24");
    out.set(own + "/Load phase", out.nodal_field("load_" + name + "_phase", phases));
  }
  if (!used.empty())
    out.set_ramp(section + "/Ramp", Translation::Force::potential, out.ramp_of(Translation::Force::levels));
}

void cold_start(Translation &out) {
  const AdcircDeck &deck = out.deck;
  std::vector<double> levels = out.attribute("sea_surface_height_above_geoid");
  levels.resize(deck.mesh.points.size());
  const std::vector<double> rivers = out.attribute("initial_river_elevation");
  const std::vector<double> dry = out.attribute("surface_submergence_state");
  for (std::size_t i = 0; i < levels.size(); ++i) {
    if (!rivers.empty()) levels[i] += std::max(rivers[i], 0.);
    if (!dry.empty() && dry[i] == 1 && deck.nolifa == 2) levels[i] = std::min(levels[i], deck.mesh.bed[i]);
  }
  if (std::any_of(levels.begin(), levels.end(), [](double level) { return level != 0; }))
    out.set("Initial condition/Elevation", out.nodal_field("initial_elevation", levels));
}

void hot_start(Translation &out) {
  const AdcircDeck::HotStart &state = out.deck.hot_start;
  out.set("Start time", state.time, "of the hot start");
  out.set("Initial condition/Elevation", out.nodal_field("initial_elevation", state.levels), "IHOT");
  out.set("Initial condition/Velocity x", out.nodal_field("initial_u", state.u));
  out.set("Initial condition/Velocity y", out.nodal_field("initial_v", state.v));
}

} // namespace

void translate_physics(Translation &out) {
  const AdcircDeck &deck = out.deck;
  out.set("End time", deck.run_time, "RNDAY");
  mesh(out);
  out.set("Physics/Gravity", deck.gravity);
  friction(out);
  viscosity(out);
  if (deck.ncor == 1)
    out.set("Physics/Coriolis parameter", deck.ics == 1 ? "2 * 7.29212e-5 * sin(y / 6378206.4)" : "latitude", "NCOR");
  else out.set("Physics/Coriolis parameter", deck.cori, "CORI");
  if (deck.nolica == 0) out.set("Physics/Advection", "false", "NOLICA");
  if (deck.nolifa == 0) out.set("Physics/Finite amplitude", "false", "NOLIFA");
  if (deck.nolifa == 2) out.set("Physics/Dry depth", deck.h0, "H0");
  out.set_ramp("Physics/Ramp", Translation::Force::levels, {});
  potential(out);
  if (deck.ihot == 0) cold_start(out);
  else hot_start(out);
}

} // namespace shoal::adcirc
