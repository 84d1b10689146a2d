// Weather in netCDF: on a rectangular or curved lattice, which may move, or on the nodes of triangles.

#include <shoal/base/text.h>
#include <shoal/input/netcdf_axes.h>
#include <shoal/input/netcdf_times.h>
#include <shoal/input/units.h>
#include <shoal/physics/weather/grid_series.h>

#include <fmt/core.h>

#include <algorithm>

namespace shoal {
namespace {

using File = std::shared_ptr<const NetcdfReader>;

/// The variable with the first of these names or standard names that the file has; empty if it has none.
std::string known_variable(const NetcdfReader &file, std::string_view names) {
  const std::vector<std::string> all = file.variables();
  for (const std::string_view name : words(names))
    for (const std::string &variable : all)
      if (lower_case(variable) == name || file.text_attribute(variable, "standard_name") == name) return variable;
  return "";
}

std::string needed_variable(const NetcdfReader &file, std::string_view names, const char *what, const char *parameter) {
  std::string name = known_variable(file, names);
  if (name.empty())
    file.fail(fmt::format("no variable is known as {}. Name it in '{}'. The file has: {}.", what, parameter,
                          join(file.variables())));
  return name;
}

/// A variable that is read a record at a time. Its dimensions are those of `plane`, time, and any of length 1.
struct Variable {
  File file;
  std::string name;
  double factor = 1;

  std::string attribute(const char *key) const { return file->text_attribute(name, key); }
  std::vector<NetcdfReader::Dimension> dimensions() const { return file->dimensions(name); }

  std::vector<double> read(const std::string &time, std::size_t record) const {
    std::vector<std::size_t> start;
    std::vector<std::size_t> count;
    for (const auto &[dimension, size] : dimensions()) {
      start.push_back(dimension == time ? record : 0);
      count.push_back(dimension == time ? 1 : size);
    }
    std::vector<double> values = file->read(name, start, count);
    for (double &value : values) value *= factor;
    return values;
  }

  /// Those other than time that have a length.
  std::vector<NetcdfReader::Dimension> plane(const std::string &time) const {
    auto own = dimensions();
    std::erase_if(own, [&](const auto &dimension) { return dimension.name == time || dimension.size == 1; });
    return own;
  }
  void convert_to(const char *unit) {
    factor = StatedUnit{attribute("units"), "'" + name + "'", file->location()}.factor_to(unit);
  }
};

class Reader {
public:
  Reader(const GridFiles &files, const std::string &group) {
    const auto open = [&](const Path &path) { return std::make_shared<const NetcdfReader>(path, files.cited, group); };
    u.file = open(files.wind);
    v.file = files.north_wind == files.wind ? u.file : open(files.north_wind);
    pressure.file = files.pressure == files.wind ? u.file : open(files.pressure);
    find_variables(files);
    find_time(files);
    find_coordinates(files);
    for (const Variable *other : {&v, &pressure})
      if (!other->name.empty()) require_like_wind(*other, files);
    if (!moves()) fixed = lattice(0);
  }

  bool moves() const { return x.plane(time).size() < x.plane("").size(); }

  WeatherRecord read(std::size_t k) const {
    WeatherRecord record{fixed ? fixed : lattice(k), u.read(time, k), v.read(time_of(v), k), {}};
    if (u.attribute("standard_name") == "x_wind") turn_to_east(*record.lattice, record.u, record.v);
    if (pressure.name.empty()) return record;
    record.pressure = pressure.read(time_of(pressure), k);
    // Without a unit, pascals and hectopascals cannot be mistaken for each other.
    if (!states_unit(pressure.attribute("units")))
      for (double &value : record.pressure) value *= value < 2000 ? 100 : 1;
    return record;
  }

