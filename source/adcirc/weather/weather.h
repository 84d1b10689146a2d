#pragma once

#include "adcirc/translation.h"

/// One function for each type of NWS. It may count on as many numbers in the deck's `weather_timing` as the table in
/// weather.cc gives it.
namespace shoal::adcirc {

/// ADCIRC's own [Pa], [kg/m^3].
constexpr double background_pressure = 101300;
constexpr double water_density = 1000;

void nodal_weather(Translation &out);
void bearing_grid(Translation &out);
void component_grid(Translation &out);

void holland_storm(Translation &out);
void gahm_storm(Translation &out);
void gahm_over_oceanweather(Translation &out);

void oceanweather_text(Translation &out);
void oceanweather_netcdf(Translation &out);
void netcdf_or_grib(Translation &out);

/// The grids of NWS = 12, whose WTIMINC is at this place of the timing line.
void add_oceanweather_text(Translation &out, std::size_t place);
/// The radiation stress of fort.23, whose records are RSTIMINC apart.
void wave_stress(Translation &out, double interval);

/// The interval at this place of the timing line.
double weather_interval(const AdcircDeck &deck, std::size_t place);
/// Dates the case, given the date at which ADCIRC's clock reads 0.
void set_date(Translation &out, double date, const std::string &source);

} // namespace shoal::adcirc
