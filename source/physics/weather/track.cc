// Completes a track: its motion, and the values that its file leaves out.

#include "input/grids/lattice.h"
#include "physics/weather/track_files.h"
#include <shoal/base/log.h>
#include <shoal/mesh/metric.h>

#include <fmt/core.h>

#include <algorithm>

namespace shoal {
namespace {

/// Fills a quantity in time where it is 0. False if no fix has it.
bool fill_gaps(Track &track, double Fix::*quantity, const char *name) {
  std::vector<double> times;
  std::vector<double> values;
  std::vector<Fix *> gaps;
  for (Fix &fix : track) {
    if (fix.is_calm) continue;
    if (fix.*quantity > 0) {
      times.push_back(fix.time);
      values.push_back(fix.*quantity);
    } else {
      gaps.push_back(&fix);
    }
  }
  if (gaps.empty() || times.empty()) return gaps.empty();
  for (Fix *fix : gaps) fix->*quantity = interpolate(times, values, fix->time);
  log::warn(fmt::format("{}the {} is missing here{}, and is taken from the fixes before and after.",
                        gaps[0]->where.prefix(), name,
                        gaps.size() > 1 ? fmt::format(" and at {} more times", gaps.size() - 1) : ""));
  return true;
}

/// Knaff and Zehr's (2007) refit of Atkinson and Holliday's relation, V = 4.4 (1010 - p)^0.76 in knots and mb.
double usual_pressure(double wind) { return 100 * (1010 - std::pow(wind / knot / 4.4, 1 / 0.76)); }

/// Forecasts give no pressure. Beyond the first and the last one that is given, it changes as the wind's usually does.
void extend_pressures(Track &track) {
  const auto is_given = [](const Fix &fix) { return !fix.is_calm && fix.central_pressure > 0; };
  const auto first = std::ranges::find_if(track, is_given);
  if (first == track.end()) return;
  const auto last = std::find_if(track.rbegin(), track.rend(), is_given).base() - 1;
  bool has_told = false;
  for (auto fix = track.begin(); fix != track.end(); ++fix) {
    if (fix->is_calm || (fix >= first && fix <= last)) continue;
    const Fix &known = fix < first ? *first : *last;
    fix->central_pressure =
        std::min(known.central_pressure + usual_pressure(fix->greatest_wind) - usual_pressure(known.greatest_wind),
                 std::max(known.central_pressure, usual_pressure(0)));
    if (!std::exchange(has_told, true))
      log::note(
          fix->where.prefix() +
          "the central pressure is missing here, and follows the greatest wind from the nearest fix that has one.");
  }
}

/// Places that are rounded to a tenth of a degree give the motion only over some hours, or over a degree.
void find_motion(Track &track, bool spans_hours) {
  const auto is_rounded = [](const Fix &fix) {
    return std::abs(std::remainder(fix.eye.x, 0.1)) + std::abs(std::remainder(fix.eye.y, 0.1)) < 1e-9;
  };
  const bool needs_span = spans_hours && std::ranges::all_of(track, is_rounded);
  const auto is_short = [&](std::size_t from, std::size_t to) {
    constexpr double least_span = 5 * 3600;
    return needs_span && track[to].time - track[from].time < least_span && norm(track[to].eye - track[from].eye) < 1;
  };
  for (std::size_t k = 1; k < track.size(); ++k) {
    std::size_t from = k - 1;
    std::size_t to = k;
    while (from > 0 && !track[from - 1].is_calm && is_short(from, to)) --from;
    while (to + 1 < track.size() && !track[to + 1].is_calm && is_short(from, to)) ++to;
    track[k].motion = Metric{true}.displacement(track[from].eye, track[to].eye) / (track[to].time - track[from].time);
  }
  track[0].motion = track[1].motion;
}

void fill_in(Track &track) {
  if (!fill_gaps(track, &Fix::greatest_wind, "greatest wind"))
    throw InputError(track[0].where, "no fix gives the greatest wind. Add it.");
  extend_pressures(track);
  if (!fill_gaps(track, &Fix::central_pressure, "central pressure"))
    throw InputError(track[0].where, "no fix gives the central pressure. Add it to one of them at least.");
  if (fill_gaps(track, &Fix::radius, "radius of greatest wind")) return;
  // Willoughby, Darling and Rahn (2006), Mon. Wea. Rev. 134.
  for (Fix &fix : track) fix.radius = 46400 * std::exp(-0.0155 * fix.greatest_wind + 0.0169 * std::abs(fix.eye.y));
  log::warn(track[0].where.prefix() + "no fix gives the radius of greatest wind. It is estimated from the wind and "
                                      "the latitude, which is rough.");
}

} // namespace

Track read_track(const Path &path, const Location &cited, bool with_minutes, const std::string &choice) {
  Track track = read_fixes(path, cited, with_minutes, choice);
  if (track.size() < 2)
    throw InputError({path.string()}, "a track needs two fixes or more, as the lines of ATCF, HURDAT2 or IBTrACS, with "
                                      "commas between their fields. Give such a file.");
  for (std::size_t k = 1; k < track.size(); ++k) {
    if (track[k].time <= track[k - 1].time)
      throw InputError(track[k].where,
                       "this fix is not later than the one before. Keep one storm, or one forecast of it, "
                       "in the order of time.");
    track[k].eye.x = longitude_near(track[k].eye.x, track[k - 1].eye.x);
  }
  find_motion(track, with_minutes);
  fill_in(track);
  return track;
}

} // namespace shoal
