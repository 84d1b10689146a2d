// NWS 1, 2, 3, 5 and 6: records in fort.22, which become a netCDF file.

#include "adcirc/deck/records.h"
#include "adcirc/weather/weather.h"
#include "adcirc/weather/weather_writer.h"
#include "base/tolerances.h"

namespace shoal::adcirc {
namespace {

constexpr const char *to_the_end = "the weather's records, to the end of the run";

Path add_weather_file(Translation &out) {
  out.set("Physics/Weather/grid/Wind file", "weather.nc", "from fort.22");
  return out.add_draft("weather.nc");
}

/// From NWLAT, NWLON, WLATMAX, WLONMIN, WLATINC and WLONINC at this place of the timing. Rows start in the north.
WeatherWriter::Points grid_at(const AdcircDeck &deck, const TextFile &file, std::size_t place) {
  std::array<double, 6> given{};
  std::copy_n(&deck.weather_timing[place], given.size(), given.begin());
  const auto [rows, columns, north, west, row_spacing, column_spacing] = given;
  if (std::min(rows, columns) < 2 || std::min(row_spacing, column_spacing) <= 0)
    throw InputError(
        deck.weather_where,
        "the weather's grid needs two rows and two columns or more, and spacings above 0. Correct this line.");
  if (rows * columns > static_cast<double>(std::filesystem::file_size(file.location().file)))
    throw InputError(deck.weather_where, "fort.22 is too short for a grid of this size. Correct NWLAT and NWLON.");
  WeatherWriter::Points points{{}, {}, deck.ics != 1};
  for (int row = 0; row < rows; ++row) points.ys.push_back(north - row_spacing * row);
  for (int column = 0; column < columns; ++column) points.xs.push_back(west + column_spacing * column);
  return points;
}

bool is_past_end(const AdcircDeck &deck, double time) { return time >= deck.run_time * (1 - time_round_off); }

/// A record of type 3: its date, its speeds, and the bearings from which they blow. Its year is the nearest to `year`.
double read_bearings(TextFile &file, double year, const WeatherWriter::Points &grid, WeatherWriter::Record &record) {
  const double stamp = need_integer(file, "a record's time as yymmddhh, to the end of the run");
  const auto digits = [&](double unit) { return std::fmod(std::floor(stamp / unit), 100); };
  const double date =
      date_of({year + std::remainder(digits(1e6) - year, 100), digits(1e4), digits(100), digits(1)}, file.location());
  for (std::vector<double> *values : {&record.u, &record.v}) {
    values->clear();
    for (std::size_t row = 0; row < grid.ys.size(); ++row)
      for (const double value : file.need_numbers(grid.xs.size(), "a row of speeds or bearings"))
        values->push_back(value);
  }
  for (std::size_t i = 0; i < record.u.size(); ++i)
    std::tie(record.u[i], record.v[i]) =
        std::pair(-record.u[i] * std::sin(degree * record.v[i]), -record.u[i] * std::cos(degree * record.v[i]));
  return date;
}

} // namespace

void nodal_weather(Translation &out) {
  const AdcircDeck &deck = out.deck;
  const int type = deck.weather_type();
  TextFile file(deck.find("fort.22"));
  const WeatherWriter::Points points = WeatherWriter::nodes_of(deck);
  WeatherWriter writer(add_weather_file(out), points, type != 5, true);
  const double interval = type == 1 ? deck.step : weather_interval(deck, 0);
  const double first = type == 1 ? deck.step : deck.nws < 0 ? deck.start_time() : 0;
  // A row has the node, the wind, and the pressure in metres of water. The wind of type 5 is a velocity, and that of
  // the others a stress over the density.
  const double scale = type == 5 ? 1 : water_density;
  std::optional<double> offset;
  for (double k = 0;; ++k) {
    WeatherWriter::Record record;
    for (std::size_t i = 0; i < points.xs.size(); ++i) {
      const std::vector<double> row = file.need_numbers(4, to_the_end);
      const double pressure = water_density * deck.gravity * row[3];
      // Only its slope acts, so decks often count it from 0.
      if (!offset) offset = pressure < background_pressure / 2 ? background_pressure : 0;
      record.u.push_back(scale * row[1]);
      record.v.push_back(scale * row[2]);
      record.pressure.push_back(pressure + *offset);
    }
    const double time = first + k * interval;
    // Type 1 has a record at the end of each whole step, and none at either end of the run.
    if (type == 1 && k == 0) writer.add(0, record);
    writer.add(time, record);
    if (is_past_end(deck, time)) break;
    if (type == 1 && time + interval > deck.run_time * (1 - time_round_off) &&
        (time + interval > deck.run_time * (1 + time_round_off) || file.at_end())) {
      writer.add(deck.run_time, record);
      break;
    }
  }
  writer.close();
}

void component_grid(Translation &out) {
  const AdcircDeck &deck = out.deck;
  TextFile file(deck.find("fort.22"));
  const WeatherWriter::Points grid = grid_at(deck, file, 0);
  const double interval = weather_interval(deck, 6);
  WeatherWriter writer(add_weather_file(out), grid, false, true);
  for (double k = 0; k < 2 || !is_past_end(deck, deck.start_time() + (k - 1) * interval); ++k) {
    WeatherWriter::Record record;
    for (std::size_t i = 0; i < grid.xs.size() * grid.ys.size(); ++i) {
      const std::vector<double> row = file.need_numbers(3, to_the_end);
      record.u.push_back(row[0]);
      record.v.push_back(row[1]);
      record.pressure.push_back(row[2]);
    }
    writer.add(deck.start_time() + k * interval, record);
  }
  writer.close();
}

// The dates pick the first record after the clock's 0. The one before and those after are WTIMINC apart.
void bearing_grid(Translation &out) {
  const AdcircDeck &deck = out.deck;
  TextFile file(deck.find("fort.22"));
  const WeatherWriter::Points grid = grid_at(deck, file, 6);
  const double interval = weather_interval(deck, 12);
  std::vector<double> parts(deck.weather_timing.begin(), deck.weather_timing.begin() + 6);
  if (parts[0] < 100) parts[0] = 2000 + std::remainder(parts[0], 100);
  const double origin = date_of(parts, {deck.weather_where.file, deck.weather_where.line - 1});
  WeatherWriter writer(add_weather_file(out), grid, false, false);
  const std::vector<double> calm(grid.xs.size() * grid.ys.size());
  WeatherWriter::Record before{calm, calm, {}};
  WeatherWriter::Record record;
  double time = 0;
  while ((time = read_bearings(file, parts[0], grid, record) - origin) <= 0) before = record;
  time -= deck.statim;
  if (time - interval > 0) writer.add(0, before);
  writer.add(time - interval, before);
  writer.add(time, record);
  for (double k = 1; !is_past_end(deck, time + (k - 1) * interval); ++k) {
    read_bearings(file, parts[0], grid, record);
    writer.add(time + k * interval, record);
  }
  writer.close();
}

} // namespace shoal::adcirc
