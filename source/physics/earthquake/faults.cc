#include "physics/earthquake/faults.h"
#include "input/coordinates/georeference.h"
#include "input/field/file_notes.h"
#include "input/field/file_sources.h"
#include <shoal/base/text.h>
#include <shoal/input/parameters.h>
#include <shoal/mesh/metric.h>

#include <fmt/core.h>

#include <algorithm>

namespace shoal {
namespace {

/// A fault that breaks the surface is buried by this part of its width, since the formulas are singular on its trace.
constexpr double least_cover = 1e-7;

/// Metres east and north of `from`, such that the distance and the bearing are those of the great circle.
Vec2 on_great_circle(Vec2 from, Vec2 to) {
  const Vec2 apart = degree * (to - from);
  const double latitude = degree * from.y;
  const double parallel = std::cos(degree * to.y);
  const double versine = 2 * square(std::sin(apart.x / 2));
  const Vec2 heading{parallel * std::sin(apart.x), std::sin(apart.y) + std::sin(latitude) * parallel * versine};
  const double arc = std::atan2(norm(heading), std::cos(apart.y) - std::cos(latitude) * parallel * versine);
  return heading == Vec2{} ? heading : earth_radius * arc / norm(heading) * heading;
}

/// The columns of a table of faults.
class FaultTable {
public:
  FaultTable(const Path &path, const Location &cited) : table(path, cited, {"x"}), file{path.string()} {
    if (table.n_rows() == 0) throw InputError(file, "the table has no faults. Add a row for each.");
  }

  /// A title may end in its unit, as in depth_km.
  std::optional<std::size_t> find(const std::string &name) const {
    for (std::size_t column = 0; column < table.n_columns(); ++column)
      if (const std::string &own = table.name(column);
          !table.unit(column).empty() && own.substr(0, own.rfind(' ')) == name && !table.find(name))
        return column;
    return table.find(name);
  }

  std::vector<double> required(const std::string &name, const std::string &unit, Bounds bounds = {}) const {
    const std::optional<std::size_t> found = find(name);
    const std::size_t column = found ? *found : table.column(name);
    std::vector<double> values = table.numbers(column, unit);
    for (std::size_t row = 0; row < values.size(); ++row)
      if (values[row] < bounds.least || values[row] > bounds.most || (bounds.excludes_least && values[row] == 0))
        throw InputError(table.location(row), fmt::format("'{}' is {}, but must be {}. Correct it.",
                                                          table.title(column), table.text(row, column),
                                                          std::isfinite(bounds.most)
                                                              ? fmt::format("from {} to {}", bounds.least, bounds.most)
                                                          : bounds.excludes_least ? "above 0"
                                                                                  : "0 or above"));
    return values;
  }

  /// By the first of its names that the table has, or else 0.
  std::vector<double> optional(const std::vector<std::string> &names, const std::string &unit, Bounds bounds) const {
    for (const std::string &name : names)
      if (find(name)) return required(name, unit, bounds);
    return std::vector<double>(table.n_rows());
  }

  /// Other columns are ignored, but a time under another title must not be lost in silence.
  void require_known_times(const std::vector<std::string> &names) const {
    for (std::size_t column = 0; column < table.n_columns(); ++column) {
      const std::string &own = table.name(column);
      const bool is_like =
          own == "t0" || std::ranges::any_of(std::array{"time", "ris", "rupt", "onset", "duration"},
                                             [&](const char *part) { return own.find(part) != std::string::npos; });
      if (is_like && std::ranges::none_of(names, [&](const std::string &name) { return find(name) == column; }))
        throw InputError(file, "the column '" + table.title(column) +
                                   "' is not known. Call it 'time' or 'rise_time', or remove it.");
    }
  }

