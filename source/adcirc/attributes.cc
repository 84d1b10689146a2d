// The nodal attributes: one entry in the table below for each.

#include "adcirc/translation.h"
#include <shoal/base/text.h>

#include <fmt/format.h>

namespace shoal::adcirc {
namespace {

/// By value, then by node.
using Values = std::vector<std::vector<double>>;

void canopy(Translation &out, Values &values) {
  if (has_wind_velocity(out.deck)) out.set("Physics/Shelter/Canopy", out.nodal_field("canopy", values[0]));
}

void roughness(Translation &out, Values &values) {
  const auto is_rough = [](const std::vector<double> &lengths) {
    return *std::max_element(lengths.begin(), lengths.end()) > 0;
  };
  if (!has_wind_velocity(out.deck) || std::none_of(values.begin(), values.end(), is_rough)) return;
  for (std::size_t k = 0; k < values.size(); ++k)
    out.set(fmt::format("Physics/Shelter/Roughness toward {}", 30 * k),
            out.nodal_field(fmt::format("roughness_{}", 30 * k), values[k]));
  if (const std::vector<double> factors = out.attribute("overland_reduction_factor"); !factors.empty())
    out.set("Physics/Shelter/Flooding factor", out.nodal_field("flooding_factor", factors));
}

void advection_state(Translation &out, Values &values) {
  std::vector<double> &advects = values[0];
  for (std::size_t i = 0; i < advects.size(); ++i) advects[i] = -out.deck.mesh.bed[i] >= advects[i] ? 1 : 0;
  if (out.deck.nolica == 1 && std::count(advects.begin(), advects.end(), 0) > 0)
    out.set("Scheme/gwce/Advection where", out.nodal_field("advection", advects), "advection_state");
}

void slope_limiter(Translation &out, Values &values) {
  // For ADCIRC a negative value only warns, and 0 always acts. No water stands steeper than 1000.
  for (double &limit : values[0]) limit = limit < 0 || limit > 1000 ? 0 : std::max(limit, 1e-10);
  if (*std::max_element(values[0].begin(), values[0].end()) == 0) return;
  out.deck.lost_details.emplace_back(
      "elemental_slope_limiter: its strength; ours smooths more gently, and keeps the volume");
  out.set("Scheme/gwce/Slope limit", out.nodal_field("slope_limit", values[0]), "elemental_slope_limiter");
}

void internal_tide(Translation &out, Values &values) {
  const std::string xx = out.nodal_field("drag_xx", values[0]);
  out.set("Physics/Extra drag/Linear xx", xx, "internal_tide_friction");
  out.set("Physics/Extra drag/Linear yy", values.size() > 1 ? out.nodal_field("drag_yy", values[1]) : xx);
  if (values.size() > 1) out.set("Physics/Extra drag/Linear xy", out.nodal_field("drag_xy", values[2]));
}

/// The shape, the blockage, the spacing of the nodes, and the number of nodes over which a bridge is spread.
void piers(Translation &out, Values &values) {
  for (std::size_t i = 0; i < values[0].size(); ++i)
    if (values[0][i] != 0 && values[3][i] > 0) values[2][i] /= values[3][i];
    else values[1][i] = 0;
  if (*std::max_element(values[1].begin(), values[1].end()) <= 0) return;
  out.set("Physics/Extra drag/Pier formula", "adcirc");
  out.set("Physics/Extra drag/Pier shape", out.nodal_field("pier_shape", values[0]));
  out.set("Physics/Extra drag/Pier blockage", out.nodal_field("pier_blockage", values[1]));
  out.set("Physics/Extra drag/Pier spacing", out.nodal_field("pier_spacing", values[2]));
}

struct Attribute {
  std::string_view name;
  /// The numbers of values that a node may have.
  std::string_view widths = "1";
  /// Null if another subject takes it, or if it has no effect on a 2-D run without waves.
  void (*translate)(Translation &, Values &) = nullptr;
};

constexpr std::array known{Attribute{"surface_canopy_coefficient", "1", canopy},
                           Attribute{"surface_directional_effective_roughness_length", "12", roughness},
                           Attribute{"advection_state", "1", advection_state},
                           Attribute{"elemental_slope_limiter", "1", slope_limiter},
                           Attribute{"internal_tide_friction", "1 3", internal_tide},
                           Attribute{"bridge_pilings_friction_parameters", "4", piers},
                           Attribute{"overland_reduction_factor"},
                           Attribute{"primitive_weighting_in_continuity_equation"},
                           Attribute{"mannings_n_at_sea_floor"},
                           Attribute{"chezy_friction_coefficient_at_sea_floor"},
                           Attribute{"quadratic_friction_coefficient_at_sea_floor"},
                           Attribute{"average_horizontal_eddy_viscosity_in_sea_water_wrt_depth"},
                           Attribute{"sea_surface_height_above_geoid"},
                           Attribute{"initial_river_elevation"},
                           Attribute{"surface_submergence_state"},
                           Attribute{"wave_refraction_in_swan"},
                           Attribute{"bottom_roughness_length"}};

} // namespace

void check_attributes(AdcircDeck &deck) {
  std::erase_if(deck.attributes, [&](const auto &entry) {
    const std::string &name = entry.first;
    const auto own = std::find_if(known.begin(), known.end(), [&](const Attribute &one) { return one.name == name; });
    const std::string width = std::to_string(deck.further_values[name].size() + 1);
    const bool is_lost = own == known.end() || !is_among(width, own->widths);
    if (is_lost)
      deck.lost_physics.push_back("the nodal attribute " + name +
                                  (own == known.end() ? "" : " with " + width + " values a node"));
    if (name.ends_with("_at_sea_floor") && !is_lost && deck.nolibf % 2 == 0)
      deck.lost_physics.push_back(
          fmt::format("NOLIBF = {}: the attribute {} needs 1, and takes its place", deck.nolibf, name));
    return is_lost;
  });
}

void translate_attributes(Translation &out) {
  for (const Attribute &own : known) {
    const std::string name(own.name);
    if (own.translate == nullptr || !out.deck.attributes.contains(name)) continue;
    Values values = out.deck.further_values.at(name);
    values.insert(values.begin(), out.attribute(name));
    own.translate(out, values);
  }
}

} // namespace shoal::adcirc
