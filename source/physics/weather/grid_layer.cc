#include "physics/weather/grid_layer.h"
#include "input/field/file_notes.h"
#include "input/netcdf/netcdf_reader.h"
#include "input/text/text_file.h"
#include <shoal/base/text.h>

#include <fmt/core.h>

namespace shoal {
namespace {

using Known = GridFile::Known;
using Meaning = FieldContext::Meaning;

std::vector<std::string> read_names(const Section &section, const std::string &name, std::size_t most,
                                    const std::string &help) {
  std::vector<std::string> names = split(section.text(name, "", help), ',');
  if (names.size() == 1 || names.size() > most || std::count(names.begin(), names.end(), "") > 0)
    section.fail(name, fmt::format("needs two {}names, with commas between.", most > 2 ? "or three " : ""));
  return names;
}

/// A file of weather, as the case names it.
struct WeatherFile : NamedFile {
  WeatherFile(const Path &text, const Location &cited, const FieldContext &around)
      : NamedFile(text.string(), cited, around), cited(cited) {
    if (!part.empty()) throw InputError(cited, "a file of weather takes no [" + part + "]. Name it in 'Variables'.");
    require_file(path, cited);
    const auto found = GridFile::format_of(path);
    if (!found)
      throw InputError({path.string()},
                       "this is neither netCDF, GRIB nor Oceanweather's text, whose records start with "
                       "'iLat='. Give weather in one of those forms.");
    format = *found;
  }

  Location cited;
  GridFile::Format format = GridFile::Format::netcdf;
};

/// What a subsection says of its grids.
class LayerReader {
public:
  explicit LayerReader(const Section &section) : section(section) {
    const std::array texts{
        section.file("Wind file", "Oceanweather's text or netCDF, other netCDF, or GRIB. Each grid has a subsection of "
                                  "any name, and lies over those before it."),
        section.file("North wind file", "The wind's second component, if that has a file of its own."),
        section.file("Pressure file",
                     "The pressure, if that has a file of its own. It may have another format and grid.")};
    section.require("Wind file");
    const std::array names{"Wind file", "North wind file", "Pressure file"};
    for (std::size_t q = 0; q < 3 && !texts[0].empty(); ++q) {
      const std::size_t own = texts[q].empty() ? 0 : q;
      files.emplace_back(texts[own], section.where(names[own]), section.context());
    }
    const auto any_is = [&](GridFile::Format format) {
      return files.empty() || std::ranges::count(files, format, &WeatherFile::format) > 0;
    };
    variables = read_names(
        section.only_if(any_is(GridFile::Format::netcdf) || any_is(GridFile::Format::grib), "the files are text"),
        "Variables", 3, "The names of the wind's two components, and of any pressure, if not the usual ones.");
    coordinates =
        read_names(section.only_if(any_is(GridFile::Format::netcdf), "the files are not netCDF"), "Coordinates", 2,
                   "The names of longitude and latitude, or of x and y, if not the usual ones.");
    factor = section.number("Wind factor", "1", "Multiplies the wind.", not_negative);
    interval = section.duration("Record interval", "", "The records then lie so far apart, whatever their dates [s].",
                                positive);
    first = section.only_if(interval.has_value(), "'Record interval' is not set")
                .duration("First record", "0", "And the first lies at this time [s].", {})
                .value_or(0);
    if (variables.size() == 2 && section.is_set("Pressure file"))
      section.fail("Pressure file", "is set, but 'Variables' names no pressure. Add its name there.");
  }

  /// Oceanweather's netCDF form holds several grids. The last lies on top.
  std::vector<std::string> groups() const {
    if (files.empty()) return {};
    const std::string order = files[0].format == GridFile::Format::netcdf
                                  ? NetcdfReader(files[0].path, files[0].cited).text_attribute("", "group_order")
                                  : "";
    const std::vector<std::string_view> all = words(order);
    return all.empty() ? std::vector<std::string>{""} : std::vector<std::string>(all.begin(), all.end());
  }

