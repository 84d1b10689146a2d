// A CF variable as a field: a bed, gridded weather, or a station's series. Only the tiles under the mesh are read, and
// only a few records of them are in memory at a time.

#include <shoal/base/log.h>
#include <shoal/base/text.h>
#include <shoal/input/netcdf_axes.h>
#include <shoal/input/netcdf_times.h>
#include <shoal/input/raster_tiles.h>
#include <shoal/input/units.h>
#include <shoal/input/voids.h>

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace shoal {
namespace {

/// A copy of the context for the field to keep. The case's files and names are left out, since they keep the field.
FieldContext detached(FieldContext context) {
  context.files.reset();
  context.named.reset();
  return context;
}

class Variable {
public:
  Variable(std::shared_ptr<const NetcdfReader> file, const std::string &name, Location where,
           const FieldContext &context)
      : file(std::move(file)), name(name), where(std::move(where)), context(detached(context)),
        axes(*this->file, name, context.is_geographic), dimensions(this->file->dimensions(name)) {}

  bool has_coordinates() const {
    return !axes.x || (axes.y && !axes.x->coordinate.empty() && !axes.y->coordinate.empty());
  }
  /// A bed may be stamped with one time.
  bool varies_in_time() const { return axes.time && !(context.is_bed() && dimensions[axes.time->dimension].size == 1); }

  double factor() const {
    std::string unit = attribute("units");
    // These are not CF's, but they are meant.
    for (const char *other : {"Units", "UNITS", "unit", "Unit"}) unit = unit.empty() ? attribute(other) : unit;
    const double size = StatedUnit{unit, "'" + name + "'", where}.factor_to(
        context.unit, context.meaning == FieldContext::Meaning::rain);
    const std::string positive = folded(attribute("positive"));
    const bool is_down = positive.empty()
                             ? attribute("standard_name").starts_with("sea_floor_depth") || points_down(unit)
                             : positive == "down";
    if (context.is_bed() && positive.empty() && !is_down && lower_case(name).starts_with("depth"))
      log::warn(
          where.prefix() + "'" + name +
          "' is taken as elevations, positive up. If it holds depths, give it the attribute positive = \"down\".");
    return context.is_height() && is_down ? -size : size;
  }

  std::vector<double> times() const {
    const std::string &axis = axes.time->coordinate;
    if (axis.empty())
      file->fail("the dimension '" + dimensions[axes.time->dimension].name +
                 "' has no variable of times. Add one, with units like 'hours since 2024-03-01'.");
    std::vector<double> result = times_in(*file, axis, context);
    require_time_cover(result.front(), result.back(), context, where);
    return result;
  }

  bool is_needed(const std::vector<double> &times, std::size_t k) const {
    return (k + 1 == times.size() || times[k + 1] > context.start_time) && (k == 0 || times[k - 1] < context.end_time);
  }

  /// Without its values. `whole` is the context with the case's files.
  Raster placed_lattice(const FieldContext &whole) const {
    Raster raster = lattice();
    Crs::Pointer own = stated_crs();
    if (has_degrees(raster.extent) && !(own && own->is_geographic()))
      own = context.crs ? Crs::from_text("EPSG:4326") : nullptr;
    else if (!has_degrees(raster.extent) && own)
      own = own->is_geographic() ? nullptr : has_unit_of_length() && own->unit() != 1 ? own->in_metres() : own;
    raster.extent = raster.to_lattice ? raster.extent : Extent{};
    place_raster(raster, own, whole);
    return raster;
  }

  Raster lattice() const {
    const std::size_t nx = dimensions[axes.x->dimension].size;
    const std::size_t ny = dimensions[axes.y->dimension].size;
    if (nx < 2 || ny < 2) file->fail("'" + name + "' needs two points or more along x and y. Export a larger part.");

    Raster raster{coordinates(*axes.x), coordinates(*axes.y), false, context.is_geographic, where};
    for (const double x : raster.xs) raster.extent.enclose({x, raster.ys[0]});
    for (const double y : raster.ys) raster.extent.enclose({raster.xs[0], y});
    if (has_degrees(raster.extent) && !context.crs) warn_of_degrees(where, context);
    raster.wraps = has_degrees(raster.extent) || (context.is_geographic && !is_projected());
    raster.factor = factor();
    if (axes.is_curved) {
      if (is_among(attribute("standard_name"), "x_wind y_wind"))
        log::warn(where.prefix() + "'" + name +
                  "' lies along the axes of a curved lattice, but is taken as east or north. Turn it first.");
      const auto side = [&](std::size_t k) {
        return std::hypot(raster.xs[k] - raster.xs[0], raster.ys[k] - raster.ys[0]);
      };
      raster.pixel_size = {side(1), side(nx)};
      raster.to_lattice =
          curved_lattice(std::exchange(raster.xs, even_axis(0, 1, nx)), std::exchange(raster.ys, even_axis(0, 1, ny)),
                         nx, std::exchange(raster.wraps, false));
      return raster;
    }
    for (std::size_t i = 1; i < nx && raster.wraps && std::abs(raster.xs[1] - raster.xs[0]) != 360; ++i)
      if (nx > 2 || std::abs(raster.xs[1] - raster.xs[0]) > 270)
        raster.xs[i] = longitude_near(raster.xs[i], raster.xs[i - 1]);
    for (const auto &[axis, values] : {std::pair{&*axes.x, &raster.xs}, {&*axes.y, &raster.ys}})
      for (std::size_t i = 1; i < values->size(); ++i)
        if (!(((*values)[i] - (*values)[i - 1]) * ((*values)[1] - (*values)[0]) > 0))
          file->fail(fmt::format("value {} of the coordinate '{}' is missing or out of order. Sort the file along it.",
                                 i + 1, axis->coordinate));
    return raster;
  }

  /// Of a record of this variable, or of its coordinates on a curved lattice.
  std::vector<double> window(const std::string &variable, std::size_t record, const RasterTiles::Window &part) const {
    std::vector<std::size_t> start;
    std::vector<std::size_t> count;
    bool is_x_fastest = true;
    for (const NetcdfReader::Dimension &dimension : file->dimensions(variable)) {
      const auto is = [&](const std::optional<NetcdfAxes::Axis> &axis) {
        return axis && dimensions[axis->dimension].name == dimension.name;
      };
      start.push_back(is(axes.x) ? part.column : is(axes.y) ? part.row : is(axes.time) ? record : 0);
      count.push_back(is(axes.x) ? part.width : is(axes.y) ? part.height : 1);
      is_x_fastest = is(axes.x) || (is_x_fastest && !is(axes.y));
    }
    std::vector<double> values = file->read(variable, start, count);
    if (is_x_fastest) return values;
    std::vector<double> turned(values.size());
    for (std::size_t k = 0; k < values.size(); ++k) turned[k] = values[k % part.width * part.height + k / part.width];
    return turned;
  }

  Field::Source station() const {
    if (!axes.time) file->fail("'" + name + "' has neither times nor a lattice. Pick another variable.");
    const std::vector<double> all_times = times();
    const std::vector<double> all = file->read(name);
    const double scale = factor();
    const std::vector<double> voids = VoidFinder(context, scale, where)(all);
    std::vector<double> kept_times;
    std::vector<double> kept;
    for (std::size_t k = 0; k < all.size(); ++k) {
      if (std::isfinite(all[k]) && std::count(voids.begin(), voids.end(), all[k]) == 0) {
        kept_times.push_back(all_times[k]);
        kept.push_back(scale * all[k]);
      } else if (is_needed(all_times, k) || (kept.empty() && k + 1 == all.size())) {
        file->fail(fmt::format("'{}' has no data in record {}, at t = {:g} s. Fill the gap, or remove the record.",
                               name, k + 1, all_times[k]));
      }
    }
    return series_source(kept_times, kept, context.is_angle);
  }

  const std::shared_ptr<const NetcdfReader> file;
  const std::string name;
  const Location where;
  const FieldContext context;
  const NetcdfAxes axes;

private:
  std::string attribute(const char *key) const { return file->text_attribute(name, key); }

  /// GDAL calls the axes of a raster lon and lat even if it knows of no coordinate system.
  bool has_degrees(const Extent &extent) const {
    return axes.in_degrees && fits_degrees(extent) && !(name.starts_with("Band") && attribute("grid_mapping").empty());
  }

  /// From its grid mapping, which GDAL reads where it has only CF's parameters.
  Crs::Pointer stated_crs() const {
    const std::vector<std::string> all = file->variables();
    const std::string mapping = attribute("grid_mapping");
    // GDAL is not loaded for plain degrees on a plain geographic mesh.
    if ((axes.in_degrees && context.is_geographic && !context.crs) ||
        std::find(all.begin(), all.end(), mapping) == all.end())
      return nullptr;
    for (const char *key : {"crs_wkt", "spatial_ref", "EPSG_code", "epsg_code"})
      if (Crs::Pointer crs = Crs::from_text(file->text_attribute(mapping, key))) return crs;
    return Crs::of_raster("NETCDF:\"" + where.file + "\":" + name);
  }
  bool is_projected() const {
    const Crs::Pointer crs = axes.in_degrees ? nullptr : stated_crs();
    return crs && !crs->is_geographic();
  }
  bool has_unit_of_length() const {
    return unit_ratio(file->text_attribute(axes.x->coordinate, "units"), "m").has_value();
  }

  std::vector<double> coordinates(const NetcdfAxes::Axis &axis) const {
    const std::string unit = file->text_attribute(axis.coordinate, "units");
    const bool is_rotated = !axes.in_degrees && lower_case(unit).starts_with("deg");
    const bool wants_degrees = context.is_geographic && !is_projected();
    if (is_rotated || (wants_degrees && unit_ratio(unit, "m")))
      file->fail("'" + axis.coordinate + "' is " + (is_rotated ? "about a rotated pole" : "in " + unit) +
                 ", so the raster does not cover the mesh. Resample it to the mesh's coordinates.");
    const bool is_plain = axes.in_degrees && lower_case(unit).starts_with("deg");
    const double scale = is_plain ? 1
                                  : StatedUnit{unit, "'" + axis.coordinate + "'", where}.factor_to(
                                        axes.in_degrees || wants_degrees ? "degree" : "m");
    std::vector<double> values =
        axes.is_curved
            ? window(axis.coordinate, 0, {0, 0, dimensions[axes.x->dimension].size, dimensions[axes.y->dimension].size})
            : file->read(axis.coordinate);
    for (double &value : values) value *= scale;
    return values;
  }

  const std::vector<NetcdfReader::Dimension> dimensions;
};

Raster record_of(const std::shared_ptr<const Variable> &variable, Raster raster, std::size_t k) {
  attach_tiles(
      raster, [variable, k](const RasterTiles::Window &part) { return variable->window(variable->name, k, part); },
      variable->context);
  if (variable->varies_in_time()) raster.where.file += fmt::format(" ({}, record {})", variable->name, k + 1);
  return raster;
}

Field::Source gridded_series(const std::shared_ptr<const Variable> &variable, const FieldContext &context) {
  const std::vector<double> times = variable->times();
  const auto blank = std::make_shared<const Raster>(variable->placed_lattice(context));
  const auto frames = std::make_shared<std::map<std::size_t, Raster>>();
  const auto check = [=] {
    std::set<std::array<std::size_t, 2>> used;
    for (const auto &[k, frame] : *frames)
      for (const auto &pixel : frame.tiles->used()) used.insert(pixel);
    for (std::size_t k = 0; k < times.size() && !used.empty(); ++k) {
      if (!variable->is_needed(times, k)) continue;
      const Raster frame = record_of(variable, *blank, k);
      for (const auto &[column, row] : used) frame.pixel(column, row, {frame.xs[column], frame.ys[row]});
    }
  };
  if (!context.has_fallback) context.files->record_checks.emplace_back(check);
  const auto record = [=](std::size_t k) -> const Raster & {
    if (const auto found = frames->find(k); found != frames->end()) return found->second;
    std::erase_if(*frames, [k](const auto &entry) { return entry.first + 2 < k || entry.first > k + 2; });
    return (*frames)[k] = record_of(variable, *blank, k);
  };
  const auto value = [=](std::size_t k, Vec2 point) { return record(k)(point); };
  const auto value_or_gap = [=](std::size_t k, Vec2 point) { return record(k).value_or_gap(point); };
  Field::Source source = records_source(times, value, context.is_angle);
  source.value_or_gap = records_source(times, value_or_gap, context.is_angle).value;
  source.resolution = std::min(blank->pixel_size.x, blank->pixel_size.y);
  return source;
}

} // namespace

std::optional<Field::Source> netcdf_source(const Path &path, const std::string &variable, const Location &cited,
                                           const FieldContext &context) {
  const auto file = std::make_shared<const NetcdfReader>(path, cited);
  const std::optional<std::string> name = pick_variable(*file, variable, cited);
  if (!name) return std::nullopt;
  const auto chosen = std::make_shared<const Variable>(file, *name, Location{path.string()}, context);
  if (!chosen->has_coordinates()) return std::nullopt;
  if (!chosen->axes.x) return chosen->station();
  if (chosen->varies_in_time()) return gridded_series(chosen, context);
  return raster_source(record_of(chosen, chosen->placed_lattice(context), 0));
}

} // namespace shoal
