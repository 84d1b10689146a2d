#include "input/netcdf/atlas_file.h"
#include "input/text/units.h"
#include <shoal/base/text.h>

#include <fmt/core.h>

#include <algorithm>

namespace shoal {
namespace {

/// No constituent is higher anywhere [m].
constexpr double greatest_amplitude = 15;

/// The first variable whose name, in any letter case, is one of these; empty if there is none.
std::string variable_among(const NetcdfReader &file, std::string_view names) {
  const std::vector<std::string> all = file.variables();
  for (const std::string_view name : words(names))
    for (const std::string &variable : all)
      if (lower_case(variable) == name) return variable;
  return "";
}

struct Axis {
  std::string dimension;
  std::vector<double> degrees;
};

/// TPXO's files of several constituents repeat each coordinate over the whole lattice.
Axis axis_among(const NetcdfReader &file, std::string_view names) {
  const std::string variable = variable_among(file, names);
  const std::string unit = variable.empty() ? "" : lower_case(file.text_attribute(variable, "units"));
  if (variable.empty() || (variable.size() == 1 && !unit.starts_with("deg")))
    file.fail("this atlas has no longitudes and latitudes. Resample it to a lattice of degrees.");
  const auto dimensions = file.dimensions(variable);
  for (std::size_t d = 0; d < dimensions.size() && dimensions.size() <= 2; ++d) {
    std::vector<std::size_t> start(dimensions.size(), 0);
    std::vector<std::size_t> count(dimensions.size(), 1);
    count[d] = dimensions[d].size;
    const std::vector<double> first = file.read(variable, start, count);
    if (dimensions.size() == 2) start[1 - d] = dimensions[1 - d].size - 1;
    const auto is_ordered = [&](auto precedes) {
      return std::ranges::adjacent_find(first, std::not_fn(precedes)) == first.end();
    };
    if (first.size() > 1 && first == file.read(variable, start, count) &&
        (is_ordered(std::less()) || is_ordered(std::greater())))
      return {dimensions[d].name, first};
  }
  file.fail("'" + variable +
            "' is not an axis of two values or more that rise or fall. Resample the atlas to a lattice of degrees.");
}

} // namespace

std::shared_ptr<const AtlasFile> AtlasFile::open(const Path &path, const Location &cited, const std::string &unit) {
  const NetcdfReader file(path, cited);
  auto atlas = std::make_shared<AtlasFile>();
  atlas->path = path;
  if (!atlas->find_variables(file)) return nullptr;
  const std::string stated = unit.empty() ? file.text_attribute(atlas->variables[0], "units") : unit;
  if (unit_ratio(stated, "m/s") || unit_ratio(stated, "m^2/s")) return nullptr;
  if (!states_unit(stated))
    file.fail("'" + atlas->variables[0] + "' has no unit. Add one after the atlas's name, as in 'with unit = cm'.");
  atlas->metres = StatedUnit{stated, "'" + atlas->variables[0] + "'", file.location()}.factor_to("m");
  if (lower_case(file.text_attribute(atlas->variables[1], "units")).starts_with("rad")) atlas->radians = 1;
  atlas->find_axes(file);
  atlas->find_constituents(file);
  return atlas;
}

bool AtlasFile::find_variables(const NetcdfReader &file) {
  const auto take = [&](std::string_view first, std::string_view second, Form own) {
    variables = {variable_among(file, first), variable_among(file, second)};
    form = own;
    return !variables[0].empty() && !variables[1].empty();
  };
  // The Tide Model Driver's files have TPXO's names, with the other sign.
  if (take("hre", "him", variable_among(file, "constituents").empty() ? Form::conjugate : Form::real_and_imaginary)) {
    maker = Maker::tpxo;
    return true;
  }
  if (lower_case(file.text_attribute("", "project")).starts_with("eot") ||
      lower_case(path.stem().string()).find("_eot") != std::string::npos)
    maker = Maker::eot;
  return take("amplitude ampl amp ha", "phase phas pha hg hp", Form::amplitude_and_lag) ||
         take("real re", "imag im", Form::real_and_imaginary);
}

void AtlasFile::find_axes(const NetcdfReader &file) {
  Axis x = axis_among(file, "lon_z lon longitude x");
  Axis y = axis_among(file, "lat_z lat latitude y");
  const auto dimensions = file.dimensions(variables[0]);
  const auto place_of = [&](const Axis &axis) {
    return static_cast<std::size_t>(std::ranges::find(dimensions, axis.dimension, &NetcdfReader::Dimension::name) -
                                    dimensions.begin());
  };
  along_x = place_of(x);
  along_y = place_of(y);
  if (along_x == along_y || std::max(along_x, along_y) >= dimensions.size() || dimensions.size() > 3 ||
      !std::ranges::equal(dimensions, file.dimensions(variables[1]), {}, &NetcdfReader::Dimension::name,
                          &NetcdfReader::Dimension::name))
    file.fail("'" + variables[0] + "' and '" + variables[1] +
              "' do not both lie on the longitudes and latitudes. Use the atlas's version on a regular lattice.");
  if (dimensions.size() == 3) along_constituents = 3 - along_x - along_y;
  longitudes = std::move(x.degrees);
  latitudes = std::move(y.degrees);
}

void AtlasFile::find_constituents(const NetcdfReader &file) {
  const std::string list = variable_among(file, "con constituents constituent");
  if (list.empty()) constituents = {file.text_attribute("", "Constituent")};
  else if (!file.is_numeric(list)) constituents = file.read_texts(list);
  else
    for (const std::string order = file.text_attribute(list, "constituent_order"); const auto name : words(order))
      constituents.emplace_back(name);
  for (std::string &name : constituents) name = trimmed(name);
  const std::size_t count = along_constituents ? file.dimensions(variables[0])[*along_constituents].size : 1;
  if (constituents.size() != count)
    file.fail(fmt::format("'{}' has {} constituents, but the file names {}. List them in a variable 'con'.",
                          variables[0], count, list.empty() ? 0 : constituents.size()));
}

std::vector<Vec2> AtlasFile::read(std::size_t constituent, const Window &window) const {
  const NetcdfReader file(path, {});
  std::vector<std::size_t> start(along_constituents ? 3 : 2, constituent);
  std::vector<std::size_t> count(start.size(), 1);
  std::tie(start[along_x], count[along_x]) = std::pair(window.column, window.width);
  std::tie(start[along_y], count[along_y]) = std::pair(window.row, window.height);
  const std::vector<double> firsts = file.read(variables[0], start, count);
  const std::vector<double> seconds = file.read(variables[1], start, count);
  // EOT marks land with 0, which is also a value that one of the two may have at sea.
  const auto unmarked = [&](std::size_t v) {
    return file.number_attribute(variables[v], "_FillValue") == 0. ? 0 : not_a_number;
  };
  const Vec2 missing{unmarked(0), unmarked(1)};

  std::vector<Vec2> values(firsts.size());
  for (std::size_t k = 0; k < values.size(); ++k) {
    const std::size_t at = along_x > along_y ? k : k % window.width * window.height + k / window.width;
    const double a = metres * (std::isnan(firsts[at]) ? missing.x : firsts[at]);
    const double b = std::isnan(seconds[at]) ? missing.y : seconds[at];
    const Vec2 value = form == Form::amplitude_and_lag ? a * Vec2{std::cos(radians * b), std::sin(radians * b)}
                                                       : Vec2{a, (form == Form::conjugate ? -metres : metres) * b};
    if (norm(value) > greatest_amplitude)
      file.fail(fmt::format("'{}' gives a tide of {:g} m. Correct its unit, or mark that value as missing.",
                            variables[0], norm(value)));
    values[k] = norm(value) > 0 ? value : Vec2{not_a_number, not_a_number};
  }
  return values;
}

} // namespace shoal
