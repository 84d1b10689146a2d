#include <shoal/base/text.h>
#include <shoal/input/dates.h>
#include <shoal/input/grib_file.h>
#include <shoal/physics/weather/grid_series.h>

#include <set>

namespace shoal {
namespace {

/// The messages of the first of these quantities that the file has, by date. A name is an element, or element:level.
std::map<double, std::size_t> messages_of(const GribFile &file, std::string_view names) {
  std::map<double, std::size_t> found;
  for (const std::string_view name : words(names)) {
    for (std::size_t m = 0; m < file.messages.size(); ++m)
      if (const auto &[element, level, date] = file.messages[m];
          lower_case(name) == lower_case(element) || lower_case(name) == lower_case(element + ":" + level))
        found.emplace(date, m);
    if (!found.empty()) break;
  }
  return found;
}

[[noreturn]] void fail_for_lack(const GribFile &file, const Path &path, const std::string &what) {
  std::set<std::string> held;
  for (const GribFile::Message &message : file.messages) held.insert(message.element + ":" + message.level);
  throw InputError({path.string()}, "no message is known as " + what +
                                        ". Add it, or name others in 'Variables'. The file has: " +
                                        join({held.begin(), held.end()}) + ".");
}

} // namespace

GridSeries grib_series(const GridFiles &files) {
  const std::array paths{files.wind, files.north_wind, files.pressure};
  const std::array<std::string, 3> meanings{"the wind to the east at 10 m", "the wind to the north at 10 m",
                                            "the pressure"};
  std::vector<std::string> names{"UGRD:10-HTGL 10U", "VGRD:10-HTGL 10V", "PRMSL MSLMA MSLET MSL PRES:0-MSL PRES:0-SFC"};
  if (!files.variables.empty()) names = files.variables;
  std::vector<std::shared_ptr<const GribFile>> sources;
  std::vector<std::map<double, std::size_t>> messages;
  for (std::size_t q = 0; q < names.size(); ++q) {
    const bool is_first_file = q > 0 && paths[q] == paths[0];
    sources.push_back(is_first_file ? sources[0] : std::make_shared<GribFile>(paths[q], files.cited));
    const auto own = messages_of(*sources[q], names[q]);
    if (own.empty() && q == 2 && is_first_file && files.variables.empty()) break;
    if (own.empty()) fail_for_lack(*sources[q], paths[q], meanings[q]);
    if (sources[q]->longitudes != sources[0]->longitudes || sources[q]->latitudes != sources[0]->latitudes)
      throw InputError({paths[q].string()}, "its grid is not that of " + paths[0].string() + ". Resample it to that.");
    messages.push_back(own);
  }
  GridSeries series;
  series.has_pressure = messages.size() == 3;
  std::vector<double> dates;
  for (const auto &[date, message] : messages[0]) {
    for (std::size_t q = 1; q < messages.size(); ++q)
      if (!messages[q].contains(date)) fail_for_lack(*sources[q], paths[q], meanings[q] + " at " + format_date(date));
    dates.push_back(date);
    series.times.push_back(files.needs_times ? files.time_of(date) : 0);
  }
  const GribFile &grid = *sources[0];
  const SharedLattice lattice = grid.is_projected
                                    ? curvilinear_lattice(grid.longitudes, grid.latitudes, grid.width, true)
                                    : rectangular_lattice(grid.longitudes, grid.latitudes, true);
  series.read = [=](std::size_t k) {
    const auto read = [&](std::size_t q) { return sources[q]->read(messages[q].at(dates[k])); };
    WeatherRecord record{lattice, read(0), read(1), messages.size() == 3 ? read(2) : std::vector<double>()};
    if (sources[0]->has_grid_vectors) turn_to_east(*lattice, record.u, record.v);
    return record;
  };
  return series;
}

} // namespace shoal
