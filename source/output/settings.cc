#include "base/limits.h"
#include "input/field/file_sources.h"
#include "input/formula/formula.h"
#include "input/layer/vector_layer.h"
#include <shoal/base/text.h>
#include <shoal/output/settings.h>

namespace shoal {
namespace {

/// The names and numbers of "a: 1, 2; b: 3, 4".
std::vector<std::pair<std::string, std::vector<double>>>
named_numbers(const Section &section, const std::string &parameter, const std::string &text, std::size_t count) {
  std::vector<std::pair<std::string, std::vector<double>>> result;
  for (const std::string &entry : split(text, ';')) {
    if (entry.empty()) continue;
    const auto colon = entry.rfind(':');
    if (colon == std::string::npos || colon == 0)
      section.fail(parameter, "has no name in '" + entry + "'. Write 'name: " + entry + "'.");
    result.emplace_back(trimmed(entry.substr(0, colon)), section.numbers_in(parameter, entry.substr(colon + 1), count));
  }
  return result;
}

/// From a layer or a table. Without a column of names, they are numbered from 1.
std::vector<Gauge> gauges_in(const NamedFile &file, const Location &cited) {
  const std::vector<std::string> titles{"name", "gauge", "id", "station id", "site", "label", "point", "fid"};
  std::vector<Gauge> gauges;
  std::optional<std::size_t> name;
  if (holds_shapes(file.path, file.part)) {
    const VectorLayer layer(file.path, file.part, VectorLayer::Shape::point, cited, file.context);
    name = layer.chosen;
    for (const std::string &title : titles) name = name ? name : layer.find(title);
    for (const VectorLayer::Feature &feature : layer.features) {
      if (feature.points.size() != 1 || !name)
        layer.fail(feature, "is not one point with a name. Pick the names with file:PATH[attribute].");
      gauges.push_back({feature.values[*name], feature.points[0], layer.file});
    }
    return gauges;
  }
  const Table table(file.path, cited,
                    Table::recognises(file.path, titles) || !Table::recognises(file.path, {"x"})
                        ? titles
                        : std::vector<std::string>{"x"});
  if (!file.part.empty()) name = table.column(file.part);
  for (const std::string &title : titles) name = name ? name : table.find(title);
  const std::vector<Vec2> points = table_points(table, table.column("x"), table.column("y"), file.context);
  for (std::size_t row = 0; row < table.n_rows(); ++row)
    gauges.push_back({name ? table.text(row, *name) : std::to_string(row + 1), points[row], table.location(row)});
  return gauges;
}

} // namespace

OutputSettings::OutputSettings(const Section &section, std::vector<std::string> tracers, bool has_storm_or_grids,
                               bool writes_fluxes)
    : section(section), tracers(std::move(tracers)), has_storm_or_grids(has_storm_or_grids),
      writes_fluxes(writes_fluxes) {
  const double end_time = section.context().end_time;
  const double span = end_time - section.context().start_time;
  const auto schedule = [&](const std::string &name, double parts, const std::string &help, Bounds bounds) {
    const double interval = section.duration(name, "auto", help, bounds).value_or(span / parts);
    if (interval > 0 && span / interval > limits::output_records)
      section.fail(name, "asks for more than 1e8 records. Lengthen it.");
    return Schedule{interval};
  };
  directory = section.file("Directory", "By default 'output' in the current folder.");
  if (directory.empty()) directory = "output";
  snapshots = schedule("Interval", 10, "Of the field snapshots; 0 writes none. By default a tenth of the run [s].",
                       not_negative);
  if (section.flag(
          "Weather", has_storm_or_grids,
          "Adds the wind and the pressure to gauges and snapshots; by default with a storm or gridded weather."))
    weather = quantities_named("wind_u wind_v pressure");
  read_variables();
  read_gauges();
  gauge_times = schedule("Gauge interval", 100,
                         "Of gauges, cross-sections and flows. By default a hundredth of the run [s].", positive);
  read_cross_sections();
  report = section.flag("Report", true, "Writes report.html.");
  title = section.text(
      "Title", "",
      "The heading of the report; by default the name of the case's file. A # needs a backslash before it.");
}

void OutputSettings::read_cross_sections() {
  const std::string text = section.text("Cross sections", "",
                                        "'name: x1, y1, x2, y2; ...', or file:PATH of a layer: lines whose discharge, "
                                        "from left to right, goes to sections.csv.");
  if (!text.starts_with("file:")) {
    for (const auto &[name, n] : named_numbers(section, "Cross sections", text, 4))
      cross_sections.push_back({name, {n[0], n[1]}, {n[2], n[3]}});
    return;
  }
  const NamedFile file(text.substr(5), section.where("Cross sections"), section.context());
  const VectorLayer layer(file.path, file.part, VectorLayer::Shape::line, section.where("Cross sections"),
                          file.context);
  const std::vector<std::string> names = layer.feature_names();
  for (const VectorLayer::Feature &feature : layer.features) {
    VectorLayer::Line line = feature.lines.size() == 1 ? feature.lines[0] : VectorLayer::Line();
    line.erase(std::unique(line.begin(), line.end()), line.end());
    if (line.size() < 2) layer.fail(feature, "is not one line. Draw each cross-section as one.");
    cross_sections.push_back(
        {names[cross_sections.size()], line.front(), line.back(), {line.begin() + 1, line.end() - 1}});
  }
}

void OutputSettings::read_gauges() {
  const std::string text =
      section.text("Gauges", "", "'name: x, y; ...', or file:PATH: a table of name,x,y, or a layer of points.");
  if (text.starts_with("file:")) {
    gauges = gauges_in({text.substr(5), section.where("Gauges"), section.context()}, section.where("Gauges"));
  } else {
    for (const auto &[name, n] : named_numbers(section, "Gauges", text, 2))
      gauges.push_back({name, {n[0], n[1]}, section.where("Gauges")});
  }
  gauge_reach = section.only_if(!gauges.empty(), "there are no gauges")
                    .optional_number("Gauge reach", "auto",
                                     "A gauge that is off the mesh by no more than this moves to the nearest water. By "
                                     "default two cells or 1 km, but at most a tenth of the mesh's diagonal [m].",
                                     not_negative);
  for (auto gauge = gauges.begin(); gauge != gauges.end(); ++gauge)
    if (gauge->name.empty() ||
        std::any_of(gauges.begin(), gauge, [&](const Gauge &other) { return other.name == gauge->name; }))
      throw InputError(gauge->where,
                       "the gauge name '" + gauge->name + "' is empty or used twice. Give each gauge its own.");
}

void OutputSettings::read_variables() {
  const Quantities offered = registered_quantities();
  std::vector<std::string> names;
  for (const OutputQuantity *quantity : offered) names.push_back(quantity->name);
  for (const std::string &name : split(
           section.text("Variables", "", "Quantities from plugins to add to the results, with commas between."), ',')) {
    const auto is_it = [&](const OutputQuantity *own) { return folded(own->name) == folded(name); };
    const auto found = std::ranges::find_if(offered, is_it);
    if (found == offered.end())
      section.fail("Variables", "has '" + name + "', which no plugin of this program gives." +
                                    did_you_mean(name, names) +
                                    (names.empty() ? " Run the case with the program that has its plugin."
                                                   : " Choose from: " + join(names) + "."));
    const OutputQuantity &quantity = **found;
    const auto is_its_maximum = [&](const OutputQuantity *own) { return own->name == "max_" + quantity.name; };
    if (std::ranges::count_if(offered, is_it) > 1 || std::ranges::any_of(own_quantities(), is_it) ||
        std::ranges::any_of(own_quantities(), is_its_maximum) || is_among(quantity.name, "x y area velocity time"))
      throw std::logic_error("the name of the quantity '" + name + "' is taken. Register it under another.");
    if (!Formula::is_name(quantity.name) || !(quantity.of_water || quantity.of_air || quantity.in_cells))
      throw std::logic_error(
          "the quantity '" + name +
          "' needs a function, and a name with only letters, digits and underscores. Register it anew.");
    if (std::ranges::any_of(tracers, [&](const std::string &tracer) { return folded(tracer) == folded(name); }))
      section.fail("Variables", "has '" + name + "', which also names a tracer. Give the tracer another name.");
    if (std::ranges::none_of(variables, is_it)) variables.push_back(&quantity);
  }
}

} // namespace shoal
