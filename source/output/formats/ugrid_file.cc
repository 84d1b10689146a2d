#include "output/formats/ugrid_file.h"
#include "input/coordinates/crs.h"
#include "input/text/dates.h"

#include <netcdf.h>

namespace shoal {
namespace {

const std::array<std::string, 3> place_names{"node", "face", "edge"};
constexpr double missing = -99999;

std::size_t at(UgridFile::Place place) { return static_cast<std::size_t>(place); }

} // namespace

UgridFile::UgridFile(Path path, const Grid &grid, const std::vector<Variable> &variables,
                     std::optional<double> start_date, bool resuming, std::shared_ptr<const Crs> crs)
    : NetcdfWriter(std::move(path)), grid(grid), nodes(grid), crs(std::move(crs)) {
  has_edges = std::any_of(variables.begin(), variables.end(), [](const Variable &v) { return v.place == Place::edge; });
  owned[at(Place::node)] = nodes.owned();
  for (Index cell = 0; cell < grid.n_owned_cells; ++cell) owned[at(Place::face)].push_back(cell);
  for (Index face = 0; face < grid.n_near_faces && has_edges; ++face)
    if (grid.owns_face(face)) owned[at(Place::edge)].push_back(face);
  for (std::size_t p = 0; p < 3; ++p)
    totals[p] = static_cast<std::size_t>(mpi::sum(static_cast<double>(owned[p].size())));
  const auto corners = static_cast<std::size_t>(mpi::max(grid.n_cells() > 0 ? grid.cell_nodes[0].size() : 0));
  if (mpi::is_root()) open(resuming);
  if (resuming) {
    find_rows();
    if (mpi::is_root()) add_new_fields(variables);
    return;
  }
  if (mpi::is_root()) define_all(variables, start_date, corners);
  order_nodes();
  write_mesh(corners);
}

void UgridFile::define_crs() const {
  if (crs) {
    const Crs::GridMapping mapping = crs->grid_mapping();
    const int id = define("crs", NC_INT, {},
                          {{"grid_mapping_name", mapping.name},
                           {"crs_wkt", crs->wkt()},
                           // MDAL, and so QGIS, reads these two.
                           {"wkt", crs->wkt()},
                           {"EPSG_code", crs->code().starts_with("EPSG:") ? crs->code() : ""}});
    for (const auto &[name, values] : mapping.numbers)
      check(nc_put_att_double(file, id, name.c_str(), NC_DOUBLE, values.size(), values.data()));
    return;
  }
  const std::string wkt = R"(GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],)"
                          R"(PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],AUTHORITY["EPSG","4326"]])";
  // QGIS reads EPSG_code, where CF has the others.
  const int id = define("crs", NC_INT, {},
                        {{"grid_mapping_name", "latitude_longitude"}, {"crs_wkt", wkt}, {"EPSG_code", "EPSG:4326"}});
  for (const auto &[name, value] : {std::pair{"semi_major_axis", 6378137.},
                                    {"inverse_flattening", 298.257223563},
                                    {"longitude_of_prime_meridian", 0.}})
    check(nc_put_att_double(file, id, name, NC_DOUBLE, 1, &value));
}

void UgridFile::define_all(const std::vector<Variable> &variables, std::optional<double> start_date,
                           std::size_t corners) const {
  attribute(NC_GLOBAL, "Conventions", "CF-1.8 UGRID-1.0");
  attribute(NC_GLOBAL, "source", "shoal");
  const int time = dimension("time", NC_UNLIMITED);
  define("time", NC_DOUBLE, {time},
         {{"standard_name", "time"},
          {"units", "seconds since " + format_date(start_date.value_or(0))},
          {"calendar", "proleptic_gregorian"}});
  const int mesh = define("mesh", NC_INT, {}, {{"cf_role", "mesh_topology"}});
  number(mesh, "topology_dimension", NC_INT, 2);
  std::array<int, 3> places{};
  const bool degrees = grid.metric.geographic;
  const std::string mapping = degrees || crs ? "crs" : "";
  if (!mapping.empty()) define_crs();
  for (std::size_t p = 0; p < (has_edges ? 3 : 2); ++p) {
    const std::string &name = place_names[p];
    places[p] = dimension(name, totals[p]);
    attribute(mesh, (name + "_coordinates").c_str(), name + "_x " + name + "_y");
    define(name + "_x", NC_DOUBLE, {places[p]},
           {{"standard_name", degrees ? "longitude" : "projection_x_coordinate"},
            {"units", degrees ? "degrees_east" : "m"},
            {"grid_mapping", mapping}});
    define(name + "_y", NC_DOUBLE, {places[p]},
           {{"standard_name", degrees ? "latitude" : "projection_y_coordinate"},
            {"units", degrees ? "degrees_north" : "m"},
            {"grid_mapping", mapping}});
    // On a dimension of their own, the keys are no layer of the mesh to a viewer.
    define(name + "_key", NC_DOUBLE, {dimension(name + "_key", totals[p])},
           {{"long_name", "identifier that does not depend on the number of ranks"}});
  }
  const auto connectivity = [&](const std::string &role, int rows_id, int columns_id) {
    attribute(mesh, (role + "_connectivity").c_str(), role + "s");
    const int id = define(role + "s", NC_INT, {rows_id, columns_id}, {{"cf_role", role + "_connectivity"}});
    number(id, "start_index", NC_INT, 0);
    if (role == "edge_face") number(id, "_FillValue", NC_INT, missing);
  };
  connectivity("face_node", places[at(Place::face)], dimension("corner", corners));
  if (has_edges) {
    const int two = dimension("two", 2);
    connectivity("edge_node", places[at(Place::edge)], two);
    connectivity("edge_face", places[at(Place::edge)], two);
  }
  for (const Variable &variable : variables) define_field(variable);
  check(nc_enddef(file));
}

void UgridFile::define_field(const Variable &v) const {
  const std::string &place = place_names[at(v.place)];
  std::vector<int> dimensions;
  if (v.varies_in_time) check(nc_inq_dimid(file, "time", &dimensions.emplace_back()));
  check(nc_inq_dimid(file, place.c_str(), &dimensions.emplace_back()));
  const int id = define(v.name, NC_DOUBLE, dimensions,
                        {{"long_name", v.long_name},
                         {"standard_name", v.standard_name},
                         {"units", v.unit},
                         {"grid_mapping", grid.metric.geographic || crs ? "crs" : ""},
                         {"mesh", "mesh"},
                         {"location", place},
                         {"coordinates", place + "_x " + place + "_y"}});
  check(nc_put_att_double(file, id, "_FillValue", NC_DOUBLE, 1, &missing));
}

// A new field moves all the records, so that is done in a copy. The earlier records get missing values.
void UgridFile::add_new_fields(std::vector<Variable> variables) {
  int id = 0;
  std::erase_if(variables, [&](const Variable &v) { return nc_inq_varid(file, v.name.c_str(), &id) == NC_NOERR; });
  if (variables.empty()) return;
  const Path copy = path.string() + ".part";
  check(nc_close(std::exchange(file, -1)));
  std::filesystem::copy_file(path, copy, std::filesystem::copy_options::overwrite_existing);
  check(nc_open(copy.c_str(), NC_WRITE, &file));
  check(nc_redef(file));
  for (const Variable &variable : variables) define_field(variable);
  check(nc_enddef(file));
  check(nc_sync(file));
  std::filesystem::rename(copy, path);
}

std::vector<Key> UgridFile::owned_keys(Place place) const {
  std::vector<Key> keys;
  // 52 bits fit a double.
  for (const Index i : owned[at(place)])
    keys.push_back((place == Place::node   ? nodes.key(i)
                    : place == Place::face ? grid.cell_keys[i]
                                           : grid.face_key(i)) >>
                   12U);
  return keys;
}

void UgridFile::find_rows() {
  for (const Place place : {Place::node, Place::face, Place::edge}) {
    const std::vector<Key> keys = mpi::gather(owned_keys(place));
    if (keys.empty()) continue;
    int id = 0;
    std::vector<double> stored(keys.size());
    check(nc_inq_varid(file, (place_names[at(place)] + "_key").c_str(), &id));
    const std::size_t first = 0;
    check(nc_get_vara_double(file, id, &first, &totals[at(place)], stored.data()));
    const KeyMap map(std::vector<Key>(stored.begin(), stored.end()));
    for (const Key key : keys) rows[at(place)].push_back(map.find(key));
    if (std::count(rows[at(place)].begin(), rows[at(place)].end(), no_index) > 0)
      throw InputError({path.string()},
                       "this file is of another mesh than the checkpoint. Restore it, or start a new run.");
  }
}

// The key of a starting mesh's node comes from its place in the mesh's file. Nodes that refinement or a levee has added
// follow those.
void UgridFile::order_nodes() {
  const std::vector<Key> keys = nodes.gathered_keys();
  const KeyMap entries(keys);
  std::vector<Index> &row = rows[at(Place::node)];
  row.assign(keys.size(), no_index);
  Index next = 0;
  // A file may have nodes that no cell uses.
  for (std::size_t place = 0, unused = 0; next < keys.size() && unused < keys.size(); ++place)
    if (const Index entry = entries.find(scramble(place)); entry == no_index) ++unused;
    else row[entry] = next++;
  for (Index &own : row) own = own == no_index ? next++ : own;
}

std::vector<double> UgridFile::numbering(Place place) const {
  std::vector<double> numbers(place == Place::node ? nodes.size() : grid.n_cells());
  double next = mpi::sum_before(static_cast<double>(owned[at(place)].size()));
  for (const Index i : owned[at(place)]) numbers[i] = next++;
  if (place == Place::node) nodes.update(numbers);
  else grid.cell_exchange.update(numbers);
  return numbers;
}

void UgridFile::write_mesh(std::size_t corners) {
  for (const Place place : {Place::node, Place::face, Place::edge}) {
    if (place == Place::edge && !has_edges) continue;
    std::vector<double> xs;
    std::vector<double> ys;
    for (const Index i : owned[at(place)]) {
      const Vec2 point = place == Place::node   ? nodes.point(i)
                         : place == Place::face ? grid.centres[i]
                                                : grid.face_centre(i);
      xs.push_back(point.x);
      ys.push_back(point.y);
    }
    const std::vector<Key> keys = owned_keys(place);
    put(place_names[at(place)] + "_x", place, {}, 1, xs);
    put(place_names[at(place)] + "_y", place, {}, 1, ys);
    put(place_names[at(place)] + "_key", place, {}, 1, std::vector<double>(keys.begin(), keys.end()));
  }
  const std::vector<double> numbers = numbering(Place::node);
  const std::vector<double> cells = numbering(Place::face);
  std::vector<double> face_nodes;
  for (const Index cell : owned[at(Place::face)])
    for (const Index node : grid.cell_nodes[cell]) face_nodes.push_back(numbers[nodes.of(cell, node)]);
  put("face_nodes", Place::face, {}, corners, face_nodes);
  if (!has_edges) return;
  std::vector<double> edge_nodes;
  std::vector<double> edge_faces;
  for (const Index face : owned[at(Place::edge)])
    for (Index k = 0; k < 2; ++k) {
      edge_nodes.push_back(numbers[nodes.of(grid.faces[face].cells[0], grid.faces[face].nodes[k])]);
      edge_faces.push_back(grid.faces[face].cells[k] == no_index ? missing : cells[grid.faces[face].cells[k]]);
    }
  put("edge_nodes", Place::edge, {}, 2, edge_nodes);
  put("edge_faces", Place::edge, {}, 2, edge_faces);
}

void UgridFile::put(const std::string &name, Place place, std::optional<std::size_t> record, std::size_t width,
                    std::span<const double> values) {
  const bool holds_nodes = name.ends_with("_nodes") && width > 1;
  int id = 0;
  if (mpi::is_root()) check(nc_inq_varid(file, name.c_str(), &id));
  const auto slab = [&](std::size_t first, const std::vector<double> &part) {
    const auto start = record ? std::array{*record, first} : std::array{first, std::size_t{0}};
    const auto count = record ? std::array{std::size_t{1}, part.size()} : std::array{part.size() / width, width};
    if (!part.empty()) check(nc_put_vara_double(file, id, start.data(), count.data(), part.data()));
  };
  const std::vector<Index> &row = rows[at(place)];
  std::vector<double> reordered(row.size());
  std::size_t done = 0;
  mpi::in_turn(std::vector(values.begin(), values.end()), [&](std::vector<double> part) {
    for (double &value : part) value = holds_nodes ? rows[at(Place::node)][static_cast<std::size_t>(value)] : value;
    if (row.empty()) slab(done, part);
    for (std::size_t i = 0; i < part.size() && !row.empty(); ++i) reordered[row[done + i]] = part[i];
    done += part.size() / width;
  });
  slab(0, reordered);
}

void UgridFile::write(const Variable &variable, std::size_t record, std::span<const double> values) {
  std::vector<double> mine;
  for (const Index i : owned[at(variable.place)]) {
    const double value = values[variable.place == Place::node ? nodes.original(i) : i];
    mine.push_back(std::isnan(value) ? missing : value);
  }
  put(variable.name, variable.place, variable.varies_in_time ? std::optional(record) : std::nullopt, 1, mine);
}

void UgridFile::write_time(std::size_t record, double time) {
  if (mpi::is_root()) put_time(record, time);
}

} // namespace shoal