  Variable u, v, pressure;
  std::vector<double> times;
  bool gives_stress = false;

private:
  void find_variables(const GridFiles &files) {
    if (const auto &names = files.variables; !names.empty()) {
      u.name = *pick_variable(*u.file, names[0], files.cited);
      v.name = *pick_variable(*v.file, names[1], files.cited);
      if (names.size() > 2) pressure.name = *pick_variable(*pressure.file, names[2], files.cited);
    } else {
      u.name = needed_variable(*u.file,
                               "u10 10u u10m ugrd_10maboveground eastward_wind x_wind uwnd uwind windx wind_u "
                               "surface_downward_eastward_stress",
                               "the wind to the east", "Variables");
      v.name = needed_variable(*v.file,
                               "v10 10v v10m vgrd_10maboveground northward_wind y_wind vwnd vwind windy wind_v "
                               "surface_downward_northward_stress",
                               "the wind to the north", "Variables");
      constexpr std::string_view pressures =
          "air_pressure_at_mean_sea_level air_pressure_at_sea_level msl prmsl prmsl_meansealevel mslma_meansealevel "
          "mslp slp psfc pair pressure air_pressure surface_air_pressure sp pres";
      pressure.name = files.pressure == files.wind
                          ? known_variable(*pressure.file, pressures)
                          : needed_variable(*pressure.file, pressures, "the pressure", "Variables");
    }
    gives_stress = unit_ratio(u.attribute("units"), "Pa").has_value();
    for (Variable *wind : {&u, &v}) wind->convert_to(gives_stress ? "Pa" : "m/s");
    if (!pressure.name.empty()) pressure.convert_to("Pa");
  }

  /// The dimension called so, or with dates along it, or else the first.
  static std::string time_of(const Variable &variable) {
    const auto dimensions = variable.dimensions();
    if (dimensions.size() < 2)
      variable.file->fail("'" + variable.name + "' is not given on a grid and in time. Pick another variable.");
    for (const auto &[name, size] : dimensions)
      if (size > 1 &&
          (lower_case(name).find("time") != std::string::npos || !dates_along(*variable.file, name).empty()))
        return name;
    return dimensions[0].name;
  }

  static std::vector<double> times_of(const Variable &variable, const GridFiles &files) {
    const std::string dimension = time_of(variable);
    if (files.needs_times) return times_along(*variable.file, dimension, files.context);
    for (const auto &[name, size] : variable.dimensions())
      if (name == dimension) return std::vector<double>(size);
    return {};
  }

  void find_time(const GridFiles &files) {
    time = time_of(u);
    times = times_of(u, files);
    plane = u.plane(time);
    if (plane.empty() || plane.size() > 2)
      u.file->fail("'" + u.name +
                   "' needs the dimensions time, y and x, and no other longer than 1. Select one level.");
  }

  void require_like_wind(const Variable &other, const GridFiles &files) const {
    const auto own = other.plane(time_of(other));
    if (times_of(other, files) != times || !std::equal(own.begin(), own.end(), plane.begin(), plane.end(),
                                                       [](const auto &a, const auto &b) { return a.size == b.size; }))
      other.file->fail("'" + other.name + "' needs the grid and the times of '" + u.name + "'. Resample it to those.");
  }

  void find_coordinates(const GridFiles &files) {
    x.file = y.file = u.file;
    if (!files.coordinates.empty()) {
      x.name = files.coordinates[0];
      y.name = files.coordinates[1];
    } else {
      x.name =
          needed_variable(*u.file, "longitude lon xlong nav_lon lon_rho x projection_x_coordinate", "x", "Coordinates");
      y.name =
          needed_variable(*u.file, "latitude lat xlat nav_lat lat_rho y projection_y_coordinate", "y", "Coordinates");
    }
    const std::string unit = lower_case(x.attribute("units"));
    in_degrees =
        unit.starts_with("deg") ||
        (!states_unit(unit) && (files.context.is_geographic || lower_case(x.name).find("lon") != std::string::npos));
    if (!in_degrees && files.context.is_geographic)
      u.file->fail("'" + x.name + "' is in " + unit + ", but the mesh is in degrees. Add longitudes and latitudes.");
    for (Variable *axis : {&x, &y}) {
      if (!in_degrees) axis->convert_to("m");
      const auto own = axis->plane(time);
      const auto is_same = [](const auto &a, const auto &b) { return a.name == b.name; };
      const bool is_axis = own.size() == 1 && (is_same(own[0], plane[0]) || is_same(own[0], plane.back()));
      if (own.size() != x.plane(time).size() ||
          (!is_axis && !std::equal(own.begin(), own.end(), plane.begin(), plane.end(), is_same)))
        u.file->fail("'" + axis->name + "' does not lie along the dimensions of '" + u.name +
                     "'. Name others in 'Coordinates'.");
    }
  }

