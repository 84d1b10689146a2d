#include "input/netcdf/netcdf_lattice.h"
#include <shoal/base/text.h>

#include <fmt/core.h>

namespace shoal {
namespace {

/// On a projected mesh, a stated projection is exact where longitudes and latitudes are interpolated.
bool prefers_degrees(const NetcdfReader &file, const std::string &name, const FieldContext &context) {
  return context.is_geographic || (context.is_on_earth() && file.text_attribute(name, "grid_mapping").empty());
}

} // namespace

NetcdfLattice::NetcdfLattice(std::shared_ptr<const NetcdfReader> reader, const std::string &name,
                             const GridRequest &request, std::shared_ptr<Shared> shared)
    : axes(*reader, name, prefers_degrees(*reader, name, request.context), request.coordinates),
      file(std::move(reader)), name(name), context(request.context), dimensions(file->dimensions(name)),
      shared(std::move(shared)) {
  if (!axes.x || !has_coordinates()) return;
  if (dimensions[axes.x->dimension].size < 2 || dimensions[axes.y->dimension].size < 2)
    file->fail("'" + name + "' needs two points or more along x and y. Export a larger part.");
  stated_crs = read_crs();
  system = find_system();
  // WRF repeats the coordinates of a fixed grid in every record.
  if (file->dimensions(axes.x->coordinate).size() > (axes.is_curved ? 2U : 1U))
    for (const std::size_t k : {n_records() / 2, n_records() - 1})
      has_moved = has_moved || coordinates(*axes.x, k) != coordinates(*axes.x, 0) ||
                  coordinates(*axes.y, k) != coordinates(*axes.y, 0);
}

// GDAL reads a mapping that has only CF's parameters.
Crs::Pointer NetcdfLattice::read_crs() const {
  const std::string mapping = split(file->text_attribute(name, "grid_mapping") + ":", ':')[0];
  // GDAL is not loaded for plain degrees on a mesh that names no system.
  if ((axes.in_degrees && context.is_on_earth() && !context.crs) || std::ranges::count(file->variables(), mapping) == 0)
    return nullptr;
  for (const char *key : {"crs_wkt", "spatial_ref", "EPSG_code", "epsg_code"})
    if (Crs::Pointer crs = Crs::from_text(file->text_attribute(mapping, key))) return crs;
  return Crs::of_raster("NETCDF:\"" + file->location().file + "\":" + name);
}

Coordinates NetcdfLattice::find_system() const {
  Extent extent;
  for (const double x : coordinates(*axes.x, 0)) extent.enclose({x, 0});
  for (const double y : coordinates(*axes.y, 0)) extent.enclose({0, y});
  // GDAL calls the axes of a raster lon and lat even if it knows of no coordinate system.
  const bool in_degrees = axes.in_degrees && fits_degrees(extent) &&
                          !(name.starts_with("Band") && file->text_attribute(name, "grid_mapping").empty());
  const std::string unit = file->text_attribute(axes.x->coordinate, "units");
  const bool has_length = unit_ratio(unit, "m").has_value();
  Crs::Pointer own = stated_crs && stated_crs->is_geographic() == in_degrees ? stated_crs : nullptr;
  if (own && has_length && own->unit() != 1) own = own->in_metres();
  Coordinates result = Coordinates::of_file(own, in_degrees, file->location(), context);
  const bool is_rotated = !axes.in_degrees && lower_case(unit).starts_with("deg");
  if (is_rotated || (result.in_degrees && has_length))
    file->fail("'" + axes.x->coordinate + "' is " + (is_rotated ? "about a rotated pole" : "in " + unit) +
               ", so the raster does not cover the mesh. Add longitudes and latitudes, or resample it to the mesh's "
               "coordinates.");
  return result;
}

std::vector<double> NetcdfLattice::coordinates(const NetcdfAxes::Axis &axis, std::size_t record) const {
  const std::string unit = file->text_attribute(axis.coordinate, "units");
  const double scale =
      lower_case(unit).starts_with("deg")
          ? 1
          : StatedUnit{unit, "'" + axis.coordinate + "'", file->location()}.factor_to(axes.in_degrees ? "degree" : "m");
  const std::size_t nx = dimensions[axes.x->dimension].size;
  const std::size_t ny = axes.is_on_nodes() ? 1 : dimensions[axes.y->dimension].size;
  const bool is_x = &axis == &*axes.x || axes.is_on_nodes();
  std::vector<double> values =
      read(axis.coordinate, record, {0, 0, axes.is_curved || is_x ? nx : 1, axes.is_curved || !is_x ? ny : 1});
  for (double &value : values) {
    if (!std::isfinite(value)) file->fail("the coordinate '" + axis.coordinate + "' has missing values. Fill them in.");
    value *= scale;
  }
  return values;
}

std::vector<double> NetcdfLattice::read(const std::string &variable, std::size_t record, const Window &window) const {
  std::vector<std::size_t> start;
  std::vector<std::size_t> count;
  bool is_x_fastest = true;
  for (const NetcdfReader::Dimension &dimension : file->dimensions(variable)) {
    const auto is = [&](const std::optional<NetcdfAxes::Axis> &axis) {
      return axis && dimensions[axis->dimension].name == dimension.name;
    };
    start.push_back(is(axes.x) ? window.column : is(axes.y) ? window.row : is(axes.time) ? record : 0);
    count.push_back(is(axes.x) ? window.width : is(axes.y) ? window.height : 1);
    is_x_fastest = is(axes.x) || (is_x_fastest && !is(axes.y));
  }
  std::vector<double> values = file->read(variable, start, count);
  if (values.size() != window.width * window.height)
    file->fail("'" + variable + "' does not lie along the dimensions of '" + name + "'. Name others in 'Coordinates'.");
  if (is_x_fastest) return values;
  std::vector<double> turned(values.size());
  for (std::size_t k = 0; k < values.size(); ++k)
    turned[k] = values[k % window.width * window.height + k / window.width];
  return turned;
}

// UGRID's table of corners, which counts from 0 or from 1.
std::vector<std::array<std::size_t, 3>> NetcdfLattice::triangles() const {
  const std::string table = triangle_table(*file);
  if (table.empty() || is_among(file->text_attribute(name, "location"), "face edge"))
    file->fail("'" + name + "' lies on points that no triangles join. Give it at nodes, with UGRID's table of them.");
  const std::vector<double> corners = file->read(table);
  const double first = file->number_attribute(table, "start_index").value_or(0);
  std::vector<std::array<std::size_t, 3>> result(corners.size() / 3);
  for (std::size_t k = 0; k < corners.size(); ++k) {
    if (!(corners[k] >= first && corners[k] - first < static_cast<double>(dimensions[axes.x->dimension].size)))
      file->fail("'" + table + "' names a node that is not there. Correct it, or its start_index.");
    result[k / 3][k % 3] = static_cast<std::size_t>(corners[k] - first);
  }
  return result;
}

Lattice::Pointer NetcdfLattice::make_lattice(std::size_t record) const {
  const std::vector<double> xs = coordinates(*axes.x, record);
  const std::vector<double> ys = coordinates(*axes.y, record);
  const std::size_t width = dimensions[axes.x->dimension].size;
  std::vector<Vec2> points;
  if (axes.is_curved || axes.is_on_nodes()) {
    for (std::size_t k = 0; k < xs.size(); ++k) points.push_back({xs[k], ys[k]});
    if (!axes.is_curved) return Lattice::triangular(std::move(points), triangles(), system);
    const std::string &x = dimensions[axes.x->dimension].name;
    const bool runs_back = std::ranges::count(file->variables(), x) > 0 && file->is_numeric(x) &&
                           file->dimensions(x).size() == 1 && std::ranges::is_sorted(file->read(x), std::greater());
    return Lattice::curved(std::move(points), width, system, runs_back);
  }
  for (const auto &[axis, values] : {std::pair{&*axes.x, &xs}, {&*axes.y, &ys}}) {
    const bool wraps = values == &xs && system.in_degrees && xs.size() > 2;
    const auto step = [&, &along = *values](std::size_t i) {
      return std::remainder(along[i] - along[i - 1], wraps ? 360 : infinity);
    };
    for (std::size_t i = 1; i < values->size(); ++i)
      if (step(i) * step(1) <= 0)
        file->fail(fmt::format("value {} of the coordinate '{}' is out of order. Sort the file along it.", i + 1,
                               axis->coordinate));
  }
  if (!has_moved) return Lattice::rectangular(xs, ys, system);
  for (const double y : ys)
    for (const double x : xs) points.push_back({x, y});
  return Lattice::curved(std::move(points), width, system);
}

Lattice::Pointer NetcdfLattice::lattice(std::size_t record) const {
  if (!has_moved) record = 0;
  std::weak_ptr<const Lattice> &entry = (*shared)[{axes.x->coordinate + " " + axes.y->coordinate, record}];
  if (latest = entry.lock(); !latest) entry = latest = make_lattice(record);
  return latest;
}

} // namespace shoal
