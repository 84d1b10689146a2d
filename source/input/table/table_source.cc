// A table as a field: a series in time, a profile, scattered points, or points at several times.

#include "input/coordinates/georeference.h"
#include "input/field/file_notes.h"
#include "input/field/file_sources.h"
#include "input/field/timeline.h"
#include "input/field/voids.h"
#include "input/table/table.h"
#include "input/table/table_text.h"
#include "input/text/conversion.h"
#include "input/text/units.h"
#include <shoal/base/log.h>
#include <shoal/base/text.h>

#include <fmt/core.h>

#include <algorithm>

namespace shoal {
namespace {

/// Linear for half a spacing beyond each end, which suits data at cell centres, and level after that.
Field::Source profile_source(std::vector<double> xs, std::vector<double> values, const std::string &file, bool wraps) {
  if (const std::size_t n = xs.size(); n > 1)
    for (std::vector<double> *list : {&xs, &values}) {
      list->push_back(1.5 * (*list)[n - 1] - 0.5 * (*list)[n - 2]);
      list->insert(list->begin(), 1.5 * (*list)[0] - 0.5 * (*list)[1]);
    }
  const double margin = 1e-6 * (xs.back() - xs.front());
  const std::string warning = file + ": the mesh reaches beyond this profile, where its end values are held.";
  return {[=](Vec2 point, double /*time*/) {
    const double x = wraps ? longitude_near(point.x, (xs.front() + xs.back()) / 2) : point.x;
    if (x < xs.front() - margin || x > xs.back() + margin) log::warn(warning);
    return interpolate(xs, values, x);
  }};
}

/// Points far from the mesh are in other coordinates. Those beside it may be meant for its boundary, but not as its
/// bed.
void require_points_near_mesh(const std::vector<Vec2> &points, bool is_uniform, const Location &where,
                              const FieldContext &context) {
  Extent extent;
  for (const Vec2 point : points) extent.enclose(point);
  if (context.has_fallback) return require_overlap(extent, nullptr, where, context);
  const Vec2 low = extent.lower;
  const Vec2 high = extent.upper;
  context.files->extent_checks.emplace_back([=, is_bed = context.is_bed(), wraps = context.is_geographic,
                                             is_extended = notes_of(context).is_extended](Vec2 lower, Vec2 upper) {
    const Vec2 centre = 0.5 * (lower + upper);
    const Vec2 shift{wraps ? longitude_near(centre.x, (low.x + high.x) / 2) - centre.x : 0, 0};
    const Vec2 before = low - lower - shift;
    const Vec2 after = upper + shift - high;
    const Vec2 size = upper - lower;
    const double gap = norm(
        {std::max({0., before.x - size.x, after.x - size.x}), std::max({0., before.y - size.y, after.y - size.y})});
    const std::string spans =
        fmt::format("they span ({:.8g}, {:.8g}) to ({:.8g}, {:.8g}), and the mesh ({:.8g}, {:.8g}) to ({:.8g}, {:.8g})",
                    low.x, low.y, high.x, high.y, lower.x, lower.y, upper.x, upper.y);
    const double spread = norm(high - low);
    if (!is_uniform && gap > (is_bed ? std::min(spread, norm(size)) : std::max(spread, norm(size))))
      throw InputError(where, "the points do not cover the mesh: " + spans + ". Give them in the mesh's coordinates.");
    const bool falls_short =
        is_bed ? gap > 0 || std::max({before.x, before.y, after.x, after.y}) > 0.5 * spread : gap > norm(size);
    if (falls_short && !is_uniform && !is_extended)
      throw InputError(where, "the points do not cover the mesh: " + spans +
                                  ". Add 'else' and a field for the rest, or "
                                  "'with extended' to use the nearest of them there.");
  });
}

/// True if the column's title says that it is a longitude.
bool has_degrees(const Table &table, std::size_t x) {
  return folded(table.title(x)).starts_with("lon") || lower_case(table.unit(x)).starts_with("deg");
}

/// The table's own system; null if it states none.
Crs::Pointer crs_of(const Location &file, const FieldContext &context) {
  return Crs::of_file(Crs::beside(file.file, context), file, context);
}

class TableField {
public:
  TableField(const Path &path, const std::string &name, const Location &cited, const FieldContext &context)
      : table(path, cited, {"t", "x"}), context(context), file{path.string()} {
    for (std::size_t c = 0; c < table.n_columns() && !t; ++c)
      if (table.name(c) == "t") t = c;
    find_place();
    column = name.empty() ? only_value_column(cited) : table.column(name);
  }

