// Best tracks: ATCF's lines, one for each time and isotach, and HURDAT2's, one for each time.

#include <shoal/base/log.h>
#include <shoal/base/text.h>
#include <shoal/input/calendar.h>
#include <shoal/input/field.h>
#include <shoal/input/raster.h>
#include <shoal/input/text_file.h>
#include <shoal/mesh/metric.h>
#include <shoal/physics/weather/track.h>

#include <fmt/core.h>

#include <algorithm>

namespace shoal {
namespace {

/// A line's fields, counted from 1 as the formats' descriptions do.
class Row {
public:
  Row(const std::string &line, Location where) : where(std::move(where)) {
    const std::size_t first = line.find_first_of(",;\t");
    fields = split(replaced(line, "\"", ""), first == std::string::npos ? ',' : line[first]);
  }

  std::string text(std::size_t k) const { return k <= fields.size() ? fields[k - 1] : ""; }
  bool is_blank() const { return join(fields, "").empty(); }
  bool has_digits(std::size_t k, std::size_t count) const {
    return text(k).size() == count && text(k).find_first_not_of("0123456789") == std::string::npos;
  }

  /// 0 if it is blank or marked as missing.
  double number(std::size_t k, const char *what, double most) const {
    const std::optional<double> value = text(k).empty() ? 0 : to_number(text(k));
    if (!value || *value > most) fail(k, what);
    return std::max(*value, 0.);
  }

  /// From "283N", in tenths, or "28.3N". `letters` are those of the positive and the negative side.
  double angle(std::size_t k, const char *what, std::string_view letters, double most) const {
    const std::string whole = lower_case(text(k));
    const std::size_t side = whole.empty() ? std::string::npos : letters.find(whole.back());
    const auto value = side < 2 ? to_number(trimmed(whole.substr(0, whole.size() - 1))) : std::nullopt;
    const double size = value.value_or(infinity) / (whole.find('.') == std::string::npos ? 10 : 1);
    if (std::abs(size) > most) fail(k, what);
    return side == 0 ? size : -size;
  }

  /// From yyyymmdd at its start.
  double date(std::size_t k, double hours) const {
    const auto part = [digits = text(k)](std::size_t at, std::size_t n) { return std::stoi(digits.substr(at, n)); };
    const auto midnight = utc_seconds({part(0, 4), part(4, 2), part(6, 2)});
    if (!midnight || hours > 24) fail(k, "a date and a time of day");
    return *midnight + 3600 * hours;
  }

  [[noreturn]] void fail(std::size_t k, const char *what) const {
    throw InputError(where, fmt::format("field {} should be {}, but is '{}'. Correct it.", k, what, text(k)));
  }

