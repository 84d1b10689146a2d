#include "adcirc/translation.h"
#include <shoal/base/text.h>
#include <shoal/output/observer.h>

#include <fmt/format.h>

namespace shoal::adcirc {
namespace {

using Force = Translation::Force;
using Records = std::vector<std::vector<double>>;

bool is_viscous(const AdcircDeck &deck) {
  const auto own = deck.attributes.find("average_horizontal_eddy_viscosity_in_sea_water_wrt_depth");
  return own == deck.attributes.end() ? deck.eslm != 0 : *std::max_element(own->second.begin(), own->second.end()) > 0;
}

constexpr double samples_per_period = 96;

/// The sums of the rivers' constituents, so many times in the shortest period.
AdcircDeck::Series sampled(const AdcircDeck &deck) {
  AdcircDeck::Series series{deck.run_time, {}};
  for (const AdcircDeck::Wave &wave : deck.rivers)
    series.interval = std::min(series.interval, 2 * pi / std::abs(wave.constituent.frequency) / samples_per_period);
  for (std::size_t r = 0; r < 2 || series.interval * static_cast<double>(r - 1) < deck.run_time; ++r) {
    std::vector<double> &fluxes = series.records.emplace_back(deck.rivers[0].values.size());
    std::vector<double> &levels = series.levels.emplace_back(fluxes.size());
    for (const AdcircDeck::Wave &wave : deck.rivers) {
      const Constituent &c = wave.constituent;
      const double angle = c.frequency * series.interval * static_cast<double>(r) + c.argument;
      const auto value = [&](Vec2 given) { return c.nodal_factor * given.x * std::cos(angle - degree * given.y); };
      for (std::size_t i = 0; i < fluxes.size(); ++i) {
        fluxes[i] += value(wave.values[i]);
        levels[i] += value(wave.levels[i]);
      }
    }
  }
  return series;
}

/// One segment of fort.14.
struct Segment {
  Translation &out;
  const std::string &name;
  const std::vector<Index> &points;
  /// The place of its first node among those of all open boundaries, or of all flux boundaries.
  std::size_t first;

  template <typename Value> void set(const std::string &parameter, const Value &value, const char *comment = "") const {
    out.set("Boundaries/" + name + "/" + parameter, value, comment);
  }

  std::string of_nodes(const std::string &suffix, const std::vector<double> &all) const {
    std::vector<double> own;
    for (const Index node : points) own.push_back(all[node]);
    return out.field(name + suffix, points, own);
  }

  std::string in_time(const std::string &suffix, const AdcircDeck::Series &series, const Records &records) const {
    const auto own = [&](const std::vector<double> &all) {
      return std::vector(&all[first], &all[first] + points.size());
    };
    if (std::all_of(records.begin(), records.end(), [&](const auto &record) { return own(record) == own(records[0]); }))
      return out.field(name + suffix, points, own(records[0]));
    std::string table = "t,x,y,value\n";
    for (std::size_t r = 0; r < records.size(); ++r)
      for (std::size_t i = 0; i < points.size(); ++i) {
        const Vec2 point = out.deck.mesh.points[points[i]];
        table += csv_row(std::array{series.start + series.interval * static_cast<double>(r), point.x, point.y,
                                    records[r][first + i]});
      }
    return out.add_text(name + suffix + ".csv", std::move(table));
  }

  void open() const {
    const AdcircDeck &deck = out.deck;
    set("Type", "tide");
    if (const std::vector<double> offsets = out.attribute("sea_surface_height_above_geoid"); !offsets.empty())
      set("Mean level", of_nodes("_mean", offsets), "sea_surface_height_above_geoid");
    if (!deck.levels.records.empty()) set("Residual", in_time("", deck.levels, deck.levels.records), "fort.19");
    else if (deck.tides.empty()) set("Residual", "0", "there is neither a constituent nor a fort.19");
    set("Inverse barometer", has_inverse_barometer(deck) ? "true" : "false", "&metControl");
    std::vector<std::string> used;
    for (const AdcircDeck::Wave &wave : deck.tides) {
      const std::string own = out.add_constituent("Boundaries/" + name, wave.constituent, used);
      for (const auto &[parameter, part] : {std::pair{"Amplitude", &Vec2::x}, {"Phase", &Vec2::y}}) {
        std::vector<double> values(points.size());
        for (std::size_t i = 0; i < points.size(); ++i) values[i] = wave.values[first + i].*part;
        set(own + "/" + parameter, out.field(join({name, own, lower_case(parameter)}, "_"), points, values));
      }
    }
  }