  SharedLattice lattice(std::size_t k) const {
    std::vector<double> xs = x.read(time, k);
    std::vector<double> ys = y.read(time, k);
    for (const auto &[axis, values] : {std::pair{&x, &xs}, {&y, &ys}})
      if (std::any_of(values->begin(), values->end(), [](double value) { return !std::isfinite(value); }))
        u.file->fail("'" + axis->name + "' has missing values. Fill them in.");
    if (plane.size() == 1) return triangular_lattice(triangles(xs, ys), in_degrees);
    const std::size_t width = plane[1].size;
    if (x.plane(time).size() == 2) return curvilinear_lattice(std::move(xs), std::move(ys), width, in_degrees);
    if (x.plane(time)[0].name == y.plane(time)[0].name)
      u.file->fail("x and y lie along one dimension. Name others in 'Coordinates'.");
    require_order(xs, x.name, in_degrees);
    require_order(ys, y.name, false);
    const bool y_runs_fastest = y.plane(time)[0].name == plane[1].name;
    if (!moves()) return rectangular_lattice(std::move(xs), std::move(ys), in_degrees, y_runs_fastest);
    std::array<std::vector<double>, 2> all;
    for (std::size_t p = 0; p < xs.size() * ys.size(); ++p) {
      all[0].push_back(xs[y_runs_fastest ? p / width : p % width]);
      all[1].push_back(ys[y_runs_fastest ? p % width : p / width]);
    }
    return curvilinear_lattice(std::move(all[0]), std::move(all[1]), width, in_degrees);
  }

  void require_order(const std::vector<double> &values, const std::string &name, bool wraps) const {
    const auto step = [&](std::size_t i) { return std::remainder(values[i] - values[i - 1], wraps ? 360 : infinity); };
    for (std::size_t i = 1; i < values.size(); ++i)
      if (step(i) * step(1) <= 0)
        u.file->fail(fmt::format("value {} of '{}' is out of order. Sort the file along it.", i + 1, name));
  }

  /// UGRID's table of corners, which counts from 0 or from 1.
  CoarseMesh triangles(const std::vector<double> &xs, const std::vector<double> &ys) const {
    const std::vector<std::string> all = u.file->variables();
    const auto table = std::find_if(all.begin(), all.end(), [&](const std::string &name) {
      const auto own = u.file->dimensions(name);
      return u.file->text_attribute(name, "cf_role") == "face_node_connectivity" && own.size() == 2 &&
             own[0].size > 0 && own[1].size == 3;
    });
    if (table == all.end())
      u.file->fail("'" + u.name + "' lies on points that no triangles join. Add UGRID's table of them.");
    const std::vector<double> corners = u.file->read(*table);
    const double first = u.file->number_attribute(*table, "start_index").value_or(0);
    CoarseMesh mesh;
    for (std::size_t i = 0; i < xs.size(); ++i) mesh.points.push_back({xs[i], ys[i]});
    mesh.cells.assign(corners.size() / 3, {0, 0, 0, no_index});
    for (std::size_t k = 0; k < corners.size(); ++k) {
      if (!(corners[k] >= first && corners[k] - first < static_cast<double>(xs.size())))
        u.file->fail("'" + *table + "' names a node that is not there. Correct it, or its start_index.");
      mesh.cells[k / 3][k % 3] = static_cast<Index>(corners[k] - first);
    }
    if (in_degrees && !unwrap_longitudes(mesh)) u.file->fail("its triangles go round the globe. Cut out a region.");
    return mesh;
  }

  std::string time;
  std::vector<NetcdfReader::Dimension> plane;
  Variable x, y;
  bool in_degrees = true;
  SharedLattice fixed;
};

} // namespace

std::vector<GridSeries> netcdf_series(const GridFiles &files) {
  const std::string order = NetcdfReader(files.wind, files.cited).text_attribute("", "group_order");
  std::vector<std::string_view> groups = words(order);
  if (groups.empty()) groups.emplace_back();
  std::vector<GridSeries> all;
  for (const std::string_view group : groups) {
    const auto reader = std::make_shared<const Reader>(files, std::string(group));
    all.push_back({reader->times, [reader](std::size_t k) { return reader->read(k); }, !reader->pressure.name.empty(),
                   reader->gives_stress, reader->moves(), !group.empty()});
  }
  return all;
}

} // namespace shoal
