#include "physics/weather/track_forms.h"
#include "input/grids/lattice.h"
#include "input/text/dates.h"

namespace shoal {
namespace {

using Row = TrackRow;

Vec2 eye_from(const Row &row, std::size_t first) {
  const double latitude = row.angle(first, "a latitude such as 283N", "ns", 89.9);
  return {row.angle(first + 1, "a longitude such as 765W", "ew", 360), latitude};
}

/// ATCF and HURDAT2 have the latitude, longitude, wind and pressure in a row.
Fix fix_from(const Row &row, std::size_t first) {
  Fix fix;
  fix.where = row.where;
  fix.eye = eye_from(row, first);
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

bool is_forecast(const Row &row) { return lower_case(row.text(5)) != "best"; }
double hours_of(const Row &row) { return to_number(row.text(6)).value_or(0); }

/// A forecast's lines have its date of issue, and hours from that. Some programs write the valid date beside the hours.
bool has_valid_dates(const std::vector<Row> &rows) {
  const auto first = std::ranges::find_if(rows, [](const Row &row) { return is_forecast(row) && hours_of(row) > 0; });
  if (first == rows.end()) return false;
  const auto issued = [](const Row &row) { return atcf_date(row) - 3600 * hours_of(row); };
  const auto other =
      std::ranges::find_if(rows, [&](const Row &row) { return is_forecast(row) && hours_of(row) != hours_of(*first); });
  return other != rows.end() ? issued(*other) == issued(*first)
                             : first != rows.begin() && issued(*(first - 1)) == issued(*first);
}

/// What an agency's winds are multiplied by to be 1-minute means. IBTrACS's documentation gives their periods, and
/// Harper, Kepert and Ginger (2010) the factor at sea.
double to_one_minute(const std::string &agency) {
  return agency.starts_with("hurdat") || is_among(agency, "atcf cphc newdelhi") ? 1 : 1 / 0.93;
}

} // namespace

bool has_been_fitted(const TrackRow &row) {
  const auto is_flag = [&](std::size_t k) { return row.text(k) == "0" || row.text(k) == "1"; };
  return is_flag(31) && is_flag(32) && is_flag(33) && is_flag(34) && to_number(row.text(47));
}

Vec2 atcf_eye(const TrackRow &row) { return eye_from(row, 7); }

double atcf_date(const TrackRow &row) { return row.date(3, std::stoi(row.text(3).substr(8))); }

Track atcf_fixes(const std::vector<TrackRow> &rows, bool with_minutes) {
  const bool dates_are_valid = has_valid_dates(rows);
  Track track;
  for (const Row &row : rows) {
    Fix fix = fix_from(row, 7);
    fix.is_calm = lower_case(row.text(5)) == "calm";
    fix.hours = hours_of(row);
    // Some centres write 999 for a radius that they do not know.
    fix.radius = row.text(20) == "999" ? 0 : nautical_mile * row.number(20, "the radius of greatest wind in nmi", 999);
    fix.time = atcf_date(row);
    const bool is_fitted = has_been_fitted(row);
    // ASWIP's hours count from the first line.
    if (is_fitted) fix.time = track.empty() ? fix.time : track.back().time + 3600 * (fix.hours - track.back().hours);
    else if (is_forecast(row)) fix.time += dates_are_valid ? 0 : 3600 * fix.hours;
    else if (with_minutes) fix.time += 60 * row.number(4, "the minutes", 59);

    if (track.empty() || track.back().time != fix.time) track.push_back(fix);
    else if (std::abs(fix.eye.y - track.back().eye.y) > 1 ||
             std::abs(longitude_near(fix.eye.x - track.back().eye.x, 0)) > 1)
      throw InputError(
          row.where,
          "this fix has the time of the one before, but lies elsewhere. Keep one storm, or one forecast of it.");
    std::vector<Isotach> &isotachs = track.back().isotachs;
    const Isotach isotach = atcf_isotach(row);
    if ((isotach.wind == 0 && !is_fitted) || std::ranges::count(isotachs, isotach.wind, &Isotach::wind) > 0) continue;
    isotachs.push_back(isotach);
    if (is_fitted) add_fit(row, track.back());
  }
  return track;
}

Track hurdat_fixes(const std::vector<TrackRow> &rows) {
  Track track;
  for (const Row &row : rows) add_hurdat(row, track);
  return track;
}

// The American agencies' columns are taken where a row has them, since their winds are 1-minute means with radii.
Track ibtracs_fixes(const TrackRow &header, const std::vector<TrackRow> &rows) {
  Track track;
  for (const Row &row : rows) {
    const bool is_american = !row.text(header.find("USA_WIND")).empty();
    const std::string source = is_american ? "USA_" : "WMO_";
    const auto number = [&](const std::string &title, const char *what, double most) {
      return row.number(header.find(title), what, most);
    };
    const auto angle = [&](const std::string &title, double most) {
      const std::size_t k =
          header.find(is_american && !row.text(header.find(source + title)).empty() ? source + title : title);
      const double value = to_number(row.text(k)).value_or(infinity);
      if (std::abs(value) > most) row.fail(k, "an angle in degrees");
      return value;
    };
    const auto date = to_date(row.text(header.find("ISO_TIME")));
    if (!date) row.fail(header.find("ISO_TIME"), "a date such as 2005-08-29 12:00:00");
    Fix &fix = track.emplace_back();
    fix.where = row.where;
    fix.time = *date;
    fix.eye = {angle("LON", 360), angle("LAT", 89.9)};
    fix.greatest_wind = knot * number(source + "WIND", "the greatest wind in knots", 300) *
                        (is_american ? 1 : to_one_minute(row.text(header.find("WMO_AGENCY"))));
    const bool has_own_pressure = !row.text(header.find(source + "PRES")).empty();
    fix.central_pressure =
        100 * number(has_own_pressure ? source + "PRES" : "WMO_PRES", "the central pressure in mb", 1100);
    fix.radius = nautical_mile * number("USA_RMW", "the radius of greatest wind in nmi", 998);
    for (const int knots : {34, 50, 64})
      if (const std::size_t first = header.find(fmt::format("USA_R{}_NE", knots)); first > 0)
        if (const Isotach isotach = isotach_from(row, knots, first); isotach.radii != std::array<double, 4>{})
          fix.isotachs.push_back(isotach);
  }
  return track;
}

} // namespace shoal
