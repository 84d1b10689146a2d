// NWS 1xx and 2xx: the force of waves, at the nodes or on STWAVE's grids, which becomes a netCDF file.

#include "adcirc/deck/records.h"
#include "adcirc/weather/stwave_grids.h"
#include "adcirc/weather/weather.h"
#include "adcirc/weather/weather_writer.h"
#include "base/tolerances.h"
#include <shoal/base/text.h>

#include <fmt/core.h>

namespace shoal::adcirc {
namespace {

/// A node's number and its force. ADCIRC reads them from fields of 8, 13 and 13 characters, which may touch.
std::array<double, 3> read_node(const std::string &line, const TextFile &file) {
  std::vector<std::string_view> fields = words(line);
  if (fields.size() < 3 || !std::all_of(fields.begin(), fields.begin() + 3, to_number)) {
    const auto field = [&](std::size_t start, std::size_t width) {
      return trimmed(std::string_view(line).substr(std::min(start, line.size()), width));
    };
    fields = {field(0, 8), field(8, 13), field(21, 13)};
  }
  if (!std::all_of(fields.begin(), fields.begin() + 3, to_number))
    file.fail(
        "expected a node's number and the two components of its stress, or ' #' to end the record. Correct this line.");
  return {*to_number(fields[0]), *to_number(fields[1]), *to_number(fields[2])};
}

/// A record lists only the nodes that have a force, and ends at a line with a '#'.
std::vector<Vec2> read_nodal_record(TextFile &file, std::size_t n_nodes) {
  const auto is_mark = [](const std::string &line) { return trimmed(line).starts_with('#'); };
  std::vector<Vec2> forces(n_nodes);
  std::string line = "#";
  while (is_mark(line)) line = file.need_line("the records of the waves, to the end of the run");
  while (!is_mark(line)) {
    const auto [node, x, y] = read_node(line, file);
    if (node < 1 || node > static_cast<double>(n_nodes) || node != std::floor(node))
      file.fail(fmt::format("the mesh has no node {:g}, but {} nodes. Use the fort.23 of this mesh.", node, n_nodes));
    forces[static_cast<std::size_t>(node) - 1] = {x, y};
    line = file.at_end() ? "#" : file.need_line("a node");
  }
  return forces;
}

} // namespace

void wave_stress(Translation &out, double interval) {
  const AdcircDeck &deck = out.deck;
  TextFile file(deck.find("fort.23"));
  std::optional<StwaveGrids> grids;
  if (deck.wave_type() == 2) grids.emplace(file, deck);
  const NamelistReader coupling{deck, "wavecoupling"};
  const double cap =
      coupling.flag("Limit_WaveStressGrad") ? coupling.number("WaveStressGrad_Cap").value_or(1000) : infinity;

  WeatherWriter writer(out.add_draft("waves.nc"), WeatherWriter::nodes_of(deck), true, false, "stress");
  for (double k = 0; k < 2 || deck.start_time() + (k - 1) * interval < deck.run_time * (1 - time_round_off); ++k) {
    WeatherWriter::Record record;
    // The files have the stress over the water's density.
    for (const Vec2 force : grids ? grids->next_record() : read_nodal_record(file, deck.mesh.points.size())) {
      const double scale = water_density * (norm(force) > cap ? cap / norm(force) : 1);
      record.u.push_back(scale * force.x);
      record.v.push_back(scale * force.y);
    }
    writer.add(deck.start_time() + k * interval, record);
  }
  writer.close();
  out.set("Physics/Wave stress x", "file:waves.nc[stress_u]", "from fort.23");
  out.set("Physics/Wave stress y", "file:waves.nc[stress_v]");
  out.set_ramp("Physics/Wave ramp", Translation::Force::waves, out.ramp_of(Translation::Force::levels));
}

} // namespace shoal::adcirc
