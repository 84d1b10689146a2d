#include "input/netcdf/netcdf_axes.h"
#include <shoal/base/text.h>

#include <algorithm>
#include <array>

namespace shoal {
namespace {

enum class Role { unknown, x, y, time, other };

bool is_longitude(const std::string &name) {
  return is_among(name, "lon long longitude longitudes xlong nav_lon") || name.starts_with("lon_");
}
bool is_latitude(const std::string &name) {
  return is_among(name, "lat latitude latitudes xlat nav_lat") || name.starts_with("lat_");
}

Role role_by_name(const std::string &text) {
  const std::string name = lower_case(text);
  if (is_longitude(name) || is_among(name, "x nx xc east easting eastings west_east rlon")) return Role::x;
  if (is_latitude(name) || is_among(name, "y ny yc north northing northings south_north rlat")) return Role::y;
  return name == "t" || name.find("time") != std::string::npos ? Role::time : Role::unknown;
}

/// 'e' or 'n' for CF's spellings of degrees east and north, and else 0.
char compass_of(const NetcdfReader &file, const std::string &variable) {
  const std::string unit =
      replaced(replaced(folded(file.text_attribute(variable, "units")), " ", ""), "degrees", "degree");
  return is_among(unit, "degreeeast degreee") ? 'e' : is_among(unit, "degreenorth degreen") ? 'n' : '\0';
}

bool holds_dates(const NetcdfReader &file, const std::string &variable) {
  return lower_case(file.text_attribute(variable, "units")).find(" since ") != std::string::npos;
}

Role role_of(const NetcdfReader &file, const std::string &variable) {
  const std::string axis = lower_case(file.text_attribute(variable, "axis"));
  const std::string standard = file.text_attribute(variable, "standard_name");
  const char compass = compass_of(file, variable);
  if (axis == "x" || compass == 'e' || is_among(standard, "longitude projection_x_coordinate grid_longitude"))
    return Role::x;
  if (axis == "y" || compass == 'n' || is_among(standard, "latitude projection_y_coordinate grid_latitude"))
    return Role::y;
  if (axis == "t" || standard == "time" || standard == "forecast_period" || holds_dates(file, variable))
    return Role::time;
  if (axis == "z" || !file.text_attribute(variable, "positive").empty()) return Role::other;
  return role_by_name(variable);
}

bool holds_degrees(const NetcdfReader &file, const std::string &variable) {
  const std::string standard = file.text_attribute(variable, "standard_name");
  const std::string unit = lower_case(file.text_attribute(variable, "units"));
  if (standard.starts_with("grid_") || lower_case(variable).starts_with("rl")) return false;
  return unit.starts_with("deg") || is_among(standard, "longitude latitude") ||
         (unit.empty() && (is_longitude(lower_case(variable)) || is_latitude(lower_case(variable))));
}

/// The variable of the dimension's name, or else another along it alone that says what it is.
std::string coordinate_along(const NetcdfReader &file, const std::string &dimension, bool prefers_degrees) {
  std::string best;
  int best_rank = 0;
  for (const std::string &name : file.variables()) {
    const auto own = file.dimensions(name);
    if (own.size() != 1 || own[0].name != dimension || !file.is_numeric(name)) continue;
    const Role role = role_of(file, name);
    const bool is_axis = role != Role::unknown && role != Role::other;
    // A forecast's steps, and its times of issue, give way to the times at which it is valid.
    const bool is_valid_time =
        holds_dates(file, name) && file.text_attribute(name, "standard_name") != "forecast_reference_time";
    const int rank = (is_valid_time ? 8 : 0) + (prefers_degrees && is_axis && holds_degrees(file, name) ? 2 : 0) +
                     (is_axis ? 2 : 0) + (name == dimension ? 1 : 0);
    if (rank > best_rank) std::tie(best, best_rank) = std::pair(name, rank);
  }
  return best;
}

bool is_series(const NetcdfReader &file, const std::string &variable, const std::string &dimension) {
  const std::string coordinate = coordinate_along(file, dimension, false);
  return !coordinate.empty() && coordinate != variable && role_of(file, coordinate) == Role::time;
}

/// A variable in that role over both of these dimensions. Those that the data name as their coordinates come first.
std::string coordinate_over(const NetcdfReader &file, const std::string &variable, Role role,
                            const std::array<std::string, 2> &dimensions, bool only_degrees) {
  std::vector<std::string> names = file.variables();
  const std::string named = file.text_attribute(variable, "coordinates");
  std::stable_partition(names.begin(), names.end(), [&](const std::string &name) { return is_among(name, named); });
  for (const std::string &name : names) {
    const auto own = file.dimensions(name);
    const std::size_t n = own.size();
    if (n >= 2 &&
        std::is_permutation(dimensions.begin(), dimensions.end(),
                            std::array{own[n - 2].name, own[n - 1].name}.begin()) &&
        name != variable && role_of(file, name) == role && (!only_degrees || holds_degrees(file, name)))
      return name;
  }
  return "";
}

/// x and y for a variable on the nodes of triangles, or on a rectangular lattice that moves; or else nothing.
std::vector<std::string> unusual_coordinates(const NetcdfReader &file, const std::string &variable) {
  const auto dimensions = file.dimensions(variable);
  const auto along = [&](Role role, const std::vector<NetcdfReader::Dimension> &wanted) {
    for (const std::string &name : file.variables())
      if (std::ranges::equal(file.dimensions(name), wanted, {}, &NetcdfReader::Dimension::name,
                             &NetcdfReader::Dimension::name) &&
          role_of(file, name) == role)
        return name;
    return std::string();
  };
  std::vector<std::string> found;
  if (dimensions.size() == 3)
    found = {along(Role::x, {dimensions[0], dimensions[2]}), along(Role::y, {dimensions[0], dimensions[1]})};
  else if (!dimensions.empty() && !triangle_table(file).empty())
    found = {along(Role::x, {dimensions.back()}), along(Role::y, {dimensions.back()})};
  return std::ranges::count(found, "") == 0 ? found : std::vector<std::string>();
}

} // namespace

std::string triangle_table(const NetcdfReader &file) {
  for (const std::string &name : file.variables())
    if (const auto own = file.dimensions(name); file.text_attribute(name, "cf_role") == "face_node_connectivity" &&
                                                own.size() == 2 && own[0].size > 0 && own[1].size == 3)
      return name;
  return "";
}

// Time is the dimension that neither coordinate ends in.
void NetcdfAxes::take_coordinates(const NetcdfReader &file, const std::string &variable,
                                  const std::vector<std::string> &named) {
  const auto dimensions = file.dimensions(variable);
  const auto axis_of = [&](const std::string &coordinate, std::size_t from_last) {
    const auto own = file.dimensions(coordinate);
    const auto found = own.size() <= from_last ? dimensions.end()
                                               : std::ranges::find(dimensions, own[own.size() - 1 - from_last].name,
                                                                   &NetcdfReader::Dimension::name);
    if (found == dimensions.end())
      file.fail("'" + coordinate + "' does not lie along the dimensions of '" + variable +
                "'. Name others in 'Coordinates'.");
    return Axis{static_cast<std::size_t>(found - dimensions.begin()), coordinate};
  };
  x = axis_of(named[0], 0);
  y = axis_of(named[1], 0);
  is_curved = is_on_nodes() && file.dimensions(named[1]).size() > 1;
  if (is_curved) y = axis_of(named[1], 1);
  in_degrees = holds_degrees(file, named[0]);
  for (std::size_t d = 0; d < dimensions.size(); ++d) {
    if (d == x->dimension || d == y->dimension || (time && dimensions[d].size == 1)) continue;
    if (time && dimensions[time->dimension].size > 1)
      file.fail("'" + variable + "' needs the dimensions time, y and x, and no other longer than 1. Select one level.");
    time = Axis{d, coordinate_along(file, dimensions[d].name, false)};
  }
}

NetcdfAxes::NetcdfAxes(const NetcdfReader &file, const std::string &variable, bool prefers_degrees,
                       const std::vector<std::string> &named) {
  if (const auto given = named.empty() ? unusual_coordinates(file, variable) : named; !given.empty()) {
    take_coordinates(file, variable, given);
    return;
  }
  const auto dimensions = file.dimensions(variable);
  std::vector<Axis> unknown;
  const auto refuse = [&](const Axis &axis) {
    file.fail("'" + variable + "' has " + std::to_string(dimensions[axis.dimension].size) + " values along '" +
              dimensions[axis.dimension].name + "', which is none of time, y and x. Select one of them.");
  };
  for (std::size_t d = 0; d < dimensions.size(); ++d) {
    const Axis axis{d, coordinate_along(file, dimensions[d].name, prefers_degrees)};
    Role role = axis.coordinate.empty() ? Role::unknown : role_of(file, axis.coordinate);
    if (role == Role::unknown) role = role_by_name(dimensions[d].name);
    std::optional<Axis> &slot = role == Role::x ? x : role == Role::y ? y : time;
    if (role == Role::time && time && dimensions[time->dimension].size == 1 && dimensions[d].size > 1) time.reset();
    if (role != Role::unknown && role != Role::other && !slot) slot = axis;
    else if (dimensions[d].size != 1 && role == Role::unknown) unknown.push_back(axis);
    else if (dimensions[d].size != 1) refuse(axis);
  }
  // Dimensions that do not say what they are have the recommended order: time, y, x.
  const bool is_lattice = (x ? 1 : 0) + (y ? 1 : 0) + unknown.size() >= 2;
  for (std::optional<Axis> *slot : {&x, &y, &time})
    if (!*slot && !unknown.empty() && is_lattice) {
      *slot = unknown.back();
      unknown.pop_back();
    }
  if (!unknown.empty()) refuse(unknown[0]);
  // One point is a station, whose values hold everywhere.
  if (!is_lattice || (dimensions[x->dimension].size == 1 && dimensions[y->dimension].size == 1)) {
    for (const std::optional<Axis> &axis : {x, y})
      if (axis && dimensions[axis->dimension].size != 1)
        file.fail("'" + variable + "' lies along a line or on points, not on a lattice. Export it as a table.");
    x.reset();
    y.reset();
    return;
  }
  if (!x || !y) return;

  const bool has_own = !x->coordinate.empty() && !y->coordinate.empty();
  in_degrees = has_own && holds_degrees(file, x->coordinate);
  if (in_degrees || (has_own && !prefers_degrees)) return;
  const std::array names{dimensions[x->dimension].name, dimensions[y->dimension].name};
  const std::string xs = coordinate_over(file, variable, Role::x, names, has_own);
  const std::string ys = coordinate_over(file, variable, Role::y, names, has_own);
  if (xs.empty() || ys.empty()) return;
  x->coordinate = xs;
  y->coordinate = ys;
  is_curved = true;
  in_degrees = holds_degrees(file, xs);
}

std::optional<std::string> pick_variable(const NetcdfReader &file, const std::string &name, const Location &cited) {
  const std::vector<std::string> all = file.variables();
  if (std::count(all.begin(), all.end(), name) > 0) return name;
  std::string helpers;
  for (const std::string &variable : all)
    for (const char *attribute : {"bounds", "climatology", "coordinates", "ancillary_variables"})
      helpers += " " + file.text_attribute(variable, attribute);

  std::vector<std::string> candidates;
  std::size_t most_dimensions = 1;
  for (const std::string &variable : all) {
    const auto dimensions = file.dimensions(variable);
    if (!name.empty()) {
      if (folded(variable) == folded(name) || file.text_attribute(variable, "standard_name") == name)
        candidates.push_back(variable);
      continue;
    }
    const Role role = role_of(file, variable);
    const std::size_t rank = std::min<std::size_t>(dimensions.size(), 3);
    if (rank < most_dimensions || !file.is_numeric(variable) || is_among(variable, helpers) || role == Role::x ||
        role == Role::y || holds_dates(file, variable) || (rank == 1 && !is_series(file, variable, dimensions[0].name)))
      continue;
    if (rank > most_dimensions) candidates.clear();
    most_dimensions = rank;
    candidates.push_back(variable);
  }
  if (candidates.size() > 1)
    throw InputError(cited,
                     "the file has several variables (" + join(candidates) + "). Pick one with file:PATH[variable].");
  if (!candidates.empty()) return candidates[0];
  // The reader says what is wrong with a name that it does not have.
  return name.empty() ? std::nullopt : std::optional(name);
}

} // namespace shoal