  Field::Source source() const {
    if (is_station || (!x && t == 0)) return series();
    if (!x) return profile();
    const std::vector<Vec2> points = table_points(table, *x, y, context);
    // The dates of soundings are no axis.
    const auto n_times = static_cast<std::size_t>(std::count(points.begin(), points.end(), points[0]));
    if (!t || context.is_bed() || (*t > 0 && (n_times == 1 || points.size() % n_times != 0))) {
      const std::vector<double> all = values();
      require_points_near_mesh(points, std::equal(all.begin() + 1, all.end(), all.begin()), file, context);
      return scattered_source(points, all, context.is_angle, context.is_geographic);
    }
    return moving_points(points);
  }

private:
  /// x and y stand side by side, first or after the time.
  void find_place() {
    for (std::size_t c = 0; c + 1 < table.n_columns() && !x && table.n_columns() > (t == 0 ? 3 : 2); ++c) {
      if (table.name(c) == "x" && table.name(c + 1) == "y") std::tie(x, y) = std::pair(c, c + 1);
      if (table.name(c) == "y" && table.name(c + 1) == "x") std::tie(x, y) = std::pair(c + 1, c);
    }
    if (!x || !t || context.is_bed()) return;
    // A station's rows repeat its position, and a buoy's drift about it.
    bool is_fixed = true;
    bool has_one_row_a_time = true;
    for (std::size_t row = 1; row < table.n_rows(); ++row) {
      is_fixed = is_fixed && table.text(row, *x) == table.text(0, *x) && table.text(row, y) == table.text(0, y);
      has_one_row_a_time = has_one_row_a_time && table.text(row, *t) != table.text(row - 1, *t);
    }
    is_station = is_fixed || (*t == 0 && *x != 1 && has_one_row_a_time);
  }

  std::size_t only_value_column(const Location &cited) const {
    std::vector<std::size_t> candidates;
    for (std::size_t c = 1; c < table.n_columns(); ++c)
      if (!x || (c != *x && c != y)) candidates.push_back(c);
    if (candidates.size() > 1) std::erase_if(candidates, [&](std::size_t c) { return !table.holds_values(c); });
    if (candidates.size() == 1) return candidates[0];
    // The names that NOAA, the USGS and Copernicus give to a measured level, beside predictions and flags.
    for (const char *name : {"water level", "verified", "preliminary", "gage height", "00065", "slev", "value"})
      if (const auto found = context.meaning == FieldContext::Meaning::level ? table.find(name) : std::nullopt)
        for (std::size_t row = 0; row < table.n_rows(); ++row)
          if (!table.is_gap(row, *found)) return *found;
    if (candidates.empty()) throw InputError(table.location(0), "the table has no column of numbers to take. Add one.");
    std::vector<std::string> titles;
    for (const std::size_t c : candidates) titles.push_back(table.title(c));
    throw InputError(cited, "the table has several columns of values (" + join(titles) +
                                "). Pick one with file:PATH[column].");
  }

  [[noreturn]] void fail_at_gap(std::size_t row) const {
    table.number(row, column);
    throw InputError(table.location(row),
                     fmt::format("'{}' in column '{}' is a mark for a missing value. Fill it in, or delete the row.",
                                 table.text(row, column), table.title(column)));
  }

