#include <shoal/base/log.h>
#include <shoal/base/text.h>
#include <shoal/input/field.h>
#include <shoal/input/formula.h>
#include <shoal/input/table.h>
#include <shoal/input/text_file.h>

#include <fmt/core.h>

#include <algorithm>

namespace shoal {
namespace {

Field::Source file_source(std::string text, const Location &where, const FieldContext &context) {
  std::string part;
  if (const auto open = text.rfind('['); text.ends_with(']') && open != std::string::npos) {
    part = trimmed(text.substr(open + 1, text.size() - open - 2));
    text.resize(open);
  }
  const Path path = text;
  require_file(path, where);
  const std::string extension = lower_case(path.extension().string());
  if (extension == ".nc" || extension == ".nc4")
    if (auto series = netcdf_series_source(path, part, where, context)) return *series;
  for (const char *gdal_extension : {".nc", ".nc4", ".tif", ".tiff"})
    if (extension == gdal_extension) return gdal_raster_source(path, part, where, context);

  const std::string first_line = lower_case(trimmed(TextFile(path, where).need_line("a header")));
  if (extension != ".asc" && !first_line.starts_with("ncols") && !first_line.starts_with("nrows"))
    return table_source(path, part, where, context);
  if (!part.empty()) throw InputError(where, "an ASCII raster has no columns. Remove [" + part + "].");
  return ascii_raster_source(path, where, context);
}

std::size_t value_column(const Table &table, std::size_t first, const std::string &name, const Location &cited) {
  if (!name.empty()) return table.column(name);
  if (table.n_columns() == first + 1) return first;
  std::vector<std::string> titles;
  for (std::size_t c = first; c < table.n_columns(); ++c) titles.push_back(table.title(c));
  throw InputError(cited,
                   "the table has several columns of values (" + join(titles) + "). Pick one with file:PATH[column].");
}

/// Linear for half a spacing beyond each end, which suits data at cell centres, and level after that.
Field::Source profile_source(std::vector<double> xs, std::vector<double> values, const std::string &file) {
  if (const std::size_t n = xs.size(); n > 1)
    for (std::vector<double> *list : {&xs, &values}) {
      list->push_back(1.5 * (*list)[n - 1] - 0.5 * (*list)[n - 2]);
      list->insert(list->begin(), 1.5 * (*list)[0] - 0.5 * (*list)[1]);
    }
  const double margin = 1e-6 * (xs.back() - xs.front());
  const std::string warning = file + ": the mesh reaches beyond this profile, where its end values are held.";
  return {[=](Vec2 point, double /*time*/) {
    if (point.x < xs.front() - margin || point.x > xs.back() + margin) log::warn(warning);
    return interpolate(xs, values, point.x);
  }};
}

/// A table t, x, y, value in which every time lists the same points.
Field::Source moving_points_source(const Table &table, const std::vector<double> &values, const FieldContext &context) {
  const std::vector<double> row_times = table.numbers(0);
  const auto n_points = static_cast<std::size_t>(std::count(row_times.begin(), row_times.end(), row_times[0]));
  std::vector<Vec2> points;
  std::vector<double> times;
  for (std::size_t row = 0; row < table.n_rows(); ++row) {
    const Vec2 point{table.number(row, 1), table.number(row, 2)};
    if (row < n_points) points.push_back(point);
    const bool opens_time = row % n_points == 0;
    const bool in_order = opens_time ? times.empty() || row_times[row] > times.back() : row_times[row] == times.back();
    if (!in_order || point != points[row % n_points] || table.n_rows() % n_points != 0)
      throw InputError(table.location(row),
                       "this row is out of order. List the same points, in the same order, for each rising time.");
    if (opens_time) times.push_back(row_times[row]);
  }
  require_time_cover(times.front(), times.back(), context, table.location(table.n_rows() - 1));
  // One interpolant at a time is built, since a run moves through the times in order.
  auto frames = std::make_shared<std::map<std::size_t, Field::Source>>();
  const auto frame = [=](std::size_t k, Vec2 point) {
    if (!frames->contains(k)) {
      std::erase_if(*frames, [k](const auto &entry) { return entry.first + 2 < k; });
      (*frames)[k] =
          scattered_source(points, {&values[k * n_points], &values[k * n_points] + n_points}, context.is_angle);
    }
    return frames->at(k).value(point, 0);
  };
  return {[=](Vec2 point, double time) {
            const auto next =
                static_cast<std::size_t>(std::lower_bound(times.begin(), times.end() - 1, time) - times.begin());
            if (next == 0) return frame(0, point);
            const double weight = std::min(1., (time - times[next - 1]) / (times[next] - times[next - 1]));
            return (1 - weight) * frame(next - 1, point) + weight * frame(next, point);
          },
          true, true, times};
}

} // namespace

Field::Field(Source source, Location where, std::string name)
    : source(std::make_shared<Source>(std::move(source))), where(std::move(where)), name(std::move(name)) {}

Field Field::parse(const std::string &text, const Location &where, const std::string &name,
                   const FieldContext &context) {
  if (text.starts_with("file:")) return {file_source(text.substr(5), where, context), where, name};
  const Formula formula(text, {"x", "y", "t"}, context.constants, where);
  Field field({[formula](Vec2 point, double time) {
                 return formula({point.x, point.y, time});
               },
               formula.uses("x") || formula.uses("y"), formula.uses("t")},
              where, name);
  if (!field.varies_in_space() && !field.varies_in_time()) {
    field.constant = field.checked({});
    field.source.reset();
  }
  return field;
}

double Field::checked(Vec2 point, double time) const {
  const double value = (*this)(point, time);
  if (std::isfinite(value) && value >= least) return value;
  const std::string place = varies_in_space() ? fmt::format(" at ({:.8g}, {:.8g})", point.x, point.y) : "";
  throw InputError(
      where, fmt::format("'{}' is {}{}. {}", name, value, place,
                         value < least ? "It must not be negative."
                                       : "Look for a division by zero, or a root or logarithm of a negative number."));
}

Field Field::not_negative() const {
  Field field = *this;
  field.least = 0;
  if (!source) field.checked({});
  return field;
}

double interpolate(const std::vector<double> &xs, const std::vector<double> &ys, double x) {
  if (!(x > xs.front())) return ys.front();
  if (x >= xs.back()) return ys.back();
  const auto i = std::upper_bound(xs.begin(), xs.end(), x) - xs.begin();
  return ys[i - 1] + (x - xs[i - 1]) / (xs[i] - xs[i - 1]) * (ys[i] - ys[i - 1]);
}

void require_time_cover(double first, double last, const FieldContext &context, const Location &where) {
  const double margin = 1e-9 * context.end_time;
  if (first > margin || last < context.end_time - margin)
    throw InputError(
        where,
        fmt::format(
            "these data cover t = {:g} to {:g} s, but the run needs 0 to {:g} s. Extend them, or shorten the run.",
            first, last, context.end_time));
}

Field::Source table_source(const Path &path, const std::string &column, const Location &cited,
                           const FieldContext &context) {
  const Table table(path, cited, {"t", "x"});
  const bool in_time = table.name(0) == "t";
  const std::size_t x_column = in_time ? 1 : 0;
  const bool scattered =
      table.n_columns() > x_column + 2 && table.name(x_column) == "x" && table.name(x_column + 1) == "y";
  std::vector<double> values = table.numbers(value_column(table, scattered ? x_column + 2 : 1, column, cited));
  if (scattered && in_time) return moving_points_source(table, values, context);
  if (scattered) {
    std::vector<Vec2> points(table.n_rows());
    for (std::size_t row = 0; row < points.size(); ++row) points[row] = {table.number(row, 0), table.number(row, 1)};
    return scattered_source(points, values, context.is_angle);
  }
  for (std::size_t row = 1; context.is_angle && row < values.size(); ++row)
    values[row] = values[row - 1] + std::remainder(values[row] - values[row - 1], 360);
  if (!in_time) {
    const std::vector<double> xs = table.numbers(0);
    table.require_increasing(xs);
    return profile_source(xs, values, path.string());
  }
  const std::vector<double> times = table.times(context.start_date);
  require_time_cover(times.front(), times.back(), context, table.location(times.front() > 0 ? 0 : times.size() - 1));
  return {[times, values](Vec2 /*point*/, double time) { return interpolate(times, values, time); }, false, true,
          times};
}

} // namespace shoal
