// Measured series to lay over the gauges: one table with a column for each, or a file for each as its agency gives it.

#include "output/gauges/observations.h"
#include "input/field/file_notes.h"
#include "input/field/file_sources.h"
#include "input/field/timeline.h"
#include "input/field/voids.h"
#include "input/netcdf/netcdf_reader.h"
#include "output/observers/observers.h"
#include "output/quantities/quantity_of_interest.h"
#include <shoal/base/log.h>
#include <shoal/base/text.h>

#include <fmt/core.h>

namespace shoal {
namespace {

/// A column of gauges.csv.
struct Target {
  std::string column, unit;
  Vec2 point;
};
/// By the folded names that may stand for them.
using Targets = std::map<std::string, Target>;

Targets targets_of(const OutputSettings &output) {
  Targets targets;
  const std::vector<GaugeColumn> columns = gauge_columns(output);
  for (const Gauge &gauge : output.gauges) {
    const auto add = [&](const std::string &quantity, const std::string &unit) {
      return targets[folded(gauge.name + "_" + quantity)] = {gauge.name + "_" + quantity, unit, gauge.point};
    };
    targets[folded(gauge.name)] = targets[folded(gauge.name + "_zeta")] = add("elevation", "m");
    for (const GaugeColumn &column : columns) add(column.name, column.unit);
    for (const OutputQuantity *quantity : output.weather) add(quantity->name, quantity->unit);
  }
  return targets;
}

/// From any file that a boundary could take.
Observation series_in(const std::string &text, const Target &target, const Location &cited, FieldContext context) {
  context.unit = target.unit;
  context.meaning = target.column.ends_with("_elevation") ? FieldContext::Meaning::level : FieldContext::Meaning::other;
  context.has_fallback = true;
  const Field::Source source = file_source(text, cited, context);
  if (source.times.empty())
    throw InputError(cited, path_and_part(text).first.string() + " holds no series in time. Name one that does.");
  Observation observation{target.column, {}};
  for (const double time : source.times)
    if (const double value = source.value_or_gap(target.point, time); !std::isnan(value))
      observation.values.push_back({time, value});
  return observation;
}

/// Those of a table whose columns are named after gauges; none if it has no such column.
std::vector<Observation> columns_in(const NamedFile &file, const Targets &targets, const Section &section) {
  const Table table(file.path, section.where("Observations"), {"t"});
  const auto target_of = [&](std::size_t c) {
    const auto found = targets.find(folded(table.title(c)));
    return found != targets.end() ? found : targets.find(folded(table.name(c)));
  };
  std::vector<Observation> observations;
  bool has_any = false;
  for (std::size_t c = 1; c < table.n_columns(); ++c) has_any = has_any || target_of(c) != targets.end();
  if (!has_any) return observations;
  const FileNotes &notes = notes_of(file.context);
  const std::vector<double> times = table.times(file.context.start_date, notes.zone);
  require_near_run(times.front(), times.back(), file.context, table.location(0));
  for (std::size_t c = 1; c < table.n_columns(); ++c) {
    if (target_of(c) == targets.end() && !table.holds_values(c)) continue;
    if (target_of(c) == targets.end())
      section.fail("Observations", "has the column '" + table.title(c) +
                                       "', which names no gauge. Name it NAME or NAME_elevation, or remove it.");
    const Target &target = target_of(c)->second;
    // A gauge's own name may hold brackets, which are then no unit.
    const bool has_unit =
        !targets.contains(folded(table.title(c))) || table.title(c).find(table.unit(c)) == std::string::npos;
    const double factor = !notes.unit.empty()
                              ? StatedUnit{notes.unit, "the table", {file.path.string()}}.factor_to(target.unit)
                          : has_unit ? table.factor(c, target.unit)
                                     : 1;
    std::vector<double> values(table.n_rows());
    for (std::size_t row = 0; row < values.size(); ++row)
      values[row] = table.is_gap(row, c) ? not_a_number : table.number(row, c);
    // Marks for missing data are gaps in the record, and so is ADCIRC's mark for dry.
    const std::vector<double> voids = VoidFinder(file.context, factor, {file.path.string()})(values);
    Observation &observation = observations.emplace_back(Observation{target.column, {}});
    for (std::size_t row = 0; row < values.size(); ++row)
      if (!std::isnan(values[row]) && std::ranges::count(voids, values[row]) == 0)
        observation.values.push_back({times[row], factor * values[row]});
  }
  return observations;
}

/// A download belongs to the only gauge, or to the one that it is named after.
const Target &target_of_file(const Path &path, const Targets &targets, const OutputSettings &output) {
  const auto found = targets.find(folded(output.gauges.size() == 1 ? output.gauges[0].name : path.stem().string()));
  if (found == targets.end())
    output.section.fail("Observations",
                        "has a file that names no gauge. Write 'GAUGE: file:" + path.filename().string() +
                            "', or name its columns NAME or NAME_elevation.");
  return found->second;
}

/// An entry of 'Datum offsets'. Its offset is as in an Observation.
struct Datum {
  std::string gauge;
  std::optional<double> offset;
  Location where;
};

std::vector<Datum> datums_in(const NamedFile &file, const Location &cited) {
  const Table table(file.path, cited, {"offset"});
  const std::size_t offsets = table.column("offset");
  const std::size_t names = table.find("gauge") ? table.column("gauge") : table.column("name");
  // A first row without its number passes for a row of units.
  if (table.title(names).find(table.unit(names)) == std::string::npos)
    throw InputError({file.path.string()},
                     "the gauge '" + table.unit(names) + "' has no offset. Give it one, or delete its row.");
  const std::string &unit = notes_of(file.context).unit;
  const double factor = unit.empty() ? table.factor(offsets, "m") : StatedUnit{unit, "the table", cited}.factor_to("m");
  std::vector<Datum> datums;
  for (std::size_t row = 0; row < table.n_rows(); ++row)
    datums.push_back(
        {table.text(row, names),
         folded(table.text(row, offsets)) == "mean" ? std::nullopt : std::optional(factor * table.number(row, offsets)),
         table.location(row)});
  return datums;
}

std::vector<Datum> read_datums(const Section &skill) {
  const std::string name = "Datum offsets";
  const std::string text =
      skill.text(name, "",
                 "'GAUGE: offset; ...', or file:PATH of a table of gauge,offset: what is added to a gauge's observed "
                 "levels to bring them to the bed's datum. The offset 'mean' gives them the run's mean [m].");
  if (text.starts_with("file:"))
    return datums_in({text.substr(5), skill.where(name), skill.context()}, skill.where(name));
  std::vector<Datum> datums;
  for (const std::string &entry : split(text, ';')) {
    if (entry.empty()) continue;
    const std::size_t colon = entry.rfind(':');
    if (colon == std::string::npos) skill.fail(name, fmt::format("has no gauge in '{0}'. Write 'GAUGE: {0}'.", entry));
    const std::string value(trimmed(entry.substr(colon + 1)));
    datums.push_back({std::string(trimmed(entry.substr(0, colon))),
                      folded(value) == "mean" ? std::nullopt : std::optional(skill.numbers_in(name, value, 1)[0]),
                      skill.where(name)});
  }
  return datums;
}

/// Gives the observations their offsets, and the span over which they are scored.
void read_skill(const OutputSettings &output, std::vector<Observation> &observations) {
  const Section skill = output.section.subsection("Skill").only_if(!observations.empty(), "there are no observations");
  const Interval span{
      skill
          .duration("Start", "auto",
                    "Of the comparison with observations, as after a spin-up; by default that of the run [s].")
          .value_or(skill.context().start_time),
      skill.duration("End", "auto", "Of the comparison with observations; by default that of the run [s].")
          .value_or(skill.context().end_time)};
  const std::vector<Datum> datums = read_datums(skill);
  if (observations.empty()) return;
  if (skill.is_set("Start") && span.from >= std::min(span.to, skill.context().end_time))
    skill.fail("Start", "must come before the end of the comparison and of the run.");
  for (Observation &observation : observations) observation.span = span;
  std::vector<std::string> names;
  for (const Gauge &gauge : output.gauges) names.push_back(gauge.name);
  std::vector<bool> has_offset(names.size());
  for (const Datum &datum : datums) {
    const Index gauge = place_of_name(datum.gauge, names);
    if (gauge == no_index)
      throw InputError(datum.where, "the datum offset of '" + datum.gauge + "' names no gauge." +
                                        did_you_mean(datum.gauge, names) + " Name one from 'Output/Gauges'.");
    if (has_offset[gauge])
      throw InputError(datum.where, "the gauge '" + datum.gauge + "' has two datum offsets. Keep one.");
    has_offset[gauge] = true;
    for (Observation &observation : observations)
      if (observation.column == names[gauge] + "_elevation") observation.offset = datum.offset;
  }
}

} // namespace

std::vector<GaugeColumn> gauge_columns(const OutputSettings &output) {
  std::vector<GaugeColumn> columns;
  for (const OutputQuantity *quantity : Probes::of_water()) columns.push_back({quantity->name, quantity->unit});
  for (const std::string &tracer : output.tracers) columns.push_back({tracer, ""});
  for (const OutputQuantity *quantity : output.variables) columns.push_back({quantity->name, quantity->unit});
  return columns;
}

std::vector<Observation> read_observations(const OutputSettings &output) {
  const Section &section = output.section;
  std::vector<Observation> observations;
  const std::string help = "Series to compare the gauges with: 'GAUGE: file:PATH[column]; ...', or one table of "
                           "time, then columns named as in gauges.csv, or as a gauge for its elevation.";
  const Targets targets = targets_of(output);
  const Location cited = section.where("Observations");
  const std::vector<std::pair<std::string, std::string>> files = section.named_files("Observations", help);
  for (const auto &[name, text] : files) {
    if (!name.empty() && !targets.contains(folded(name)))
      section.fail("Observations",
                   "has '" + name + "', which names no gauge. Write NAME or NAME_elevation for one in 'Gauges'.");
    const NamedFile file(text, cited, section.context());
    const bool may_be_table = name.empty() && file.part.empty() && !NetcdfReader::recognises(file.path);
    std::vector<Observation> found = may_be_table ? columns_in(file, targets, section) : std::vector<Observation>();
    if (found.empty())
      found = {series_in(text, name.empty() ? target_of_file(file.path, targets, output) : targets.at(folded(name)),
                         cited, section.context())};
    observations.insert(observations.end(), found.begin(), found.end());
  }
  const auto is_in_run = [&](Vec2 value) {
    return value.x >= section.context().start_time && value.x <= section.context().end_time;
  };
  for (const Observation &observation : observations)
    if (std::ranges::none_of(observation.values, is_in_run))
      log::warn(cited.prefix() + "no observation of '" + observation.column + "' lies within the run.");
  read_skill(output, observations);
  return observations;
}

} // namespace shoal
