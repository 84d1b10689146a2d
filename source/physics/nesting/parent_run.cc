#include "physics/nesting/parent_run.h"
#include "input/netcdf/netcdf_times.h"
#include "input/text/units.h"
#include <shoal/base/text.h>

#include <fmt/core.h>

namespace shoal {
namespace {

using Sample = ParentRun::Sample;

// Standard names, and then the names that shoal, ADCIRC, SCHISM, Delft3D FM and SFINCS give, with the likeliest first.
constexpr const char *level_names = "water_surface_height_above_reference_datum sea_surface_height_above_geoid "
                                    "sea_surface_height_above_mean_sea_level sea_surface_height "
                                    "sea_surface_height_above_reference_level elevation zeta mesh2d_s1 zs";
constexpr const char *depth_names = "sea_floor_depth_below_sea_surface depth sea_floor_depth_below_geoid "
                                    "sea_floor_depth_below_mean_sea_level mesh2d_waterdepth";
constexpr const char *bed_names = "bed altitude mesh2d_flowelem_bl zb";
constexpr std::array velocity_names{
    "barotropic_sea_water_x_velocity barotropic_eastward_sea_water_velocity u-vel depthAverageVelX mesh2d_ucxa "
    "sea_water_x_velocity eastward_sea_water_velocity u",
    "barotropic_sea_water_y_velocity barotropic_northward_sea_water_velocity v-vel depthAverageVelY mesh2d_ucya "
    "sea_water_y_velocity northward_sea_water_velocity v"};

/// ADCIRC writes -99999 at a dry node.
constexpr double dry_below = -9999;

Path file_in(const Path &path, const Location &cited) {
  if (!std::filesystem::is_directory(path)) return path;
  for (const char *name : {"solution.nc", "fort.63.nc"})
    if (std::filesystem::exists(path / name)) return path / name;
  throw InputError(cited, path.string() + " has neither solution.nc nor fort.63.nc. Run the parent with "
                                          "'Output/NetCDF = true', and an 'Output/Interval' that resolves its waves.");
}

/// True for the water that the ebb has left on a shore, above a much deeper neighbour.
bool is_stranded(const Sample &own, const Sample &neighbour) {
  return own.level - own.depth > neighbour.level && neighbour.depth > 3 * own.depth;
}

/// A weighted mean, in which dry and stranded samples count only if there is no other.
class Mean {
public:
  void add(double weight, const Sample &sample) {
    if (weight > 0 && !std::isnan(sample.level)) terms.emplace_back(weight, sample);
  }
  Sample value() const {
    if (terms.empty()) return {};
    const Sample deepest = std::ranges::max(terms, {}, [](const auto &term) { return term.second.depth; }).second;
    double total = 0;
    Sample sum{0, 0, {}};
    for (const auto &[weight, own] : terms) {
      if (deepest.is_wet() && (!own.is_wet() || is_stranded(own, deepest))) continue;
      total += weight;
      sum = {sum.level + weight * own.level, sum.depth + weight * own.depth, sum.discharge + weight * own.discharge};
    }
    return {sum.level / total, sum.depth / total, sum.discharge / total};
  }

private:
  std::vector<std::pair<double, Sample>> terms;
};

/// Gives each dry node the level of the nearest wet one, or NaN if it has stayed dry though it is lower.
void carry_over_land(const UgridMesh &mesh, double film_depth, std::vector<Sample> &nodes) {
  const std::vector<Sample> given = nodes;
  for (const auto &triangle : mesh.triangles)
    for (const Index node : triangle)
      if (std::ranges::any_of(triangle, [&](Index other) { return is_stranded(given[node], given[other]); }))
        nodes[node] = {given[node].level - given[node].depth, 0, {}};
  std::vector<std::vector<Index>> neighbours(nodes.size());
  for (const auto &triangle : mesh.triangles)
    for (Index k = 0; k < 6; ++k)
      if (const Index other = triangle[(k + 1 + k / 3) % 3]; !nodes[other].is_wet())
        neighbours[triangle[k % 3]].push_back(other);
  std::vector<double> levels(nodes.size(), not_a_number);
  std::vector<Index> front;
  for (Index node = 0; node < nodes.size(); ++node)
    if (nodes[node].is_wet()) levels[front.emplace_back(node)] = nodes[node].level;
  for (std::size_t k = 0; k < front.size(); ++k)
    for (const Index other : neighbours[front[k]])
      if (std::isnan(levels[other])) levels[front.emplace_back(other)] = levels[front[k]];
  for (Index node = 0; node < nodes.size(); ++node)
    nodes[node].level = nodes[node].level < levels[node] - film_depth ? not_a_number : levels[node];
}

} // namespace

ParentRun::ParentRun(const Path &given, const Location &cited, const FieldContext &context)
    : path(file_in(given, cited)), cited(cited) {
  context.files->paths.push_back(path);
  find_variables(context);
  mesh = std::make_shared<const UgridMesh>(*level.file, level.name, context);
  choose_records(context);
  // As in our own results.
  constexpr double film_part = 1e-3, thickest_film = 0.05;
  film_depth =
      std::min(film_part * std::ranges::max(read(0, 0, mesh->n_places), {}, &Sample::depth).depth, thickest_film);
}

ParentRun::Variable ParentRun::find(const std::shared_ptr<const NetcdfReader> &file, const std::string &names,
                                    const char *unit) const {
  const std::vector<std::string> all = file->variables();
  const auto is_in_place = [&](const std::string &name) {
    const std::string topology = file->text_attribute(name, "mesh");
    if (std::ranges::count(all, topology) > 0 &&
        file->number_attribute(topology, "topology_dimension").value_or(2) != 2)
      return false;
    return level.name.empty() ? file->text_attribute(name, "location") != "edge"
                              : file->dimensions(name).back().size == level.file->dimensions(level.name).back().size;
  };
  for (const std::string &wanted : split(names, ' '))
    for (const std::string &name : all)
      if (const std::size_t rank = file->dimensions(name).size();
          (name == wanted || file->text_attribute(name, "standard_name") == wanted) && (rank == 1 || rank == 2) &&
          is_in_place(name))
        return {file, name,
                StatedUnit{file->text_attribute(name, "units"), "'" + name + "'", file->location()}.factor_to(unit)};
  return {};
}

void ParentRun::find_variables(const FieldContext &context) {
  const auto file = std::make_shared<const NetcdfReader>(path, cited);
  level = find(file, level_names, "m");
  if (level.name.empty() || !level.varies_in_time())
    file->fail("this file has no water level that varies in time. Give a run's solution.nc or fort.63.nc.");
  // ADCIRC keeps its velocities in a file of their own.
  const Path beside = path.parent_path() / replaced(path.filename().string(), ".63.", ".64.");
  const bool is_apart = beside != path && std::filesystem::exists(beside);
  if (is_apart) context.files->paths.push_back(beside);
  const auto of_velocity = is_apart ? std::make_shared<const NetcdfReader>(beside, cited) : file;
  for (Index k = 0; k < 2; ++k) velocity[k] = find(of_velocity, velocity_names[k], "m/s");
  if (velocity[1].name.empty()) velocity[0] = {};
  depth = find(file, depth_names, "m");
  bed = find(file, bed_names, "m");
  is_dry = find(file, "dryFlagNode", "");
  if (has_velocity() && depth.name.empty() && bed.name.empty())
    file->fail("this file has neither the depth nor the bed where its level lies, so it gives no discharge. Export one "
               "of them too.");
  if (!depth.name.empty()) bed = {};
}

void ParentRun::choose_records(const FieldContext &context) {
  const auto times_of = [&](const Variable &variable) {
    const NetcdfReader &file = *variable.file;
    const std::string axis = file.dimensions(variable.name)[0].name;
    const std::string units = std::ranges::count(file.variables(), axis) > 0 ? file.text_attribute(axis, "units") : "";
    // Where either run has no date, the two share a clock.
    const bool is_undated =
        file.text_attribute("", "source") == "shoal" && units.find("1970-01-01") != std::string::npos;
    if (units.empty() || (context.start_date && !is_undated)) return times_along(file, axis, context);
    std::vector<double> own = file.read(axis);
    const double seconds = StatedUnit{units.substr(0, units.find(" since")), "'time'", file.location()}.factor_to("s");
    for (double &time : own) time *= seconds;
    return own;
  };
  times = times_of(level);
  if (times.size() < 2 || std::ranges::adjacent_find(times, std::not_fn(std::less())) != times.end())
    level.file->fail("a parent needs two records or more, whose times rise. Run it again, with an output interval that "
                     "resolves its waves.");
  if (has_velocity() && (!velocity[0].varies_in_time() || times_of(velocity[0]) != times))
    velocity[0].file->fail("its velocities are not at the times of the levels. Write both at one interval.");
  // ADCIRC and SCHISM write their first record one interval after their start.
  const std::string axis = level.file->dimensions(level.name)[0].name;
  const std::vector<double> own = level.file->read(axis);
  const bool starts_late = (level.name == "zeta" || !is_dry.name.empty()) && std::abs(own[1] / own[0] - 2) < 1e-6;
  require_time_cover(times[0] - (starts_late ? times[1] - times[0] : 0), times.back(), context, level.file->location());
  const auto after = [&](double time) { return std::ranges::upper_bound(times, time) - times.begin(); };
  times.resize(std::min<std::size_t>(after(context.end_time) + 2, times.size()));
  first_record = std::max<std::ptrdiff_t>(after(context.start_time) - 3, 0);
  times.erase(times.begin(), times.begin() + static_cast<std::ptrdiff_t>(first_record));
}

std::vector<double> ParentRun::Variable::read(std::size_t record, std::size_t first, std::size_t count) const {
  if (name.empty()) return std::vector(count, not_a_number);
  std::vector<double> values =
      varies_in_time() ? file->read(name, {record, first}, {1, count}) : file->read(name, {first}, {count});
  for (double &value : values) value = value == -99999 ? not_a_number : factor * value;
  return values;
}

std::vector<Sample> ParentRun::read(std::size_t record, std::size_t first, std::size_t count) const {
  const auto of = [&](const Variable &variable) { return variable.read(first_record + record, first, count); };
  const std::array all{of(level), of(depth), of(bed), of(is_dry), of(velocity[0]), of(velocity[1])};
  const auto &[levels, depths, beds, dry, u, v] = all;
  const bool has_water_depth = !depth.name.empty() && depth.varies_in_time();
  std::vector<Sample> samples;
  for (std::size_t i = 0; i < count; ++i) {
    const double ground = has_water_depth ? levels[i] - depths[i] : depth.name.empty() ? beds[i] : -depths[i];
    // A file of levels alone has no film.
    const double own = depth.name.empty() && bed.name.empty() ? 1 : levels[i] - ground;
    const bool is_wet = levels[i] > dry_below && own > film_depth && dry[i] != 1;
    const Vec2 flow = std::isnan(u[i] + v[i]) ? Vec2{} : Vec2{u[i], v[i]};
    samples.push_back(is_wet ? Sample{levels[i], own, own * flow} : Sample{ground, 0, {}});
  }
  return samples;
}

void ParentRun::keep_series_of(std::vector<Index> places) const {
  std::erase_if(places, [&](Index place) { return !kept.try_emplace(place).second; });
  if (places.empty()) return;
  const auto [first, last] = std::ranges::minmax(places);
  for (std::size_t record = 0; record < times.size(); ++record) {
    const std::vector<Sample> samples = read(record, first, last - first + 1);
    for (const Index place : places) kept[place].push_back(samples[place - first]);
  }
}

std::vector<ParentRun::Series> ParentRun::series_at(const std::vector<Vec2> &points) const {
  // The parent's coast may cut a corner that the nest has, by this many of its cells.
  constexpr double farthest = 2;
  std::vector<std::vector<UgridMesh::Term>> terms;
  std::vector<Index> places;
  for (const Vec2 point : points) {
    const UgridMesh::Position position = mesh->nearest(point);
    if (position.distance > farthest)
      throw InputError(cited,
                       fmt::format("the boundary at ({:.8g}, {:.8g}) is outside the mesh of {}. Move it into the "
                                   "parent's water, and check that both runs name their coordinate systems.",
                                   point.x, point.y, path.string()));
    terms.emplace_back();
    for (const auto &[node, of_node] : position.nodes)
      for (const auto &[place, weight] : mesh->terms_at(node))
        terms.back().push_back({places.emplace_back(place), of_node * weight});
  }
  keep_series_of(places);
  std::vector<Series> all(points.size());
  for (std::size_t p = 0; p < points.size(); ++p) {
    const Vec2 axis = mesh->georeference->x_axis(points[p]);
    for (std::size_t record = 0; record < times.size(); ++record) {
      Mean mean;
      for (const auto &[place, weight] : terms[p]) mean.add(weight, kept.at(place)[record]);
      Sample &sample = all[p].emplace_back(mean.value());
      sample.discharge = from_axis(axis, sample.discharge);
    }
  }
  return all;
}

double ParentRun::weight_of(std::size_t record, std::span<const std::size_t> records, double time) const {
  double weight = 1;
  for (const std::size_t other : records)
    if (other != record) weight *= (time - times[other]) / (times[record] - times[other]);
  return weight;
}

Sample ParentRun::at_time(const Series &series, double time) const {
  time = std::clamp(time, times.front(), times.back());
  const auto next = static_cast<std::size_t>(std::upper_bound(times.begin(), times.end() - 1, time) - times.begin());
  const std::size_t count = std::min<std::size_t>(4, times.size());
  const std::size_t first = std::min(next - std::min<std::size_t>(next, 2), times.size() - count);
  Sample cubic{0, 0, {}};
  const std::array four{first, first + 1, first + 2, first + 3};
  const std::span records(four.data(), count);
  for (const std::size_t k : records) {
    const double weight = series[k].is_wet() ? weight_of(k, records, time) : not_a_number;
    cubic = {cubic.level + weight * series[k].level, cubic.depth + weight * series[k].depth,
             cubic.discharge + weight * series[k].discharge};
  }
  if (cubic.is_wet()) return cubic;
  const double part = (time - times[next - 1]) / (times[next] - times[next - 1]);
  const Sample &before = series[next - 1];
  const Sample &after = series[next];
  if (std::isnan(before.level + after.level)) return part < 0.5 ? before : after;
  return {std::lerp(before.level, after.level, part), std::lerp(before.depth, after.depth, part),
          before.discharge + part * (after.discharge - before.discharge)};
}

std::array<Field, 3> ParentRun::state_at(double time) const {
  std::vector<Series> records(times.size());
  const auto next = static_cast<std::size_t>(std::upper_bound(times.begin(), times.end() - 1, time) - times.begin());
  const std::size_t last = std::min(std::max<std::size_t>(next + 1, 3), times.size() - 1);
  const std::size_t first = last - std::min<std::size_t>(last, 3);
  for (std::size_t k = first; k <= last; ++k) records[k] = read(k, 0, mesh->n_places);
  const auto nodes = std::make_shared<std::vector<Sample>>();
  Series series(times.size());
  for (Index node = 0; node < mesh->n_nodes(); ++node) {
    for (std::size_t k = first; k <= last; ++k) {
      Mean mean;
      for (const auto &[place, weight] : mesh->terms_at(node)) mean.add(weight, records[k][place]);
      series[k] = mean.value();
    }
    nodes->push_back(at_time(series, time));
  }
  carry_over_land(*mesh, film_depth, *nodes);

  const auto state = [nodes, mesh = mesh](Vec2 point) {
    const UgridMesh::Position position = mesh->nearest(point);
    double weights = 0;
    double surface = 0;
    Vec2 flow;
    for (const auto &[node, weight] : position.nodes)
      if (const Sample &own = (*nodes)[node]; !std::isnan(own.level)) {
        weights += weight;
        surface += weight * own.level;
        if (own.is_wet() && position.distance < 1) flow += weight / own.depth * own.discharge;
      }
    flow = from_axis(mesh->georeference->x_axis(point), flow);
    return std::array{weights >= 0.5 ? surface / weights : dry_below, flow.x, flow.y};
  };
  std::array<Field, 3> fields;
  for (std::size_t k = 0; k < fields.size(); ++k)
    fields[k] = Field({.value = [state, k](Vec2 point, double /*time*/) { return state(point)[k]; }}, cited, "Parent");
  return fields;
}

} // namespace shoal
