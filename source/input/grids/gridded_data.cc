#include "input/grids/gridded_data.h"
#include "input/field/file_notes.h"
#include "input/grids/grib_messages.h"
#include "input/netcdf/netcdf_reader.h"
#include "input/text/dates.h"

#include <fmt/core.h>

namespace shoal {

FieldContext detached(FieldContext context) {
  context.files.reset();
  context.named.reset();
  return context;
}

Conversion GriddedData::settle(const FieldContext &context) {
  if (const FileNotes &notes = notes_of(context); !times.periods.empty() || notes.stamp || notes.is_accumulated)
    times.settle(stated.unit.text, where(), context);
  StatedValues own = stated;
  own.is_total = times.statistic == RecordTimes::Statistic::total;
  own.crs = Crs::of_file(own.crs, where(), context);
  own.sample = [this] {
    if (!lattice) return series;
    constexpr std::size_t most_rows = 16;
    const Lattice::Pointer points = lattice(0);
    std::vector<double> values;
    for (std::size_t row = 0; row < points->height; row += 1 + points->height / most_rows)
      std::ranges::copy(read(0, {0, row, points->width, 1}), std::back_inserter(values));
    return values;
  };
  return {own, context};
}

GridPlacement::GridPlacement(const GriddedData &data, const FieldContext &context)
    : context(detached(context)), file(data.where()),
      is_along_grid(notes_of(context).is_along_grid ? notes_of(context).is_along_grid : data.is_along_grid),
      stated_axis(is_along_grid == true ? data.stated_axis : nullptr) {
  const Coordinates &own = data.lattice(0)->coordinates;
  const Georeference &first = by_system.emplace(own.crs, Georeference(own, file, context)).first->second;
  if ((stated_axis || is_along_grid == false) && context.is_on_earth()) globe = Georeference::of_globe(file, context);
  turns = is_along_grid == true || (globe ? globe->is_turned() : first.is_turned());
}

const Georeference &GridPlacement::georeference(const Lattice &lattice) const {
  const Coordinates &own = lattice.coordinates;
  const auto found = by_system.find(own.crs);
  return (found != by_system.end() ? found : by_system.emplace(own.crs, Georeference(own, file, context)).first)
      ->second;
}

Vec2 GridPlacement::first_axis(std::size_t record, const Lattice &lattice, const Stencil &stencil, Vec2 point) const {
  if (!globe) {
    const Vec2 x_axis = georeference(lattice).x_axis(point);
    return is_along_grid == true ? from_axis(x_axis, lattice.row_direction(stencil)) : x_axis;
  }
  const Vec2 from_east = stated_axis ? stencil.of([&](std::size_t k) { return stated_axis(record, k); }) : Vec2{1, 0};
  return from_axis(globe->x_axis(point), from_east / norm(from_east));
}

double GridRequest::time_of(double date) const {
  if (!needs_times) return date;
  if (!context.start_date)
    throw InputError(cited, path.string() +
                                " has dates, but the case has no 'Start date'. Add one; the file starts at " +
                                format_date(date) + ".");
  return date - *context.start_date;
}

std::optional<GridFile::Format> GridFile::format_of(const Path &path) {
  if (NetcdfReader::recognises(path)) return Format::netcdf;
  if (starts_as_grib(path)) return Format::grib;
  return starts_as_oceanweather(path) ? std::optional(Format::oceanweather) : std::nullopt;
}

std::shared_ptr<const GridFile> GridFile::open(Format format, const GridRequest &request) {
  GridRequest own = request;
  own.context = detached(own.context);
  return (format == Format::netcdf ? netcdf_grids : format == Format::grib ? grib_grids : oceanweather_grids)(own);
}

void reduce_to_sea_level(GriddedData &pressure, const GridFile &file, const FieldContext &context) {
  if (!pressure.is_at_ground || !pressure.lattice || notes_of(context).is_at_sea_level) return;
  const Lattice::Pointer lattice = pressure.lattice(0);
  const auto lies_with_it = [&](const std::optional<GriddedData> &other) {
    return other && other->lattice && other->lattice(0)->width == lattice->width &&
           other->lattice(0)->height == lattice->height;
  };
  const std::optional<GriddedData> terrain = file.known(GridFile::Known::terrain);
  const bool terrain_has_records = terrain && terrain->times.periods == pressure.times.periods;
  if (!lies_with_it(terrain) || (pressure.moves && !terrain_has_records)) {
    // Hills that lower it by less than this part move the sea by less than a centimetre.
    constexpr double level_part = 1e-3;
    Extent range;
    for (const double value : pressure.read(0, Window::whole(*lattice))) range.enclose({value, 0});
    if (range.size().x < level_part * range.upper.x) return;
    throw InputError(
        pressure.where(),
        pressure.stated.unit.subject +
            " is the surface pressure, which falls over hills, and not that at sea level. Get the pressure "
            "at sea level, or the terrain's height in the same file. If the grid lies all at sea, add 'with sea level' "
            "after the file's name. To run without pressure, name only the winds in 'Variables'.");
  }
  std::optional<GriddedData> temperature = file.known(GridFile::Known::air_temperature);
  if (!lies_with_it(temperature) || temperature->times.periods != pressure.times.periods) temperature.reset();
  // The hypsometric equation, with the standard atmosphere's lapse rate below the ground.
  constexpr double gravity = 9.80665;
  constexpr double gas_constant = 287.05;
  constexpr double lapse_rate = 0.0065;
  constexpr double standard_temperature = 288.15;
  constexpr double freezing_point = 273.15;
  const std::string &unit = terrain->stated.unit.text;
  const double metres = unit_ratio(unit, "m^2/s^2") ? 1 / gravity : unit_ratio(unit, "m").value_or(1);
  pressure.read = [=, at_ground = pressure.read](std::size_t record, const Window &window) {
    std::vector<double> values = at_ground(record, window);
    const std::vector<double> heights = terrain->read(terrain_has_records ? record : 0, window);
    const std::vector<double> warmth = temperature ? temperature->read(record, window) : std::vector<double>();
    for (std::size_t k = 0; k < values.size(); ++k) {
      const double height = metres * heights[k];
      const double at_sea = warmth.empty() ? standard_temperature
                                           : warmth[k] + (warmth[k] < 100 ? freezing_point : 0) + lapse_rate * height;
      values[k] *= std::exp(gravity * height / (gas_constant * (at_sea - lapse_rate * height / 2)));
    }
    return values;
  };
}

std::vector<double> read_piece(const GriddedData &data, const Timeline::Piece &piece, const Window &window) {
  if (piece.empty()) return std::vector<double>(window.width * window.height, not_a_number);
  std::vector<double> values = data.read(piece[0].record, window);
  for (double &value : values) value *= piece[0].weight;
  if (piece.size() == 1) return values;
  if (data.lattice(piece[0].record) != data.lattice(piece[1].record))
    throw InputError(data.where(), "its running totals lie on a grid that moves. Export totals for each interval.");
  const std::vector<double> before = data.read(piece[1].record, window);
  const bool only_grows =
      data.times.statistic == RecordTimes::Statistic::total && !unit_ratio(data.stated.unit.text, "Pa s");
  double greatest = 0;
  double greatest_fall = 0;
  for (std::size_t k = 0; k < values.size(); ++k) {
    values[k] += piece[1].weight * before[k];
    greatest = std::fmax(greatest, -piece[1].weight * before[k]);
    greatest_fall = std::fmax(greatest_fall, -values[k]);
    // Packing makes a running total fall a little.
    if (only_grows && values[k] < 0) values[k] = 0;
  }
  if (std::isinf(data.times.periods[piece[0].record].from) && greatest_fall > greatest / 2)
    throw InputError(data.where(), fmt::format("the running total starts again at record {}. Export totals for each "
                                               "interval, and read them 'with per interval'.",
                                               piece[0].record + 1));
  return values;
}

} // namespace shoal
