#include <shoal/base/text.h>
#include <shoal/input/dates.h>
#include <shoal/input/grib_file.h>
#include <shoal/input/netcdf_reader.h>
#include <shoal/input/text_file.h>
#include <shoal/physics/weather/grid_layer.h>

#include <fmt/core.h>

namespace shoal {
namespace {

/// Wind, speed and pressure, which are summed alike.
struct Sample {
  Vec2 wind;
  double speed = 0, pressure = 0;

  bool is_known() const { return !std::isnan(wind.x + wind.y + pressure); }
  void add(double weight, const Sample &other) {
    *this = {wind + weight * other.wind, speed + weight * other.speed, pressure + weight * other.pressure};
  }
};

Sample sample_of(const WeatherRecord &record, const Stencil &stencil, bool with_speed) {
  const auto wind = [&](Index k) { return Vec2{record.u[k], record.v[k]}; };
  return {{stencil.of([&](Index k) { return record.u[k]; }), stencil.of([&](Index k) { return record.v[k]; })},
          with_speed ? stencil.of([&](Index k) { return norm(wind(k)); }) : 0,
          record.pressure.empty() ? 0 : stencil.of([&](Index k) { return record.pressure[k]; })};
}

/// Of the binding's points on a lattice. `spared` is one that is still needed.
const std::vector<std::optional<Stencil>> &stencils_on(const SharedLattice &lattice, const SharedLattice &spared,
                                                       const Atmosphere &atmosphere, GridLayer::Binding &binding) {
  for (const auto &found : binding.found)
    if (found.lattice == lattice) return found.stencils;
  auto &[own, stencils] = binding.found[binding.found[0].lattice == spared ? 1 : 0];
  own = lattice;
  stencils.clear();
  for (const Vec2 point : binding.points)
    stencils.push_back(lattice->find(lattice->in_degrees ? atmosphere.to_degrees(point) : point));
  return stencils;
}

std::vector<std::string> read_names(const Section &section, const std::string &name, std::size_t most,
                                    const std::string &help) {
  std::vector<std::string> names = split(section.text(name, "", help), ',');
  if (names.size() == 1 || names.size() > most || std::count(names.begin(), names.end(), "") > 0)
    section.fail(name, fmt::format("needs two {}names, with commas between.", most > 2 ? "or three " : ""));
  return names;
}

} // namespace

double GridFiles::time_of(double date) const {
  if (!context.start_date)
    throw InputError(cited,
                     "this weather has dates, but the case has no 'Start date'. Add one; the weather starts at " +
                         format_date(date) + ".");
  return date - *context.start_date;
}

GridFormat grid_format(const Path &path, const Location &cited) {
  require_file(path, cited);
  if (NetcdfReader::recognises(path)) return GridFormat::netcdf;
  if (GribFile::recognises(path)) return GridFormat::grib;
  if (oceanweather_start(path)) return GridFormat::oceanweather;
  throw InputError({path.string()}, "this is neither netCDF, GRIB nor Oceanweather's text, whose records start with "
                                    "'iLat='. Give weather in one of those forms.");
}

std::vector<GridLayer> GridLayer::read(const Section &section) {
  const Path wind = section.file("Wind file", "Oceanweather's text or netCDF, other netCDF, or GRIB. Each grid has a "
                                              "subsection of any name, and lies over those before it.");
  section.require("Wind file");
  const Path north = section.file("North wind file", "If that component has a file of its own.");
  const Path pressure = section.file("Pressure file", "Likewise.");
  const GridFormat format = wind.empty() ? GridFormat::netcdf : grid_format(wind, section.where("Wind file"));
  const auto variables =
      read_names(section.only_if(format != GridFormat::oceanweather, "the files are text"), "Variables", 3,
                 "The names of the wind to the east and north, and of any pressure, if not the usual ones.");
  const auto coordinates = read_names(section.only_if(format == GridFormat::netcdf, "the files are not netCDF"),
                                      "Coordinates", 2, "Likewise those of longitude and latitude, or of x and y.");
  const double factor = section.number("Wind factor", "1", "Multiplies the wind.", not_negative);
  const auto interval =
      section.duration("Record interval", "", "The records then lie so far apart, whatever their dates [s].", positive);
  const double first = section.only_if(interval.has_value(), "'Record interval' is not set")
                           .duration("First record", "0", "And the first lies at this time [s].", {})
                           .value_or(0);
  if (wind.empty()) return {};
  for (const auto &[name, path] : {std::pair{"North wind file", north}, {"Pressure file", pressure}})
    if (!path.empty() && grid_format(path, section.where(name)) != format)
      section.fail(name, "is not of the format of 'Wind file'. Convert one of them.");

  const GridFiles files{wind,
                        north.empty() ? wind : north,
                        pressure.empty() ? wind : pressure,
                        variables,
                        coordinates,
                        !interval,
                        section.context(),
                        section.where("Wind file")};
  std::vector<GridLayer> layers;
  for (GridSeries &series :
       format == GridFormat::netcdf
           ? netcdf_series(files)
           : std::vector{format == GridFormat::grib ? grib_series(files) : oceanweather_series(files)}) {
    if (!series.has_pressure && !pressure.empty())
      section.fail("Pressure file", format == GridFormat::oceanweather
                                        ? "is the wind's file. Give the file of the pressure."
                                        : "is set, but 'Variables' names no pressure. Add its name there.");
    if (series.times.size() < 2) throw InputError({wind.string()}, "weather needs two records or more. Add one.");
    for (std::size_t k = 0; k < series.times.size() && interval; ++k)
      series.times[k] = first + *interval * static_cast<double>(k);
    GridLayer &layer = layers.emplace_back();
    layer.series = std::move(series);
    layer.where = {wind.string()};
    layer.wind_factor = factor;
    layer.is_wind_alone = variables.size() == 2 || format == GridFormat::oceanweather;
    layer.pressure_where = {files.pressure.string()};
  }
  return layers;
}

std::shared_ptr<const WeatherRecord> GridLayer::record(std::size_t k) const {
  if (const auto found = records.find(k); found != records.end()) return found->second;
  std::erase_if(records, [k](const auto &entry) { return entry.first + 2 < k || entry.first > k + 2; });
  WeatherRecord own = series.read(k);
  const auto require = [&](const std::vector<double> &values, double least, double most, const char *what) {
    for (const double value : values)
      if (value < least || value > most)
        throw InputError(&values == &own.pressure ? pressure_where : where,
                         fmt::format("record {} of this weather has {} of {:g} in SI units. Correct its unit, or "
                                     "mark the value as missing.",
                                     k + 1, what, value));
  };
  require(own.u, -500, 500, "a wind");
  require(own.v, -500, 500, "a wind");
  require(own.pressure, 3e4, 1.2e5, "a pressure");
  return records[k] = std::make_shared<const WeatherRecord>(std::move(own));
}

void GridLayer::cover(double time, const Atmosphere &atmosphere, Binding &binding, std::span<Air> air,
                      std::vector<bool> &is_covered) const {
  const std::vector<double> &times = series.times;
  constexpr double slack = 1e-6;
  if (time < times.front() - slack || time > times.back() + slack) return;
  const auto k =
      static_cast<std::size_t>(std::upper_bound(times.begin() + 1, times.end(), time + slack) - times.begin() - 1);
  const double weight =
      time - times[k] < slack || k + 1 == times.size() ? 0 : (time - times[k]) / (times[k + 1] - times[k]);
  const std::array ends{record(k), record(weight > 0 ? k + 1 : k)};
  std::array lattices{ends[0]->lattice, ends[1]->lattice};
  if (series.glides && weight > 0) lattices.fill(lattice_between(*lattices[0], *lattices[1], weight));
  const std::array stencils{&stencils_on(lattices[0], lattices[1], atmosphere, binding),
                            &stencils_on(lattices[1], lattices[0], atmosphere, binding)};
  for (std::size_t i = 0; i < air.size(); ++i) {
    // Where a record has nothing, what lies beneath stands in for it.
    const Sample beneath{air[i].wind, series.blends_speed ? norm(air[i].wind) : 0, air[i].pressure};
    Sample sum;
    bool is_known = false;
    for (std::size_t e = 0; e < (weight > 0 ? 2 : 1); ++e) {
      const std::optional<Stencil> &stencil = (*stencils[e])[i];
      Sample own = stencil ? sample_of(*ends[e], *stencil, series.blends_speed) : Sample{{}, 0, not_a_number};
      own = {wind_factor * own.wind, wind_factor * own.speed, own.pressure};
      is_known = is_known || own.is_known();
      sum.add(e == 0 ? 1 - weight : weight, own.is_known() ? own : beneath);
    }
    if (!is_known) continue;
    is_covered[i] = true;
    air[i].wind = series.blends_speed && sum.wind != Vec2{} ? sum.speed / norm(sum.wind) * sum.wind : sum.wind;
    if (series.has_pressure) air[i].pressure = sum.pressure;
  }
}

} // namespace shoal