  /// In the field's unit, with NaN in the gaps.
  std::vector<double> values_and_gaps(bool are_totals = false) const {
    std::vector<double> all(table.n_rows());
    const bool has_classes = !notes_of(context).classes.empty();
    for (std::size_t row = 0; row < all.size(); ++row)
      all[row] = table.is_gap(row, column) ? not_a_number : has_classes ? 0 : table.number(row, column);
    const Conversion conversion({.name = table.name(column),
                                 .unit = table.stated_unit(column),
                                 .crs = x ? crs_of(file, context) : nullptr,
                                 .is_total = are_totals,
                                 .sample = [&] { return all; }},
                                context);
    const std::vector<double> voids = VoidFinder(context, conversion.factor, file)(all);
    for (std::size_t row = 0; row < all.size(); ++row)
      if (std::isnan(all[row]) || std::ranges::count(voids, all[row]) > 0) all[row] = not_a_number;
      else all[row] = has_classes ? conversion.of_class(table.text(row, column)) : conversion(all[row]);
    return all;
  }

  std::vector<double> values(bool are_totals = false) const {
    std::vector<double> all = values_and_gaps(are_totals);
    for (std::size_t row = 0; row < all.size(); ++row)
      if (std::isnan(all[row])) fail_at_gap(row);
    return all;
  }

  Field::Source profile() const {
    std::vector<double> all = values();
    for (std::size_t row = 1; context.is_angle && row < all.size(); ++row)
      all[row] = all[row - 1] + std::remainder(all[row] - all[row - 1], 360);
    const std::vector<double> xs = table.coordinates(0, context.is_geographic);
    table.require_increasing(xs);
    return profile_source(xs, all, file.file, context.is_geographic);
  }

  /// The row to name if the times do not cover the run.
  Location end_that_lacks(const std::vector<double> &times) const {
    return table.location(times.front() > context.start_time ? 0 : table.n_rows() - 1);
  }

  RecordTimes record_times(const std::vector<double> &times) const {
    RecordTimes records = RecordTimes::at_instants(times);
    // The USGS's statistic 00003 is the mean of a day, which has that day's date.
    if (const std::string &title = table.title(column);
        title.ends_with("_00003") && !UsgsSeries(title, {}).code.empty()) {
      for (RecordTimes::Period &period : records.periods) period.to += seconds_per_day;
      records.statistic = RecordTimes::Statistic::mean;
    }
    records.settle(table.stated_unit(column).text, file, context);
    return records;
  }

  /// A time that comes twice is a jump.
  void require_jumps(const std::vector<double> &times, const std::vector<double> &all) const {
    bool is_two_series = times.size() >= 4 && times.size() % 2 == 0;
    bool has_slope = false;
    for (std::size_t row = 1; row < times.size(); ++row) {
      if (row > 1 && times[row] == times[row - 2] && all[row - 1] != all[row - 2] && all[row - 1] != all[row])
        throw InputError(table.location(row),
                         "this time comes a third time, where a jump has two rows. Keep the rows of one series.");
      if (row % 2 == 1) is_two_series = is_two_series && times[row] == times[row - 1] && all[row] != all[row - 1];
      else has_slope = has_slope || all[row] != all[row - 1];
    }
    if (is_two_series && has_slope && !notes_of(context).has_jumps)
      throw InputError(file, "every time comes twice. If these are two series, keep one. If they are jumps, add 'with "
                             "jumps' after the file's name.");
  }

  Field::Source series() const {
    const std::vector<double> times = table.times(context.start_date, notes_of(context).zone);
    const RecordTimes records = record_times(times);
    const std::vector<double> all = values_and_gaps(records.statistic == RecordTimes::Statistic::total);
    require_jumps(times, all);
    return series_in_time(Timeline(records, file, context), all, context, end_that_lacks(times),
                          [&](std::size_t row) { fail_at_gap(row); });
  }

