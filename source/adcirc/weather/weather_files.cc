// NWS 12, 13 and 14: grids in files that a case reads as they are.

#include "adcirc/deck/records.h"
#include "adcirc/weather/weather.h"
#include "base/tolerances.h"
#include "input/netcdf/netcdf_reader.h"
#include "input/text/dates.h"
#include <shoal/base/text.h>

#include <fmt/format.h>

#include <ctime>

namespace shoal::adcirc {
namespace {

/// Sets a file of a grid. It keeps its name, if that is one of ADCIRC's own.
void add_file(Translation &out, const std::string &grid, const std::string &parameter, const std::string &name) {
  const bool is_usual = name.starts_with("fort.") && name.find_first_of("/ #$\\") == std::string::npos;
  const std::string own =
      is_usual ? name : grid + "_" + lower_case(words(parameter)[0]) + (name.ends_with(".nc") ? ".nc" : ".txt");
  // ADCIRC takes a netCDF file's winds as east and north, and its pressure as it stands.
  const char *notes = !name.ends_with(".nc")         ? ""
                      : parameter == "Pressure file" ? " with sea level"
                                                     : " with axes = earth";
  out.set(join({"Physics/Weather", grid, parameter}, "/"), out.add_copy(own, out.deck.find(name)) + notes);
}

void set_records(Translation &out, const std::string &grid, double interval, double first) {
  out.set("Physics/Weather/" + grid + "/Record interval", interval, "WTIMINC; ADCIRC takes the records in turn");
  if (first != 0) out.set("Physics/Weather/" + grid + "/First record", first);
}

void add_text_grids(Translation &out, double interval, double start) {
  TextFile file(out.deck.find("fort.22"));
  const int count = need_integer(file, "the number of grids");
  if (count == 0 || count > 3)
    file.fail("the number of grids must be 1, 2 or 3, or negative if their files are named below. Correct it.");
  const double first = start + interval * need_integer(file, "the number of blank records");
  const double factor = file.need_number("the wind multiplier");
  for (int k = 0; k < std::abs(count); ++k) {
    const int unit = count > 0 ? std::array{221, 223, 217}[k] : 0;
    const std::vector<std::string> names =
        count < 0 ? need_texts(file, 2, "a pressure file and a wind file")
                  : std::vector{fmt::format("fort.{}", unit), fmt::format("fort.{}", unit + 1)};
    const std::string grid = fmt::format("grid_{}", k + 1);
    add_file(out, grid, "Wind file", names[1]);
    add_file(out, grid, "Pressure file", names[0]);
    if (factor != 1) out.set("Physics/Weather/" + grid + "/Wind factor", factor, "fort.22");
    set_records(out, grid, interval, first);
  }
}

double need_base_date(const AdcircDeck &deck) {
  if (!deck.base_date)
    throw InputError({(deck.folder / "fort.15").string()},
                     "NWS = 14 is dated by the base date, the tenth line after ITITER's. Add those lines, with the "
                     "date as 2024-03-01 06:00:00.");
  return *deck.base_date;
}

std::string written_as(const std::string &format, double date) {
  const auto seconds = static_cast<std::time_t>(std::round(date));
  std::tm parts{};
  std::array<char, 256> text{};
  return {text.data(), std::strftime(text.data(), text.size(), format.c_str(), gmtime_r(&seconds, &parts))};
}

/// The record that is at `start`, given the first three lines of fort.22.
std::size_t first_record(const AdcircDeck &deck, const std::vector<std::string> &names, double start) {
  const bool is_text = names[2].starts_with('%');
  if (!is_text && names[1] != "refdate") return 0;
  const double date = need_base_date(deck) + deck.statim + start;
  const NetcdfReader file(deck.find("fort.221.nc"), {});
  if (is_text) {
    const std::vector<std::string> texts = file.read_texts(names[1]);
    for (std::size_t k = 0; k < texts.size(); ++k)
      if (trimmed(texts[k]) == written_as(names[2], date)) return k;
  } else {
    const auto origin = to_date(names[2]);
    if (!origin)
      throw InputError({deck.find("fort.22").string(), 3}, "this is no date. Write it as 2024-03-01T06:00:00.");
    const std::vector<double> times = file.read(names[0]);
    for (std::size_t k = 0; k < times.size(); ++k)
      if (std::abs(*origin + times[k] - date) < 1) return k;
  }
  file.fail("there is no record at the start of the run, " + format_date(date) +
            ". Add it, or correct fort.15's base date.");
}

void add_netcdf(Translation &out, double interval, double start) {
  const AdcircDeck &deck = out.deck;
  TextFile file(deck.find("fort.22"));
  // Lines 1 to 3 give the time, 4 to 7 the dimension and the variable of x and of y, and 8 to 10 the pressure and wind.
  std::vector<std::string> names;
  while (names.size() < 10) names.push_back(need_texts(file, 1, "the ten names of dimensions and variables")[0]);
  const bool is_split =
      !std::filesystem::exists(deck.find("fort.222.nc")) && std::filesystem::exists(deck.find("fort.222u.nc"));
  add_file(out, "grid", "Wind file", is_split ? "fort.222u.nc" : "fort.222.nc");
  if (is_split) add_file(out, "grid", "North wind file", "fort.222v.nc");
  add_file(out, "grid", "Pressure file", "fort.221.nc");
  out.set("Physics/Weather/grid/Variables", join({names[8], names[9], names[7].substr(0, names[7].find("HPa"))}),
          "fort.22");
  out.set("Physics/Weather/grid/Coordinates", join({names[4], names[6]}));
  set_records(out, "grid", interval, start - interval * static_cast<double>(first_record(deck, names, start)));
}

void allow_gaps(Translation &out) { out.set("Physics/Weather/Calm where missing", "true"); }

} // namespace

void add_oceanweather_text(Translation &out, std::size_t place) {
  allow_gaps(out);
  add_text_grids(out, weather_interval(out.deck, place), out.deck.nws < 0 ? out.deck.start_time() : 0);
}

void oceanweather_text(Translation &out) { add_oceanweather_text(out, 0); }

void oceanweather_netcdf(Translation &out) {
  const NamelistReader control{out.deck, "owiwindnetcdf"};
  const auto given = control.text("NWS13ColdStartString");
  if (!given)
    throw InputError(out.deck.weather_where,
                     "NWS = 13 needs a date. Add &owiWindNetcdf with NWS13ColdStartString to the end of this file.");
  if (given->size() != 15 || given->find_first_not_of("0123456789") != 8 || given->find_last_not_of("0123456789") != 8)
    control.fail("NWS13ColdStartString", "of the form yyyymmdd.hhmmss");
  std::vector<double> parts{std::stod(given->substr(0, 4))};
  for (const std::size_t at : {4, 6, 9, 11, 13}) parts.push_back(std::stod(given->substr(at, 2)));
  set_date(out, date_of(parts, out.deck.namelists.at(control.list).entries.at("nws13coldstartstring").second),
           "NWS13ColdStartString");
  allow_gaps(out);
  out.set("Physics/Weather/Interval", weather_interval(out.deck, 0), "WTIMINC");
  add_file(out, "grids", "Wind file", control.text("NWS13File").value_or("fort.22.nc"));
  if (const auto factor = control.number("NWS13WindMultiplier"))
    out.set("Physics/Weather/grids/Wind factor", *factor, "NWS13WindMultiplier");
}

void netcdf_or_grib(Translation &out) {
  const AdcircDeck &deck = out.deck;
  const double interval = weather_interval(deck, 0);
  // After a hot start, ADCIRC begins with the last record before it.
  const double start = interval * std::floor(deck.start_time() / interval + time_round_off);
  allow_gaps(out);
  if (deck.base_date) set_date(out, *deck.base_date, "the base date");
  if (deck.nws > 0 && !std::filesystem::exists(deck.find("fort.221.grb2"))) return add_netcdf(out, interval, start);
  need_base_date(deck);
  add_file(out, "grid", "Wind file", "fort.222.grb2");
  add_file(out, "grid", "Pressure file", "fort.221.grb2");
  if (deck.nws < 0) add_text_grids(out, weather_interval(deck, 1), start);
}

} // namespace shoal::adcirc
