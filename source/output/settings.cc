#include "base/limits.h"
#include "input/field/file_sources.h"
#include "input/layer/vector_layer.h"
#include "output/maps/flood_maps.h"
#include <shoal/base/text.h>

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

std::vector<std::string> gauge_quantities(const std::vector<std::string> &tracers) {
  std::vector<std::string> names{"elevation", "depth", "u", "v"};
  names.insert(names.end(), tracers.begin(), tracers.end());
  return names;
}

OutputSettings::OutputSettings(const Section &section, const std::vector<std::string> &tracers, bool has_storm_or_grids)
    : section(section) {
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
  vtu = section.flag("VTU", true, "Writes the snapshots for ParaView, as solution.pvd and its pieces.");
  netcdf = section.flag("NetCDF", false, "Writes the snapshots to solution.nc, in UGRID form.");
  adcirc = section.flag("ADCIRC files", false, "Writes the snapshots to fort.63 and fort.64.");
  for (const char *name : {"NetCDF", "ADCIRC files"})
    if (snapshots.interval == 0 && end_time > 0 && (name[0] == 'N' ? netcdf : adcirc))
      section.fail(name, "needs snapshots, but 'Interval' is 0. Give an interval.");
  adcirc_maxima =
      section.flag("ADCIRC maxima", adcirc, "Writes maxele.63 and maxvel.63; by default with 'ADCIRC files'.");
  weather = section.flag(
      "Weather", has_storm_or_grids,
      "Adds the wind and the pressure to gauges and snapshots; by default with a storm or gridded weather.");
  read_gauges();
  read_adcirc_stations();
  gauge_times = schedule("Gauge interval", 100,
                         "Of gauges, cross-sections and flows. By default a hundredth of the run [s].", positive);
  for (const auto &[name, n] : named_numbers(
           section, "Cross sections",
           section.text(
               "Cross sections", "",
               "'name: x1, y1, x2, y2; ...': lines whose discharge, from left to right, goes to sections.csv."),
           4))
    cross_sections.push_back({name, {n[0], n[1]}, {n[2], n[3]}});
  read_observations(tracers);
  flows =
      section.flag("Flows", false, "Writes flows.csv, with the discharge of each open boundary, inflow and structure.");
  cell_table = section.flag("Cell table", false, "Writes final.csv.");
  maxima = section.flag(
      "Maxima", has_storm_or_grids,
      "Maps the greatest depth, level and speed, and the arrival time; by default with a storm or gridded weather.");
  flood_maps = std::make_shared<FloodMapSettings>(section);
  arrival_rise = section.only_if(maxima || flood_maps->is_on(), "'Maxima' is false")
                     .number("Arrival depth", "0.01", "Water has arrived once it has risen by this [m].", positive);
  report = section.flag("Report", true, "Writes report.html.");
  title = section.text(
      "Title", "",
      "The heading of the report; by default the name of the case's file. A # needs a backslash before it.");
  read_harmonics(section.subsection("Harmonics"));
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
  for (auto gauge = gauges.begin(); gauge != gauges.end(); ++gauge)
    if (gauge->name.empty() ||
        std::any_of(gauges.begin(), gauge, [&](const Gauge &other) { return other.name == gauge->name; }))
      throw InputError(gauge->where,
                       "the gauge name '" + gauge->name + "' is empty or used twice. Give each gauge its own.");
}

void OutputSettings::read_adcirc_stations() {
  const std::string names = section.text("ADCIRC stations", "auto",
                                         "The gauges whose levels go to fort.61, or all or none; by default all with "
                                         "'ADCIRC files'. A '-' holds the place of a station that is not on the mesh.");
  if (names == "all" || names == "auto" || names == "none") {
    for (Index g = 0; g < gauges.size() && (names == "all" || (names == "auto" && adcirc)); ++g)
      adcirc_stations.push_back(g);
    return;
  }
  for (const std::string &name : split(names, ',')) {
    const auto gauge = std::find_if(gauges.begin(), gauges.end(), [&](const Gauge &own) { return own.name == name; });
    if (gauge == gauges.end() && name != "-")
      section.fail("ADCIRC stations", "has '" + name + "', which is no gauge. Add it to 'Gauges', or remove it here.");
    adcirc_stations.push_back(gauge == gauges.end() ? no_index : static_cast<Index>(gauge - gauges.begin()));
  }
}

void OutputSettings::read_harmonics(const Section &own) {
  for (const std::string &name :
       split(own.text("Constituents", "",
                      "Named constituents to fit at the gauges and nodes, such as 'M2, M4'. Others get a subsection."),
             ',')) {
    const auto named = named_constituent(name, own.context());
    if (!named)
      own.fail("Constituents", "has the unknown '" + name + "'." + did_you_mean(name, constituent_names()) +
                                   " Give it a subsection with its 'Period'.");
    harmonics.push_back(*named);
  }
  for (const std::string &name : own.named_subsections()) harmonics.push_back(read_constituent(own.subsection(name)));
  const Section used = own.only_if(!harmonics.empty(), "there are no constituents to fit");
  const double end_time = own.context().end_time;
  harmonics_start = used.duration("Start", "auto", "Of the record; by default the middle of the run [s].")
                        .value_or((own.context().start_time + end_time) / 2);
  harmonics_start = std::max(harmonics_start, own.context().start_time);
  harmonics_end = std::min(
      end_time, used.duration("End", "auto", "Of the record; by default the end of the run [s].").value_or(end_time));
  if (harmonics.empty() || own.is_for_reference()) return;
  if (harmonics_start >= harmonics_end) own.fail("Start", "must come before the end of the record and of the run.");
  for (auto one = harmonics.begin(); one != harmonics.end(); ++one)
    if (one->frequency == 0 || std::any_of(harmonics.begin(), one,
                                           [&](const Constituent &other) { return other.frequency == one->frequency; }))
      own.fail("Constituents", "has '" + one->name +
                                   "' at the frequency of another, or of the mean, which is always fitted. Remove it.");
}

} // namespace shoal
