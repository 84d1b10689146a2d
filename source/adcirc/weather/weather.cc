// What all of ADCIRC's weather shares. A type of NWS is an entry in the table below.

#include "adcirc/weather/weather.h"
#include "input/text/dates.h"
#include <shoal/base/text.h>

#include <fmt/format.h>

namespace shoal::adcirc {
namespace {

struct WeatherType {
  int code;
  /// What stands between REFTIM and RNDAY.
  std::string_view timing;
  void (*translate)(Translation &);
  bool is_in_degrees = false;
};

constexpr std::array types{
    WeatherType{1, "", nodal_weather},
    WeatherType{2, "WTIMINC", nodal_weather},
    WeatherType{3, "yy mm dd hh min sec NWLAT NWLON WLATMAX WLONMIN WLATINC WLONINC WTIMINC", bearing_grid},
    WeatherType{5, "WTIMINC", nodal_weather},
    WeatherType{6, "NWLAT NWLON WLATMAX WLONMIN WLATINC WLONINC WTIMINC", component_grid},
    WeatherType{8, "yyyy mm dd hh StormNumber BLAdj", holland_storm, true},
    WeatherType{12, "WTIMINC", oceanweather_text, true},
    WeatherType{13, "WTIMINC", oceanweather_netcdf, true},
    WeatherType{14, "WTIMINC", netcdf_or_grib, true},
    WeatherType{20, "yyyy mm dd hh StormNumber BLAdj geofactor", gahm_storm, true},
    WeatherType{30, "yyyy mm dd hh StormNumber BLAdj geofactor WTIMINC", gahm_over_oceanweather, true}};

/// Null if the deck has no weather that can be carried over.
const WeatherType *type_of(const AdcircDeck &deck) {
  for (const WeatherType &type : types)
    if (type.code == deck.weather_type() && (deck.ics != 1 || !type.is_in_degrees)) return &type;
  return nullptr;
}

void check_entries(AdcircDeck &deck, const std::string &list, std::string_view known) {
  if (!deck.namelists.contains(list)) return;
  const AdcircDeck::Namelist &own = deck.namelists.at(list);
  for (const auto &[key, entry] : own.entries)
    if (!is_among(key, known))
      deck.lost_details.push_back(fmt::format("{} in {}, which ADCIRC 56.2 does not know either", key, own.name));
}

std::string drag_law(const AdcircDeck &deck) {
  return NamelistReader{deck, "metcontrol"}.text("DragLawString").value_or("default");
}

/// With other types ADCIRC finds no eye, and its drag stays Garratt's.
bool has_powell_drag(const AdcircDeck &deck) {
  const int code = deck.weather_type();
  const bool has_eye =
      code == 8 || code == 12 || code == 13 || code == 20 || code == 30 || (code == 14 && deck.nws < 0);
  return has_eye && lower_case(drag_law(deck)) == "powell";
}

/// The others run a wave model beside ADCIRC. RSTIMINC follows the weather's timing, so that must be known.
bool has_wave_files(const AdcircDeck &deck) {
  return (deck.wave_type() == 1 || deck.wave_type() == 2) && (deck.weather_type() == 0 || type_of(deck) != nullptr);
}

double wave_interval(const AdcircDeck &deck) {
  const std::size_t place = (deck.weather_type() == 0 ? 0 : words(type_of(deck)->timing).size()) +
                            (deck.weather_type() == 14 && deck.nws < 0 ? 1 : 0);
  if (place >= deck.weather_timing.size() || deck.weather_timing[place] <= 0)
    throw InputError(
        deck.weather_where,
        fmt::format("NWS = {} needs RSTIMINC, the interval of fort.23, above 0 and after the weather's own "
                    "timing. Complete this line.",
                    deck.nws));
  return deck.weather_timing[place];
}

} // namespace

double weather_interval(const AdcircDeck &deck, std::size_t place) {
  if (place >= deck.weather_timing.size() || deck.weather_timing[place] <= 0)
    throw InputError(deck.weather_where, "the interval of the weather's records must be above 0. Correct this line.");
  return deck.weather_timing[place];
}

void set_date(Translation &out, double date, const std::string &source) {
  out.set("Start date", format_date(std::round(date + out.deck.statim)), source);
}

bool has_wind_velocity(const AdcircDeck &deck) { return type_of(deck) != nullptr && deck.weather_type() > 2; }

bool has_inverse_barometer(const AdcircDeck &deck) {
  return type_of(deck) != nullptr && deck.weather_type() != 3 &&
         NamelistReader{deck, "metcontrol"}.flag("invertedBarometerOnElevationBoundary");
}

void check_weather(AdcircDeck &deck) {
  const int code = deck.weather_type();
  if (deck.wave_type() != 0 && !has_wave_files(deck))
    deck.lost_physics.push_back(
        fmt::format("NWS = {}: waves; give their force as Physics/Wave stress x and y", deck.nws));
  if (code == 0) return;
  const WeatherType *type = type_of(deck);
  if (type == nullptr) {
    const bool is_known =
        std::any_of(types.begin(), types.end(), [&](const WeatherType &own) { return own.code == code; });
    deck.lost_physics.push_back(
        fmt::format("NWS = {}: {}; give the weather under Physics", deck.nws,
                    is_known ? "weather in degrees on a Cartesian mesh" : "this type of weather"));
    return;
  }
  if (deck.weather_timing.size() < words(type->timing).size())
    throw InputError(deck.weather_where,
                     fmt::format("NWS = {} needs {} before RNDAY. Complete this line.", deck.nws, type->timing));
  const std::string law = drag_law(deck);
  if (code > 2 && !is_among(lower_case(law), "default garratt powell"))
    deck.lost_physics.push_back("&metControl: the drag law '" + law + "'; it becomes Garratt's");
  if (has_powell_drag(deck) && (NamelistReader{deck, "metcontrol"}.text("nPowellSearchDomains") ||
                                NamelistReader{deck, "owiwindnetcdf"}.text("NWS13GroupForPowell")))
    deck.lost_details.emplace_back("the choice of grids in which to look for the storm's eye; all are searched");
  check_entries(
      deck, "metcontrol",
      "winddraglimit draglawstring outputwinddrag rhoair invertedbarometeronelevationboundary npowellsearchdomains");
  if (code == 13)
    check_entries(deck, "owiwindnetcdf", "nws13file nws13coldstartstring nws13windmultiplier nws13groupforpowell");
  if (code != 8) return;
  if (NamelistReader{deck, "nws08control"}.choice("vortexModel", {"Holland", "CLE15"}) == "cle15")
    deck.lost_physics.emplace_back("&nws08Control: the CLE15 profile; it becomes Holland's");
  check_entries(deck, "nws08control",
                "vortexmodel backgroundwindmodel bcalc thetalatdep useinflow windspeed_averaging_minute w_cool "
                "ckcd_calc ckcd windmultiplier");
}

void translate_weather(Translation &out) {
  const AdcircDeck &deck = out.deck;
  const WeatherType *type = type_of(deck);
  if (has_wave_files(deck)) wave_stress(out, wave_interval(deck));
  if (type == nullptr) return;
  type->translate(out);
  if (has_wind_velocity(deck)) {
    const NamelistReader control{deck, "metcontrol"};
    // ADCIRC does not apply rhoAir to type 13.
    constexpr double air_density = 1.293;
    out.set("Physics/Air density", type->code == 13 ? air_density : control.number("rhoAir").value_or(air_density));
    if (const auto limit = control.number("WindDragLimit")) out.set("Physics/Wind drag limit", *limit, "&metControl");
    if (has_powell_drag(deck)) out.set("Physics/Wind drag law", "powell", "DragLawString");
  }
  if (type->code != 3) out.set("Physics/Reference pressure", background_pressure);
  out.set_ramp("Physics/Weather ramp", Translation::Force::weather, out.ramp_of(Translation::Force::levels));
}

} // namespace shoal::adcirc