  GridLayer layer(const std::string &group) const {
    std::array<std::shared_ptr<const GridFile>, 3> grids;
    for (std::size_t q = 0; q < 3; ++q)
      grids[q] = q > 0 && files[q].path == files[0].path
                     ? grids[0]
                     : GridFile::open(files[q].format,
                                      {files[q].path, files[q].cited, files[q].context, !interval, group, coordinates});
    std::vector<GriddedData> wind{need(*grids[0], 0), need(*grids[1], 1)};
    const std::string &unit =
        notes_of(files[0].context).unit.empty() ? wind[0].stated.unit.text : notes_of(files[0].context).unit;
    const bool is_stress = unit_ratio(unit, "Pa") || unit_ratio(unit, "Pa s");
    const Meaning meaning = is_stress ? Meaning::stress : Meaning::other;
    GridLayer result{{std::move(wind), {context_of(0, meaning), context_of(1, meaning)}}};
    result.wind.factor = factor;
    result.wind.blends_speed = !group.empty();
    result.gives_stress = is_stress;
    result.where = {files[0].path.string()};
    std::optional<GriddedData> pressure = section.is_set("Pressure file") ? need(*grids[2], 2) : find(*grids[2], 2);
    result.may_miss_pressure = !pressure && variables.empty() && !is_stress && grids[2]->has_any_pressure();
    result.times = result.wind.times;
    if (!pressure) return result;
    reduce_to_sea_level(*pressure, *grids[2], files[2].context);
    const std::vector<double> &own =
        result.pressure.emplace(std::vector{*pressure}, std::vector{context_of(2, Meaning::air_pressure)}).times;
    result.times.clear();
    std::ranges::set_union(result.wind.times, own, std::back_inserter(result.times));
    std::erase_if(result.times, [&](double time) {
      return time < std::max(own[0], result.wind.times[0]) || time > std::min(own.back(), result.wind.times.back());
    });
    if (result.times.size() < 2)
      throw InputError({files[2].path.string()},
                       "its times are not those of the wind. Give the pressure for the same days.");
    return result;
  }

private:
  FieldContext context_of(std::size_t q, Meaning meaning) const {
    FieldContext context = files[q].context;
    context.meaning = meaning;
    context.unit = meaning == Meaning::other ? "m/s" : "Pa";
    if (q == 2 && !section.is_set("Pressure file")) {
      // These notes of the wind's file are the wind's alone.
      FileNotes notes = notes_of(context);
      notes.unit.clear();
      notes.is_down.reset();
      context.notes = std::make_shared<const FileNotes>(notes);
    }
    return context;
  }

  /// The wind's two components are 0 and 1, and the pressure is 2.
  std::optional<GriddedData> find(const GridFile &file, std::size_t q) const {
    if (!variables.empty() && q >= variables.size()) return std::nullopt;
    const bool is_named = !variables.empty() && files[q].format != GridFile::Format::oceanweather;
    std::optional<GriddedData> data =
        is_named ? file.named(variables[q])
                 : file.known(std::array{Known::x_wind, Known::y_wind, Known::air_pressure}[q]);
    if (is_named && !data)
      throw InputError({files[q].path.string()},
                       "'" + variables[q] + "' has no coordinates that are known. Name them in 'Coordinates'.");
    if (data && interval)
      data->times = RecordTimes::at_instants(even_axis(first, *interval, data->times.periods.size()));
    return data;
  }

  GriddedData need(const GridFile &file, std::size_t q) const {
    if (std::optional<GriddedData> data = find(file, q)) return *data;
    throw InputError({files[q].path.string()},
                     fmt::format("nothing here is known as {}. Name it in 'Variables', or see that the files are not "
                                 "swapped. The file has: {}.",
                                 std::array{"the wind to the east", "the wind to the north", "the pressure"}[q],
                                 join(file.names())));
  }

  const Section &section;
  /// Of the wind's two components and of the pressure. They may be one.
  std::vector<WeatherFile> files;
  std::vector<std::string> variables, coordinates;
  double factor = 1, first = 0;
  std::optional<double> interval;
};

} // namespace

std::vector<GridLayer> GridLayer::read(const Section &section) {
  const LayerReader reader(section);
  std::vector<GridLayer> layers;
  for (const std::string &group : reader.groups()) layers.push_back(reader.layer(group));
  return layers;
}

void GridLayer::cover(double time, GridSeries::Binding &binding, std::span<Air> air,
                      std::vector<bool> &is_covered) const {
  constexpr double slack = 1e-6;
  if (time < times.front() - slack || time > times.back() + slack) return;
  std::vector<Vec2> winds;
  std::vector<Vec2> pressures;
  for (const Air &own : air) {
    winds.push_back(own.wind);
    pressures.push_back({own.pressure, 0});
  }
  wind.lay_over(time, binding, winds);
  if (pressure) pressure->lay_over(time, binding, pressures);
  for (std::size_t i = 0; i < air.size(); ++i)
    if (!std::isnan(winds[i].x + pressures[i].x)) {
      air[i] = {winds[i], pressures[i].x};
      is_covered[i] = true;
    }
}

} // namespace shoal