  /// Every time lists the same points.
  Field::Source moving_points(std::vector<Vec2> points) const {
    const std::vector<double> row_times = table.times(context.start_date, notes_of(context).zone);
    auto n = static_cast<std::size_t>(std::count(row_times.begin(), row_times.end(), row_times[0]));
    // A jump at the first time lists the points twice.
    if (n % 2 == 0 && std::equal(points.begin(), points.begin() + n / 2, points.begin() + n / 2)) n /= 2;
    std::vector<double> times;
    for (std::size_t row = 0; row < points.size(); ++row) {
      if (row % n == 0) times.push_back(row_times[row]);
      if (row_times[row] != times.back() || points[row] != points[row % n] || points.size() % n != 0)
        throw InputError(table.location(row),
                         "this row is out of order. List the same points, in the same order, for each rising time.");
    }
    const RecordTimes records = record_times(times);
    const Timeline line(records, file, context);
    const std::vector<double> all = values(records.statistic == RecordTimes::Statistic::total);
    points.resize(n);
    require_points_near_mesh(points, n == 1, file, context);
    // One interpolant at a time is built, since a run moves through the times in order.
    auto frames = std::make_shared<std::map<std::size_t, Field::Source>>();
    const auto frame = [=, is_angle = context.is_angle,
                        wraps = context.is_geographic](std::size_t corner) -> const Field::Source & {
      const std::size_t k = line.piece_at[corner];
      if (!frames->contains(k)) {
        std::erase_if(*frames, [k](const auto &entry) { return entry.first + 2 < k; });
        std::vector<double> own(n);
        for (const auto [record, weight] : line.pieces[k])
          for (std::size_t i = 0; i < n; ++i) own[i] += weight * all[record * n + i];
        (*frames)[k] = scattered_source(points, own, is_angle, wraps);
      }
      return frames->at(k);
    };
    const auto value = [=](std::size_t k, Vec2 point) { return frame(k).value(point, 0); };
    const auto value_or_gap = [=](std::size_t k, Vec2 point) { return frame(k).value_or_gap(point, 0); };
    Field::Source source = records_source(line.times, value, context.is_angle);
    source.value_or_gap = records_source(line.times, value_or_gap, context.is_angle).value;
    return bounded_in_time(source, context, end_that_lacks(times));
  }

  const Table table;
  const FieldContext &context;
  const Location file;
  /// Columns.
  std::optional<std::size_t> t, x;
  std::size_t y = 0, column = 0;
  bool is_station = false;
};

} // namespace

std::vector<Vec2> table_points(const Table &table, std::size_t x, std::size_t y, const FieldContext &context) {
  const Location file{table.location(0).file};
  Crs::Pointer own = crs_of(file, context);
  const bool says_degrees = has_degrees(table, x) && notes_of(context).crs.empty();
  if (says_degrees && own && !own->is_geographic()) own = nullptr;
  // A unit in the title has been converted.
  if (own && own->unit() != 1 && states_unit(table.unit(x))) own = own->in_metres();
  const Coordinates coordinates = own            ? Coordinates{own, own->is_geographic()}
                                  : says_degrees ? Coordinates{nullptr, true}
                                                 : Coordinates{context.crs, context.is_geographic};
  const std::vector<double> xs = table.coordinates(x, coordinates.in_degrees);
  const std::vector<double> ys = table.coordinates(y, coordinates.in_degrees);
  const Georeference georeference(coordinates, file, context);
  std::vector<Vec2> points(xs.size());
  for (std::size_t row = 0; row < points.size(); ++row) {
    points[row] = georeference.to_mesh({xs[row], ys[row]});
    if (std::isnan(points[row].x))
      throw InputError(table.location(row), "this point has no place in the mesh's coordinate system. Check it, and "
                                            "the titles of its columns.");
  }
  return points;
}

Field::Source table_source(const Path &path, const std::string &column, const Location &cited,
                           const FieldContext &context) {
  return TableField(path, column, cited, context).source();
}

} // namespace shoal
