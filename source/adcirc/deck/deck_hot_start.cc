// ADCIRC's hot-start files, binary and netCDF.

#include "adcirc/deck/deck.h"
#include "input/netcdf/netcdf_reader.h"
#include "input/text/text_file.h"

#include <fmt/format.h>

namespace shoal {
namespace {

/// Records of eight bytes with one value each. An integer fills the first four.
class DirectFile {
public:
  DirectFile(const Path &path, const Location &cited) : where{path.string()}, stream(path, std::ios::binary) {
    require_file(path, cited);
  }

  template <typename Value> std::vector<double> read(std::size_t count) {
    std::vector<double> values;
    for (std::array<char, 8> record{}; values.size() < count;) {
      if (!stream.read(record.data(), record.size()))
        throw InputError(where, "this hot-start file is cut short. Copy it again.");
      Value value{};
      std::memcpy(&value, record.data(), sizeof value);
      values.push_back(value);
    }
    return values;
  }

private:
  Location where;
  std::ifstream stream;
};

struct HotState : AdcircDeck::HotStart {
  std::vector<double> is_wet;
};

HotState binary_state(const Path &path, const Location &cited, std::size_t nodes) {
  DirectFile file(path, cited);
  HotState state;
  const bool has_scalar = file.read<std::int32_t>(2)[1] == 10;
  state.time = file.read<double>(1)[0];
  if (file.read<std::int32_t>(5)[1] != static_cast<double>(nodes)) return state;
  file.read<double>(nodes);
  for (std::vector<double> *values : {&state.levels, &state.settled, &state.u, &state.v})
    *values = file.read<double>(nodes);
  file.read<double>(has_scalar ? nodes : 0);
  state.is_wet = file.read<std::int32_t>(nodes);
  return state;
}

HotState netcdf_state(const Path &path, const Location &cited) {
  const NetcdfReader file(path, cited);
  const std::vector<double> times = file.read("time");
  if (times.empty()) file.fail("this hot-start file has no record. Use one that ADCIRC has finished writing.");
  const auto read = [&](const char *name) {
    return file.dimensions(name).size() > 1 ? file.read(name, times.size() - 1) : file.read(name);
  };
  return {{times.back(), read("zeta2"), read("zetad"), read("u-vel"), read("v-vel")}, read("nodecode")};
}

} // namespace

void AdcircDeck::read_hot_start() {
  // The last two digits of IHOT number the file, and its hundreds ask for netCDF.
  const Path path = find(fmt::format("fort.{}{}", ihot % 100, ihot > 100 ? ".nc" : ""));
  constexpr int line_of_ihot = 6;
  const Location cited{(folder / "fort.15").string(), line_of_ihot};
  const std::size_t nodes = mesh.points.size();
  HotState state = ihot > 100 ? netcdf_state(path, cited) : binary_state(path, cited, nodes);
  for (const std::vector<double> *values : {&state.levels, &state.settled, &state.u, &state.v, &state.is_wet})
    if (values->size() != nodes)
      throw InputError(
          {path.string()},
          fmt::format("this is no hot start for the {} nodes of fort.14. Use the file of that mesh.", nodes));
  state.time -= statim;
  if (!(state.time >= 0 && state.time < run_time))
    throw InputError({path.string()},
                     fmt::format("this hot start is {:g} days after STATIM, outside the run. RNDAY counts from the "
                                 "cold start: raise it.",
                                 state.time / seconds_per_day));
  for (std::size_t i = 0; i < nodes; ++i) {
    if (!std::isfinite(state.settled[i])) state.settled[i] = 0;
    if (state.is_wet[i] != 1) std::tie(state.levels[i], state.u[i], state.v[i]) = std::tuple(mesh.bed[i], 0., 0.);
    if (!(std::abs(state.levels[i]) + std::abs(state.u[i]) + std::abs(state.v[i]) < 1e5))
      throw InputError({path.string()}, fmt::format("node {} has no sound water. Use a hot start from before the run "
                                                    "broke down.",
                                                    mesh.labels[i]));
  }
  hot_start = std::move(static_cast<HotStart &>(state));
}

} // namespace shoal
