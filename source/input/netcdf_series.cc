// A CF variable (time, y, x), such as wind or pressure from a weather model. Two records are in memory at a time.

#include <shoal/base/text.h>
#include <shoal/input/dates.h>
#include <shoal/input/field.h>
#include <shoal/input/netcdf_reader.h>
#include <shoal/input/raster.h>

#include <algorithm>

namespace shoal {
namespace {

/// The factor that brings the variable to SI units.
double si_factor(const NetcdfReader &file, const std::string &variable) {
  const std::map<std::string, double> factors{{"hpa", 100},
                                              {"mb", 100},
                                              {"mbar", 100},
                                              {"millibar", 100},
                                              {"millibars", 100},
                                              {"kpa", 1000},
                                              {"knots", 1852. / 3600},
                                              {"knot", 1852. / 3600},
                                              {"kt", 1852. / 3600},
                                              {"km/h", 1 / 3.6},
                                              {"km h-1", 1 / 3.6},
                                              {"mm/h", 1e-3 / 3600},
                                              {"mm h-1", 1e-3 / 3600},
                                              {"mm s-1", 1e-3},
                                              {"kg m-2 s-1", 1e-3},
                                              {"cm", 0.01},
                                              {"ft", 0.3048}};
  const auto found = factors.find(lower_case(trimmed(file.text_attribute(variable, "units"))));
  return found == factors.end() ? 1 : found->second;
}

std::vector<double> run_times(const NetcdfReader &file, const std::string &axis, const FieldContext &context) {
  const std::string units = file.text_attribute(axis, "units");
  const auto since = units.find(" since ");
  const auto unit = seconds_in(units.substr(0, since));
  const auto origin = since == std::string::npos ? std::optional(0.) : to_date(units.substr(since + 7));
  const std::string calendar = lower_case(file.text_attribute(axis, "calendar"));
  if (!unit || !origin)
    file.fail("cannot read the time units '" + units + "'. Write them like 'hours since 2024-03-01 00:00:00'.");
  if (!calendar.empty() && calendar != "standard" && !calendar.ends_with("gregorian"))
    file.fail("the calendar '" + calendar + "' is not supported. Convert the times to the standard calendar.");
  if (since != std::string::npos && !context.start_date)
    file.fail("its times are dates (" + units + "). Set 'Start date' in the parameter file.");
  std::vector<double> times = file.read(axis);
  for (std::size_t k = 0; k < times.size(); ++k) {
    times[k] = *unit * times[k] + (since == std::string::npos ? 0 : *origin - *context.start_date);
    if (k > 0 && !(times[k] > times[k - 1]))
      file.fail("time record " + std::to_string(k + 1) + " is out of order. Sort the records.");
  }
  if (times.empty()) file.fail("there are no time records. Export the file again.");
  return times;
}

} // namespace

std::optional<Field::Source> netcdf_series_source(const Path &path, const std::string &variable, const Location &cited,
                                                  const FieldContext &context) {
  const auto file = std::make_shared<NetcdfReader>(path, cited);
  std::vector<std::string> candidates;
  for (const std::string &name : file->variables())
    if (variable.empty() ? file->dimensions(name).size() >= 3
                         : folded(name) == folded(variable) || file->text_attribute(name, "standard_name") == variable)
      candidates.push_back(name);
  if (candidates.size() > 1)
    throw InputError(cited,
                     "the file has several variables (" + join(candidates) + "). Pick one with file:PATH[variable].");
  if (candidates.empty() && variable.empty()) return std::nullopt;
  const std::string chosen = candidates.empty() ? variable : candidates[0];
  auto dimensions = file->dimensions(chosen);
  if (dimensions.size() < 3) return std::nullopt;
  if (dimensions.size() == 4 && dimensions[1].size == 1) dimensions.erase(dimensions.begin() + 1);
  const std::string second = lower_case(dimensions[1].name);
  if (dimensions.size() != 3 || second == "x" || second.starts_with("lon"))
    file->fail("'" + chosen + "' must have the dimensions (time, y, x). Select one level, or reorder them.");

  const std::vector<double> times = run_times(*file, dimensions[0].name, context);
  require_time_cover(times.front(), times.back(), context, {path.string()});
  const Raster blank{file->read(dimensions[2].name),
                     file->read(dimensions[1].name),
                     {},
                     context.is_angle,
                     lower_case(dimensions[2].name).starts_with("lon"),
                     {path.string()}};
  if (blank.xs.size() != dimensions[2].size || blank.ys.size() != dimensions[1].size || blank.xs.size() < 2 ||
      blank.ys.size() < 2)
    file->fail("'" + chosen +
               "' needs one-dimensional coordinates of two points or more. Resample it to a regular grid.");

  auto frames = std::make_shared<std::map<std::size_t, Raster>>();
  const auto frame = [=](std::size_t k) -> const Raster & {
    if (!frames->contains(k)) {
      std::erase_if(*frames, [k](const auto &entry) { return entry.first + 2 < k || entry.first > k + 2; });
      Raster &raster = (*frames)[k] = blank;
      raster.values = file->read(chosen, k);
      raster.where.file += " (" + chosen + ", record " + std::to_string(k + 1) + ")";
    }
    return frames->at(k);
  };
  const double factor = si_factor(*file, chosen);
  return Field::Source{[=](Vec2 point, double time) {
                         const auto next = static_cast<std::size_t>(
                             std::lower_bound(times.begin(), times.end() - 1, time) - times.begin());
                         if (next == 0) return factor * frame(0)(point);
                         const double weight = std::min(1., (time - times[next - 1]) / (times[next] - times[next - 1]));
                         return factor * ((1 - weight) * frame(next - 1)(point) + weight * frame(next)(point));
                       },
                       true, true, times};
}

} // namespace shoal