  void river(int code, const AdcircDeck::Series &given) const {
    const AdcircDeck &deck = out.deck;
    set("Type", "discharge");
    set("Discharge", in_time("", given, given.records), deck.rivers.empty() ? "fort.20" : "NFFR");
    out.set_ramp("Boundaries/" + name + "/Ramp", Force::rivers, out.ramp_of(Force::levels));
    if (code == 32) {
      set("Radiating after", 0., "type 32");
      set("Radiating level", 0.);
      set("Radiating swing", in_time("_swing", given, given.levels));
    } else if (code == 52) {
      set("Radiating after", out.settling_time(), "type 52, from FluxSettlingTime");
      if (deck.ihot != 0 && deck.start_time() > out.settling_time())
        set("Radiating level", of_nodes("_settled", deck.hot_start.settled));
    }
  }

  void radiation() const {
    set("Type", "absorbing", "type 30");
    for (const char *parameter : {"Elevation", "Discharge x", "Discharge y"}) set(parameter, 0.);
  }

  void weir() const {
    set("Type", "weir");
    out.set_ramp("Boundaries/" + name + "/Ramp", Force::weirs, {out.ramp_of(Force::levels).start, 0});
  }
};

} // namespace

void check_boundaries(AdcircDeck &deck) {
  for (std::size_t b = 0; b < deck.mesh.boundary_codes.size(); ++b) {
    const int code = deck.mesh.boundary_codes[b];
    const BoundaryLabel &label = deck.mesh.boundaries[b];
    const std::string start = fmt::format("the boundary {} of type {}", label.name, code);
    if (label.aliases[0] == "other") deck.lost_physics.push_back(start + ", which becomes a wall");
    if ((code == 10 || code == 11) && !is_viscous(deck))
      deck.lost_physics.push_back(start + ": no slip, which needs a viscosity; it becomes a free-slip wall");
    if (code == 30) deck.lost_details.push_back(start + ": ADCIRC's outflow depends on TAU0, and ours does not");
    if (code == 64) deck.lost_details.push_back(start + ": it stays a weir when it is drowned");
    if (code == 52 && deck.rivers.empty())
      deck.lost_details.push_back(start + ": its inflow, which ADCIRC does not read from fort.20 either");
  }
}

void translate_boundaries(Translation &out) {
  const AdcircDeck &deck = out.deck;
  out.set("Boundaries/Default", "wall");
  const AdcircDeck::Series inflows = deck.rivers.empty() ? deck.fluxes : sampled(deck);
  std::size_t open_nodes = 0;
  std::size_t flux_nodes = 0;
  for (std::size_t b = 0; b < deck.mesh.boundary_codes.size(); ++b) {
    const int code = deck.mesh.boundary_codes[b];
    const BoundaryLabel &label = deck.mesh.boundaries[b];
    // Segments that `shoal mesh` has named may share a name. Their last alias is their own.
    const std::string &name = label.aliases.size() > 2 ? label.aliases.back() : label.name;
    const Segment segment{out, name, deck.mesh.boundary_points[b], code < 0 ? open_nodes : flux_nodes};
    if (code < 0 || AdcircDeck::is_flux_code(code)) (code < 0 ? open_nodes : flux_nodes) += segment.points.size();
    if (segment.points.size() < 2) continue;
    if (code < 0) segment.open();
    else if (AdcircDeck::is_flux_code(code)) segment.river(code, inflows);
    else if (code == 30) segment.radiation();
    else if ((code == 10 || code == 11) && is_viscous(deck)) segment.set("Type", "no slip");
    else if (label.aliases[0] == "weir" && out.ramp_of(Force::weirs).duration > 0) segment.weir();
  }
}

} // namespace shoal::adcirc
