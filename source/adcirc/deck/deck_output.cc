// The part of fort.15 that asks for results.

#include "adcirc/deck/deck.h"
#include "adcirc/deck/records.h"
#include "input/formula/formula.h"
#include <shoal/base/text.h>

#include <fmt/format.h>

namespace shoal {

std::vector<std::size_t> AdcircDeck::read_stations(TextFile &control, bool keep, const std::string &list) {
  const double given = control.need_number("the number of stations");
  std::optional<TextFile> separate;
  if (given < 0) separate.emplace(find(list), control.location());
  TextFile &file = separate ? *separate : control;
  std::vector<std::size_t> places;
  for (std::size_t left = separate ? adcirc::need_count(file, "stations") : file.checked_count(given, "stations");
       left > 0; --left) {
    const std::string line = file.need_line("a station");
    const auto parts = words(std::string_view(line).substr(0, line.find('!')));
    if (parts.size() < 2 || !to_number(parts[0]) || !to_number(parts[1]))
      file.fail("a station needs x and y. Correct this line, or the count above.");
    const Vec2 point{*to_number(parts[0]), *to_number(parts[1])};
    const auto is_taken = [&](const std::string &name) {
      return std::any_of(stations.begin(), stations.end(), [&](const Station &own) { return own.name == name; });
    };
    std::string name(line.find('!') == std::string::npos ? ""
                                                         : trimmed(std::string_view(line).substr(line.find('!') + 1)));
    for (std::size_t k = stations.size() + 1; !Formula::is_name(name) || is_taken(name); ++k)
      name = fmt::format("station_{}", k);
    places.push_back(
        std::find_if(stations.begin(), stations.end(), [&](const Station &own) { return own.point == point; }) -
        stations.begin());
    if (keep && places.back() == stations.size()) stations.push_back({name, point});
  }
  return places;
}

void AdcircDeck::read_output(TextFile &file) {
  // A line has the format, the first and the last day, and the steps between records. True if it asks for output.
  const auto request = [&](const char *name, Request &kept) {
    const std::vector<double> row = file.need_numbers(4, name);
    const Request own{static_cast<int>(std::min(std::abs(row[0]), 9.)), seconds_per_day * row[1] - statim,
                      seconds_per_day * row[2] - statim, step * row[3]};
    if (own.format == 0 || own.interval <= 0) return false;
    if ((own.start > 0 && ihot == 0) || own.end < run_time || (kept.format != 0 && kept.interval != own.interval))
      lost_details.push_back(std::string(name) + ": its own window or interval; output covers the whole run");
    if (kept.format == 0) kept = own;
    return true;
  };
  using namespace std::string_view_literals;
  // The concentration's requests are read and dropped.
  Request other;
  const bool weather = weather_type() != 0;
  for (const auto &[name, list, present] : {std::tuple{"NOUTE", "elev_stat.151", true},
                                            {"NOUTV", "vel_stat.151", true},
                                            {"NOUTC", "conc_stat.151", im == 10},
                                            {"NOUTM", "met_stat.151", weather}}) {
    if (!present) continue;
    const bool keep = name != "NOUTC"sv;
    const bool is_on = request(name, keep ? at_stations : other);
    const std::vector<std::size_t> places = read_stations(file, keep, list);
    if (name == "NOUTE"sv && is_on) level_stations = places;
  }
  request("NOUTGE", global);
  request("NOUTGV", global);
  if (im == 10) request("NOUTGC", other);
  if (weather) request("NOUTGW", global);
  for (std::size_t left = adcirc::need_count(file, "NFREQ"); left > 0; --left)
    if (const Constituent constituent = read_wave_head(file, false); constituent.frequency > 0)
      harmonics.push_back(constituent);
  const std::vector<double> window = file.need_numbers(4, "THAS, THAF, NHAINC and FMV");
  analysis = {1, std::max(seconds_per_day * window[0] - statim, 0.),
              std::min(seconds_per_day * window[1] - statim, run_time), 0};
  file.need_numbers(4, "the switches of the harmonic analysis");
  if (file.need_number("NHSTAR") != 0)
    lost_details.emplace_back("NHSTAR: hot-start files; set Checkpoint/Interval for checkpoints");
}

} // namespace shoal