  const Table table;
  const Location file;
};

/// Fails once the mesh is known, if the faults would leave it as it is.
void require_effect(const FaultTable &rows, const std::vector<Fault> &faults, const FieldContext &context) {
  const std::vector<double> lengths = rows.required("length", "m");
  const std::vector<double> widths = rows.required("width", "m");
  const std::vector<double> depths = rows.required("depth", "m");
  const std::vector<double> slips = rows.required("slip", "m");
  const bool states_units = states_unit(rows.table.unit(*rows.find("length")));
  const Metric metric{context.is_geographic};
  context.files->extent_checks.emplace_back([=, file = rows.file](Vec2 lower, Vec2 upper) {
    // No rock holds this strain, and this many sizes away nothing is felt.
    constexpr double greatest_strain = 0.005;
    constexpr double farthest = 20;
    bool is_felt = false;
    for (std::size_t k = 0; k < faults.size(); ++k) {
      const double size = std::max(lengths[k], widths[k]);
      if (!states_units && std::abs(slips[k]) > greatest_strain * size &&
          farthest * size < norm(metric.displacement(lower, upper)))
        throw InputError(file, fmt::format("a fault of {:g} m by {:g} m cannot slip by {:g} m. If its lengths are in "
                                           "kilometres, say so in their titles, as in 'length [km]'.",
                                           lengths[k], widths[k], slips[k]));
      Vec2 place = faults[k].place;
      if (metric.geographic) place.x = longitude_near(place.x, (lower.x + upper.x) / 2);
      const Vec2 nearest{std::clamp(place.x, lower.x, upper.x), std::clamp(place.y, lower.y, upper.y)};
      is_felt = is_felt || norm(metric.displacement(place, nearest)) < farthest * (size + depths[k]);
    }
    if (!is_felt)
      throw InputError(file, fmt::format("the faults lie far from the mesh: the first is at ({:.8g}, {:.8g}), and the "
                                         "mesh spans ({:.8g}, {:.8g}) to ({:.8g}, {:.8g}). Check their coordinates.",
                                         faults[0].place.x, faults[0].place.y, lower.x, lower.y, upper.x, upper.y));
  });
}

} // namespace

double Fault::uplift(Vec2 point) const {
  const Vec2 offset = is_geographic ? on_great_circle(place, point) : point - place;
  return dislocation(in_own_axes + Vec2{dot(strike, offset), cross(strike, offset)})[2];
}

std::vector<Fault> read_faults(const std::string &file, const Location &cited, const FieldContext &context) {
  const NamedFile named(file, cited, context);
  if (!named.part.empty()) throw InputError(cited, "a table of faults is read whole. Remove [" + named.part + "].");
  const FaultTable rows(named.path, cited);
  const std::vector<Vec2> places =
      table_points(rows.table, rows.table.column("x"), rows.table.column("y"), named.context);
  const std::vector<double> depths = rows.required("depth", "m", not_negative);
  const std::vector<double> strikes = rows.required("strike", "degree", {-360, 360});
  const std::vector<double> dips = rows.required("dip", "degree", {0, 90});
  const std::vector<double> rakes = rows.required("rake", "degree", {-360, 360});
  const std::vector<double> lengths = rows.required("length", "m", positive);
  const std::vector<double> widths = rows.required("width", "m", positive);
  const std::vector<double> slips = rows.required("slip", "m");
  const std::vector<double> openings = rows.optional({"opening"}, "m", {});
  rows.require_known_times({"t", "rupture time", "rise time"});
  const std::vector<double> starts = rows.optional({"t", "rupture time"}, "s", not_negative);
  const std::vector<double> rise_times = rows.optional({"rise time"}, "s", not_negative);

  std::optional<Georeference> globe;
  if (context.is_on_earth() && !context.is_geographic) globe = Georeference::of_globe(rows.file, context);
  std::vector<Fault> faults;
  for (std::size_t k = 0; k < places.size(); ++k) {
    if (context.is_geographic && std::abs(places[k].y) >= 90)
      throw InputError(rows.table.location(k),
                       "the latitude is not between the poles. Check the order of the columns.");
    const double dip = dips[k] * degree;
    const double lower_edge = std::max(depths[k], least_cover * widths[k]) + widths[k] * std::sin(dip);
    const Dislocation::Slip slip{slips[k] * std::cos(rakes[k] * degree), slips[k] * std::sin(rakes[k] * degree),
                                 openings[k]};
    const Vec2 east = globe ? globe->x_axis(places[k]) : Vec2{1, 0};
    faults.push_back({.dislocation = {lengths[k], widths[k], lower_edge, dips[k], slip},
                      .place = places[k],
                      .in_own_axes = {lengths[k] / 2, widths[k] * std::cos(dip)},
                      .strike = from_axis(east, {std::sin(strikes[k] * degree), std::cos(strikes[k] * degree)}),
                      .is_geographic = context.is_geographic,
                      .start = starts[k],
                      .end = starts[k] + rise_times[k]});
  }
  require_effect(rows, faults, context);
  return faults;
}

} // namespace shoal
