#include "transport/stored_records.h"
#include "input/text/units.h"
#include <shoal/base/log.h>
#include <shoal/base/text.h>

#include <fmt/format.h>

namespace shoal {

/// ADCIRC writes -99999 at a dry node.
constexpr double dry_below = -9999;

StoredRecords::StoredRecords(const Path &path, const Location &cited, const MeshFile &mesh,
                             const std::vector<std::string> &variables)
    : values(variables.size()), path(path), mesh(mesh), variables(variables) {
  double nodes = 0;
  if (NetcdfReader::recognises(path)) {
    times = netcdf.emplace(path, cited).read("time");
    // Stored times count from the start of their run, whatever its date.
    const std::string units = lower_case(netcdf->text_attribute("time", "units"));
    const double seconds = StatedUnit{units.substr(0, units.find(" since")), "'time'", {path.string()}}.factor_to("s");
    for (double &stored : times) stored *= seconds;
    const auto dimensions = netcdf->dimensions(variables[0]);
    nodes = dimensions.size() == 2 ? static_cast<double>(dimensions[1].size) : 0;
  } else {
    std::string title;
    text.emplace(path, cited).next_line(title);
    const std::vector<double> head =
        text->need_row(5, 5, "the numbers of records and nodes, the interval, the steps and the columns");
    promised = static_cast<std::size_t>(std::clamp(head[0], 0., 1e9));
    nodes = head[1];
    if (head[4] != static_cast<double>(variables.size()))
      text->fail(fmt::format(
          "this file has {:g} columns, not {}. Give fort.63 as the elevation file and fort.64 as the velocity file.",
          head[4], variables.size()));
  }
  if (nodes != static_cast<double>(mesh.points.size()))
    throw InputError(
        {path.string()},
        fmt::format(
            "each record has {:.0f} nodes, but {} has {}. Name the mesh of these fields in 'Projection/Mesh file'.",
            nodes, mesh.path, mesh.points.size()));
}

void StoredRecords::fail(const std::string &message) const {
  throw InputError({path.string()}, fmt::format("record {}: {}", record, message));
}

void StoredRecords::read_text() {
  const std::vector<double> head = text->need_row(2, 4, "a record's time and step");
  const bool sparse = head.size() == 4;
  time = head[0];
  for (auto &column : values) column.assign(mesh.points.size(), sparse ? head[3] : infinity);
  for (std::size_t left = sparse ? text->checked_count(head[2], "nodes") : mesh.points.size(); left > 0; --left) {
    const std::vector<double> row = text->need_row(1 + values.size(), 1 + values.size(), "a node and its values");
    const Index point = mesh.point_index(row[0], text->location());
    for (std::size_t c = 0; c < values.size(); ++c) values[c][point] = row[1 + c];
  }
  if (text->ended_abruptly())
    log::warn(text->location().prefix() +
              fmt::format("record {} has no line end, so its last number may be cut short.", record));
  if (std::count(values[0].begin(), values[0].end(), infinity) > 0)
    text->fail("a node is listed twice, and another not at all. Copy the file again.");
}

bool StoredRecords::next() {
  if (text ? text->at_end() : record == times.size()) {
    if (record < promised)
      log::warn(fmt::format("{} ends after {} of the {} records that it promises.", path.string(), record, promised));
    return false;
  }
  const double before = record++ == 0 ? -infinity : time;
  try {
    if (text) read_text();
  } catch (const InputError &error) {
    throw InputError({}, fmt::format("{} This is in record {}.", error.what(), record));
  }
  if (netcdf) time = times[record - 1];
  for (std::size_t c = 0; c < values.size() && netcdf; ++c) {
    const StatedUnit unit{netcdf->text_attribute(variables[c], "units"), "'" + variables[c] + "'", {path.string()}};
    const double factor = unit.factor_to(values.size() == 1 ? "m" : "m/s");
    values[c] = netcdf->read(variables[c], record - 1);
    for (double &value : values[c]) value = value < dry_below ? not_a_number : factor * value;
  }
  if (!(time > before && time >= 0))
    fail(fmt::format("its time, {:g} s, does not follow the one before. Remove the overlap.", time));
  for (auto &column : values)
    std::replace_if(
        column.begin(), column.end(), [](double value) { return value < dry_below; }, not_a_number);
  return true;
}

} // namespace shoal
