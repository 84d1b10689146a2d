#include "output/formats/adcirc_netcdf.h"
#include "input/coordinates/crs.h"
#include "input/text/dates.h"
#include "output/observers/adcirc_nodes.h"

#include <netcdf.h>

namespace shoal {

AdcircNetcdf::AdcircNetcdf(const Path &path, const Triangles &mesh, const std::vector<Variable> &variables,
                           const FieldContext &context, double interval)
    : NetcdfWriter(path) {
  open(false);
  // ADCIRC's tools know its files by the attribute 'model'.
  for (const auto &[name, text] : Attributes{
           {"source", "shoal"}, {"model", "ADCIRC"}, {"grid_type", "Triangular"}, {"Conventions", "UGRID-0.9.0"}})
    attribute(NC_GLOBAL, name, text);
  number(NC_GLOBAL, "_FillValue", NC_DOUBLE, adcirc_dry);
  number(NC_GLOBAL, "dt", NC_DOUBLE, interval);
  number(NC_GLOBAL, "ics", NC_INT, context.is_geographic ? 2 : 1);
  std::string date = format_date(context.start_date.value_or(0));
  const int time = dimension("time", NC_UNLIMITED);
  define("time", NC_DOUBLE, {time},
         {{"long_name", "model time"},
          {"standard_name", "time"},
          {"units", "seconds since " + date},
          {"base_date", date}});
  const int node = define_mesh(mesh, context);
  for (const Variable &own : variables)
    number(define(own.name, NC_DOUBLE, own.varies_in_time ? std::vector{time, node} : std::vector{node},
                  {{"long_name", own.long_name},
                   {"standard_name", own.standard_name},
                   {"coordinates", own.varies_in_time ? "time y x" : "y x"},
                   {"location", "node"},
                   {"mesh", "adcirc_mesh"},
                   {"grid_mapping", context.crs ? "crs" : ""},
                   {"units", own.unit}}),
           "_FillValue", NC_DOUBLE, adcirc_dry);
  check(nc_enddef(file));

  for (const auto &[name, coordinate] : {std::pair{"x", &Vec2::x}, {"y", &Vec2::y}}) {
    std::vector<double> values;
    for (const Vec2 point : mesh.points) values.push_back(point.*coordinate);
    check(nc_put_var_double(file, id_of(name), values.data()));
  }
  check(nc_put_var_double(file, id_of("depth"), mesh.depths.data()));
  check(nc_put_var_int(file, id_of("element"), mesh.elements[0].data()));
  check(nc_sync(file));
}

int AdcircNetcdf::define_mesh(const Triangles &mesh, const FieldContext &context) const {
  const int node = dimension("node", mesh.points.size());
  const int element = dimension("nele", mesh.elements.size());
  const bool degrees = context.is_geographic;
  define("x", NC_DOUBLE, {node},
         {{"long_name", degrees ? "longitude" : "x"},
          {"standard_name", degrees ? "longitude" : "projection_x_coordinate"},
          {"units", degrees ? "degrees_east" : "m"}});
  define("y", NC_DOUBLE, {node},
         {{"long_name", degrees ? "latitude" : "y"},
          {"standard_name", degrees ? "latitude" : "projection_y_coordinate"},
          {"units", degrees ? "degrees_north" : "m"}});
  number(define("element", NC_INT, {element, dimension("nvertex", 3)},
                {{"long_name", "element"}, {"cf_role", "face_node_connectivity"}}),
         "start_index", NC_INT, 1);
  number(define("adcirc_mesh", NC_INT, {dimension("mesh", 1)},
                {{"long_name", "mesh_topology"},
                 {"cf_role", "mesh_topology"},
                 {"node_coordinates", "x y"},
                 {"face_node_connectivity", "element"}}),
         "topology_dimension", NC_INT, 2);
  define("depth", NC_DOUBLE, {node},
         {{"long_name", "distance below geoid"},
          {"standard_name", "sea_floor_depth_below_geoid"},
          {"location", "node"},
          {"mesh", "adcirc_mesh"},
          {"units", "m"}});
  if (context.crs) define("crs", NC_INT, {}, {{"crs_wkt", context.crs->wkt()}, {"wkt", context.crs->wkt()}});
  return node;
}

void AdcircNetcdf::write(const Variable &variable, std::size_t record, std::span<const double> values) const {
  const std::size_t skipped = variable.varies_in_time ? 0 : 1;
  const std::array<std::size_t, 2> start{record, 0};
  const std::array<std::size_t, 2> count{1, values.size()};
  check(nc_put_vara_double(file, id_of(variable.name), &start[skipped], &count[skipped], values.data()));
}

} // namespace shoal
