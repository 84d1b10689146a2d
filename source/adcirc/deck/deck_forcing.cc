// Tides and rivers: their part of fort.15, and fort.19, fort.20 and fort.24.

#include "adcirc/deck/deck.h"
#include "adcirc/deck/records.h"
#include "base/tolerances.h"
#include "input/netcdf/netcdf_reader.h"
#include <shoal/base/text.h>

#include <fmt/format.h>

namespace shoal {
namespace {

/// The loads of fort.24.nc at one frequency.
std::vector<Vec2> loads_in(const NetcdfReader &file, const Constituent &constituent, std::size_t nodes) {
  const std::vector<double> frequencies = file.read("frequency");
  const auto found = std::find_if(frequencies.begin(), frequencies.end(), [&](double frequency) {
    return std::abs(frequency - constituent.frequency) <= 1e-4 * constituent.frequency;
  });
  if (found == frequencies.end()) file.fail("there is no load at the frequency of " + constituent.name + ". Add it.");
  std::vector<Vec2> loads(nodes);
  for (const auto &[name, part] : {std::pair{"sal_amplitude", &Vec2::x}, {"sal_phase", &Vec2::y}}) {
    std::vector<std::size_t> start;
    std::vector<std::size_t> count;
    for (const auto &[dimension, size] : file.dimensions(name)) {
      start.push_back(dimension == "node" ? 0 : found - frequencies.begin());
      count.push_back(dimension == "node" ? size : 1);
    }
    const std::vector<double> values = file.read(name, start, count);
    if (values.size() != nodes) file.fail(fmt::format("fort.14 has {} nodes. Use the loads of that mesh.", nodes));
    for (std::size_t i = 0; i < nodes; ++i) loads[i].*part = values[i];
  }
  return loads;
}

} // namespace

bool AdcircDeck::is_flux_code(int code) {
  return code % 10 == 2 && (code <= 32 || code == 52 || (code >= 102 && code <= 122));
}

std::vector<int> AdcircDeck::node_codes(bool open) const {
  std::vector<int> codes;
  for (std::size_t b = 0; b < mesh.boundary_codes.size(); ++b)
    if (const int code = mesh.boundary_codes[b]; open ? code < 0 : is_flux_code(code))
      codes.insert(codes.end(), mesh.boundary_points[b].size(), code);
  return codes;
}

Constituent AdcircDeck::read_wave_head(TextFile &file, bool is_potential) const {
  Constituent result{adcirc::need_name(file, "the name of a constituent")};
  std::vector<double> row =
      file.need_numbers(is_potential ? 5 : 3, "a constituent's frequency, nodal factor and argument");
  // The potential's line has the amplitude before the frequency, and the earth's factor after it.
  if (is_potential) {
    result.potential = row[0];
    result.earth_factor = row[2];
    row = {row[1], row[3], row[4]};
  }
  result.frequency = row[0];
  result.nodal_factor = row[1];
  result.argument = degree * row[2] + row[0] * (statim - reftim);
  return result;
}

void AdcircDeck::read_forcing(TextFile &file) {
  for (std::size_t left = adcirc::need_count(file, "NTIF"); left > 0; --left)
    potential.push_back(read_wave_head(file, true));
  if (ntip == 0 || ics == 1) potential.clear();
  const auto read_waves = [&](std::vector<Wave> &waves, std::size_t count, const std::vector<int> &codes) {
    while (waves.size() < count) waves.push_back({read_wave_head(file, false), {}});
    for (Wave &wave : waves) {
      file.need_line("the name of a constituent");
      for (const int code : codes) {
        std::vector<double> row = file.need_numbers(code == 32 ? 4 : 2, "the amplitude and phase at a boundary node");
        row.resize(4);
        wave.values.push_back({row[0], row[1]});
        wave.levels.push_back({row[2], row[3]});
      }
    }
  };
  read_waves(tides, adcirc::need_count(file, "NBFR"), node_codes(true));
  file.need_number("ANGINN");
  if (node_codes(false).empty()) return;
  nffr = adcirc::need_integer(file, "NFFR");
  read_waves(rivers, nffr == -1 ? 0 : file.checked_count(nffr, "NFFR"), node_codes(false));
}

AdcircDeck::Series AdcircDeck::read_series(const std::string &name, const std::vector<int> &codes, double start) const {
  TextFile file(find(name));
  Series series{adcirc::need_positive(file, "the interval"), {}, {}, start};
  if (std::all_of(codes.begin(), codes.end(), [](int code) { return code == 52; })) series.interval = run_time;
  while (start + series.interval * (static_cast<double>(series.records.size()) - 1) < run_time * (1 - time_round_off)) {
    std::vector<double> &record = series.records.emplace_back();
    std::vector<double> &outside = series.levels.emplace_back();
    for (const int code : codes) {
      // ADCIRC reads nothing for type 52.
      std::vector<double> row = file.need_numbers(code == 52   ? 0
                                                  : code == 32 ? 2
                                                               : 1,
                                                  "a value for each boundary node, to the end of the run");
      row.resize(2);
      record.push_back(row[0]);
      outside.push_back(row[1]);
    }
  }
  return series;
}

void AdcircDeck::read_loads() {
  const std::size_t nodes = mesh.points.size();
  if (std::filesystem::exists(find("fort.24.nc"))) {
    const NetcdfReader file(find("fort.24.nc"), {});
    for (const Constituent &constituent : potential) loads.push_back({constituent, loads_in(file, constituent, nodes)});
    return;
  }
  for (const Constituent &constituent : potential) loads.push_back({constituent, {}});
  TextFile file(find("fort.24"));
  for (std::size_t left = loads.size(); left > 0; --left) {
    for (const char *what : {"a constituent's title", "its frequency", "its count"}) file.need_line(what);
    const std::string name = adcirc::need_name(file, "the name of a constituent");
    const auto load = std::find_if(loads.begin(), loads.end(), [&](const Wave &own) {
      return folded(own.constituent.name) == folded(name) && own.values.empty();
    });
    if (load == loads.end())
      file.fail("'" + name + "' comes twice, or is not of fort.15's tidal potential. Give each of those once.");
    load->values.resize(nodes);
    for (std::size_t i = 0; i < nodes; ++i) {
      const std::vector<double> row = file.need_numbers(3, "a node, its amplitude and its phase");
      load->values[mesh.point_index(row[0], file.location())] = {row[1], row[2]};
    }
  }
}

} // namespace shoal
