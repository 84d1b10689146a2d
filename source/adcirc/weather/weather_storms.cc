// NWS 8, 20 and 30: a vortex along a best track.

#include "adcirc/deck/records.h"
#include "adcirc/weather/weather.h"
#include <shoal/physics/weather/track.h>

#include <fmt/core.h>

namespace shoal::adcirc {
namespace {

void add_track(Translation &out, const char *model, const std::string &file) {
  const std::vector<double> &timing = out.deck.weather_timing;
  set_date(out, date_of({timing.begin(), timing.begin() + 4}, out.deck.weather_where), "the weather's timing");
  out.set("Physics/Storm/Track", "file:" + out.add_copy(file, out.deck.find(file)));
  out.set("Physics/Storm/Model", model, "NWS");
}

void add_gahm(Translation &out, const std::string &file) {
  const AdcircDeck &deck = out.deck;
  add_track(out, "gahm", file);
  // A track that ASWIP has not been through keeps its dates.
  if (read_track(deck.find(file), {})[0].stated_motion)
    out.set("Physics/Storm/Hours from", deck.start_time(), "ASWIP's hours count from the start of the run");
  if (deck.weather_timing[6] == 0) out.set("Physics/Storm/gahm/Rotation at the core", "false", "geofactor");
}

} // namespace

void holland_storm(Translation &out) {
  const AdcircDeck &deck = out.deck;
  add_track(out, "holland", "fort.22");
  out.set("Physics/Storm/Minutes", "false");
  out.set("Physics/Storm/Boundary layer factor", deck.weather_timing[5], "BLAdj");
  const NamelistReader control{deck, "nws08control"};
  if (control.choice("windspeed_averaging_minute", {"1", "10"}) == "10")
    out.set("Physics/Storm/Averaging factor", 1, "windspeed_averaging_minute");
  const std::string own = "Physics/Storm/holland/";
  if (control.choice("BCalc", {"limited", "exact"}) == "exact") out.set(own + "Peakedness", "exact", "BCalc");
  if (control.flag("thetaLatDep")) out.set(own + "True bearings", "true", "thetaLatDep");
  if (control.flag("useInflow")) out.set(own + "Inflow", "true", "useInflow");
  if (control.choice("backgroundWindModel", {"radialVelocityWeighted", "LC12"}) == "lc12")
    out.set(own + "Motion", "lin chavas", "backgroundWindModel");
  if (const auto factor = control.number("WindMultiplier")) out.set(own + "Wind factor", *factor, "WindMultiplier");
  if (deck.ncor == 0) out.set(own + "Coriolis parameter", deck.cori, "CORI");
}

void gahm_storm(Translation &out) { add_gahm(out, "fort.22"); }

// After the timing of type 20 come WTIMINC, any intervals of waves and ice, and the two radii.
void gahm_over_oceanweather(Translation &out) {
  const AdcircDeck &deck = out.deck;
  add_gahm(out, "NWS_20_fort.22");
  add_oceanweather_text(out, 7);
  const std::size_t radii = 8 + (deck.wave_type() != 0 ? 1 : 0) + (std::abs(deck.nws) >= 1000 ? 1 : 0);
  if (deck.weather_timing.size() < radii + 2)
    throw InputError(deck.weather_where,
                     "NWS = 30 needs pureVortex and pureBackground at the end of this line. Add them.");
  out.set("Physics/Storm/Blend radii",
          fmt::format("{}, {}", deck.weather_timing[radii], deck.weather_timing[radii + 1]),
          "pureVortex and pureBackground");
}

} // namespace shoal::adcirc
