#include "adcirc/weather/weather_writer.h"

#include <netcdf.h>

namespace shoal::adcirc {

WeatherWriter::Points WeatherWriter::nodes_of(const AdcircDeck &deck) {
  Points points{{}, {}, deck.ics != 1, &deck.mesh.cells};
  for (const Vec2 point : deck.mesh.points) {
    points.xs.push_back(point.x);
    points.ys.push_back(point.y);
  }
  return points;
}

WeatherWriter::WeatherWriter(Path own_path, const Points &points, bool gives_stress, bool has_pressure,
                             const std::string &name)
    : path(std::move(own_path)) {
  check(nc_create(path.c_str(), NC_CLOBBER | NC_64BIT_OFFSET, &file));
  const bool on_nodes = points.triangles != nullptr;
  const int time = dimension("time", NC_UNLIMITED);
  const int along_x = dimension(on_nodes ? "node" : "x", points.xs.size());
  const int along_y = on_nodes ? along_x : dimension("y", points.ys.size());
  if (!on_nodes) shape.push_back(points.ys.size());
  shape.push_back(points.xs.size());
  const std::vector<int> all = on_nodes ? std::vector{time, along_x} : std::vector{time, along_y, along_x};
  times = variable("time", NC_DOUBLE, {time}, "units", "seconds");
  const int xs = variable("x", NC_DOUBLE, {along_x}, "units", points.in_degrees ? "degrees_east" : "m");
  const int ys = variable("y", NC_DOUBLE, {along_y}, "units", points.in_degrees ? "degrees_north" : "m");
  for (const std::string &component : {name + "_u", name + "_v"})
    fields.push_back(variable(component.c_str(), NC_FLOAT, all, "units", gives_stress ? "Pa" : "m/s"));
  if (has_pressure) fields.push_back(variable("pressure", NC_DOUBLE, all, "units", "Pa"));
  std::vector<Index> corners;
  for (std::size_t c = 0; on_nodes && c < points.triangles->size(); ++c) {
    const CoarseMesh::Cell &cell = (*points.triangles)[c];
    for (Index k = 2; k < n_corners(cell); ++k) corners.insert(corners.end(), {cell[0], cell[k - 1], cell[k]});
  }
  const int table =
      on_nodes ? variable("face_nodes", NC_INT, {dimension("face", corners.size() / 3), dimension("corner", 3)},
                          "cf_role", "face_node_connectivity")
               : -1;
  check(nc_enddef(file));
  check(nc_put_var_double(file, xs, points.xs.data()));
  check(nc_put_var_double(file, ys, points.ys.data()));
  if (on_nodes) check(nc_put_var_uint(file, table, corners.data()));
}

WeatherWriter::~WeatherWriter() {
  if (file >= 0) nc_close(file);
}

void WeatherWriter::add(double time, const Record &record) {
  const std::array<std::size_t, 3> start{records++, 0, 0};
  check(nc_put_var1_double(file, times, start.data(), &time));
  const std::array values{&record.u, &record.v, &record.pressure};
  for (std::size_t k = 0; k < fields.size(); ++k)
    check(nc_put_vara_double(file, fields[k], start.data(), shape.data(), values[k]->data()));
}

void WeatherWriter::close() { check(nc_close(std::exchange(file, -1))); }

void WeatherWriter::check(int status) const {
  if (status == NC_ERANGE) throw InputError({}, "a value in fort.22 or fort.23 is far too large. Correct the file.");
  if (status != NC_NOERR)
    throw RunError("cannot write " + path.string() + ": " + nc_strerror(status) + ". Make room there, or set TMPDIR.");
}

int WeatherWriter::dimension(const char *name, std::size_t size) const {
  int id = -1;
  check(nc_def_dim(file, name, size, &id));
  return id;
}

int WeatherWriter::variable(const char *name, int type, const std::vector<int> &dimensions, const char *attribute,
                            std::string_view text) const {
  int id = -1;
  check(nc_def_var(file, name, type, static_cast<int>(dimensions.size()), dimensions.data(), &id));
  check(nc_put_att_text(file, id, attribute, text.size(), text.data()));
  return id;
}

} // namespace shoal::adcirc