  Location where;

private:
  std::vector<std::string> fields;
};

/// Both forms have the latitude, longitude, wind and pressure in a row.
Fix fix_from(const Row &row, std::size_t first) {
  Fix fix;
  fix.where = row.where;
  fix.eye.y = row.angle(first, "a latitude such as 283N", "ns", 89.9);
  fix.eye.x = row.angle(first + 1, "a longitude such as 765W", "ew", 360);
  fix.greatest_wind = knot * row.number(first + 2, "the greatest wind in knots", 300);
  fix.central_pressure = 100 * row.number(first + 3, "the central pressure in mb", 1100);
  if (fix.central_pressure > 0 && fix.central_pressure < 80000) row.fail(first + 3, "the central pressure in mb");
  return fix;
}

Isotach isotach_from(const Row &row, double knots, std::size_t first) {
  Isotach isotach{knot * knots};
  for (std::size_t q = 0; q < 4; ++q) isotach.radii[q] = nautical_mile * row.number(first + q, "a radius in nmi", 3000);
  return isotach;
}

void add_hurdat(const Row &row, Track &track) {
  Fix fix = fix_from(row, 5);
  const double clock = row.number(2, "a time as hhmm", 2400);
  fix.time = row.date(1, std::floor(clock / 100)) + 60 * std::fmod(clock, 100);
  std::size_t first = 9;
  for (const double knots : {34, 50, 64})
    if (!row.text(first).starts_with('-') && !row.text(first).empty())
      fix.isotachs.push_back(isotach_from(row, knots, std::exchange(first, first + 4)));
    else first += 4;
  fix.radius = nautical_mile * row.number(21, "the radius of greatest wind in nmi", 998);
  track.push_back(fix);
}

/// Field 13 says where the four radii start, or that one serves all round.
Isotach atcf_isotach(const Row &row) {
  Isotach isotach = isotach_from(row, row.number(12, "an isotach in knots", 300), 14);
  const std::array<std::string, 4> starts{"neq", "seq", "swq", "nwq"};
  const std::string code = lower_case(row.text(13));
  const auto start = std::find(starts.begin(), starts.end(), code) - starts.begin();
  if (code == "aaa") isotach.radii.fill(isotach.radii[0]);
  else if (start < 4) std::rotate(isotach.radii.begin(), isotach.radii.end() - start, isotach.radii.end());
  else if (!code.empty() && isotach.radii != std::array<double, 4>{}) row.fail(13, "NEQ or AAA");
  return isotach;
}

bool has_been_fitted(const Row &row) {
  const auto is_flag = [&](std::size_t k) { return row.text(k) == "0" || row.text(k) == "1"; };
  return is_flag(31) && is_flag(32) && is_flag(33) && is_flag(34) && to_number(row.text(47));
}

void add_fit(const Row &row, Fix &fix) {
  fix.outer_pressure = 100 * row.number(18, "the outer pressure in mb", 1100);
  const double heading = degree * row.number(26, "a heading in degrees", 360);
  fix.stated_motion = knot * row.number(27, "a speed in knots", 300) * Vec2{std::sin(heading), std::cos(heading)};
  auto &shapes = fix.isotachs.back().shapes.emplace();
  for (std::size_t q = 0; q < 4; ++q)
    if (row.text(31 + q) == "1")
      shapes[q] = {nautical_mile * row.number(35 + q, "a radius in nmi", 3000), row.number(40 + q, "Holland's B", 100),
                   knot * row.number(44 + q, "a wind in knots", 500)};
}

void add_atcf(const Row &row, Track &track, bool with_minutes, bool &is_forecast) {
  const std::string kind = lower_case(row.text(5));
  Fix fix = fix_from(row, 7);
  fix.is_calm = kind == "calm";
  fix.hours = to_number(row.text(6)).value_or(0);
  fix.radius = nautical_mile * row.number(20, "the radius of greatest wind in nmi", 999);
  // Some centres write 999 for a radius that they do not know.
  if (row.text(20) == "999") fix.radius = 0;
  fix.time = row.date(3, std::stoi(row.text(3).substr(8)));
  const bool is_fitted = has_been_fitted(row);
  const bool was_forecast = std::exchange(is_forecast, kind != "best");
  // ASWIP's hours count from the first line. A forecast's count from its date, which some programs move on as well.
  if (!track.empty() && (is_fitted || (was_forecast && is_forecast && fix.hours > 0)))
    fix.time = track.back().time + 3600 * (fix.hours - track.back().hours);
  else if (is_forecast && !is_fitted) fix.time += 3600 * fix.hours;
  else if (with_minutes && !is_fitted) fix.time += 60 * row.number(4, "the minutes", 59);

  if (track.empty() || track.back().time != fix.time) track.push_back(fix);
  else if (std::abs(fix.eye.y - track.back().eye.y) > 1 ||
           std::abs(longitude_near(fix.eye.x - track.back().eye.x, 0)) > 1)
    throw InputError(
        row.where,
        "this fix has the time of the one before, but lies elsewhere. Keep one storm, or one forecast of it.");
  std::vector<Isotach> &isotachs = track.back().isotachs;
  const Isotach isotach = atcf_isotach(row);
  if ((isotach.wind == 0 && !is_fitted) ||
      std::any_of(isotachs.begin(), isotachs.end(), [&](const Isotach &other) { return other.wind == isotach.wind; }))
    return;
  isotachs.push_back(isotach);
  if (is_fitted) add_fit(row, track.back());
}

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

void complete(Track &track) {
  for (std::size_t k = 1; k < track.size(); ++k) {
    Fix &fix = track[k];
    const Fix &before = track[k - 1];
    if (fix.time <= before.time)
      throw InputError(fix.where, "this fix is not later than the one before. Keep one storm, or one forecast of it, "
                                  "in the order of time.");
    fix.eye.x = longitude_near(fix.eye.x, before.eye.x);
    fix.motion = Metric{true}.displacement(before.eye, fix.eye) / (fix.time - before.time);
  }
  track[0].motion = track[1].motion;
  for (const auto &[quantity, name] : {std::pair<double Fix::*, const char *>{&Fix::greatest_wind, "greatest wind"},
                                       {&Fix::central_pressure, "central pressure"}})
    if (!fill_gaps(track, quantity, name))
      throw InputError(track[0].where, fmt::format("no fix gives the {}. Add it.", name));
  if (fill_gaps(track, &Fix::radius, "radius of greatest wind")) return;
  // Willoughby, Darling and Rahn (2006), Mon. Wea. Rev. 134.
  for (Fix &fix : track) fix.radius = 46400 * std::exp(-0.0155 * fix.greatest_wind + 0.0169 * std::abs(fix.eye.y));
  log::warn(track[0].where.prefix() + "no fix gives the radius of greatest wind. It is estimated from the wind and "
                                      "the latitude, which is rough.");
}

} // namespace

Track read_track(const Path &path, const Location &cited, bool with_minutes) {
  TextFile file(path, cited);
  Track track;
  std::string storm;
  bool is_forecast = false;
  for (std::string line; file.next_line(line);) {
    const Row row(line, file.location());
    if (row.is_blank() || row.text(1).starts_with('#')) continue;
    const std::string id = row.text(1);
    if (row.has_digits(1, 8)) {
      add_hurdat(row, track);
    } else if (row.has_digits(3, 10)) {
      add_atcf(row, track, with_minutes, is_forecast);
    } else if (id.size() == 8 && to_number(id.substr(2)) && std::isalpha(static_cast<unsigned char>(id[0])) != 0) {
      if (!std::exchange(storm, id).empty()) file.fail("a second storm starts here. Keep the lines of one storm.");
    } else if (!track.empty()) {
      file.fail("this is no fix: ATCF has yyyymmddhh in field 3, and HURDAT2 yyyymmdd in field 1. Correct the line.");
    }
  }
  if (track.size() < 2)
    throw InputError({path.string()}, "a track needs two fixes or more, as ATCF's or HURDAT2's lines with commas "
                                      "between their fields. Give such a file.");
  complete(track);
  return track;
}

} // namespace shoal
