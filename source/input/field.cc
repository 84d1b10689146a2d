#include <shoal/base/text.h>
#include <shoal/input/dates.h>
#include <shoal/input/field.h>
#include <shoal/input/formula.h>
#include <shoal/input/netcdf_reader.h>
#include <shoal/input/table.h>
#include <shoal/input/text_file.h>

#include <fmt/core.h>

#include <algorithm>

namespace shoal {
namespace {

std::string first_bytes(const Path &path) {
  std::string head(4096, '\0');
  std::ifstream file(path, std::ios::binary);
  head.resize(file.read(head.data(), static_cast<std::streamsize>(head.size())).gcount());
  return head;
}

bool has_control_bytes(const std::string &bytes) {
  return std::any_of(bytes.begin(), bytes.end(), [](unsigned char c) { return c < '\t'; });
}

/// GDAL keeps a raster's unit and packing beside it, in formats that have no room for them.
bool has_packing_beside(const Path &path) {
  const std::string text = first_bytes(path.string() + ".aux.xml");
  return text.find("<UnitType>") != std::string::npos || text.find("<Scale>") != std::string::npos ||
         text.find("<Offset>") != std::string::npos;
}

/// Picks the reader by what the file holds, whatever its name.
Field::Source file_source(std::string text, const Location &where, const FieldContext &context) {
  std::string part;
  if (const auto open = column_start(text); open < text.size()) {
    part = trimmed(text.substr(open + 1, text.size() - open - 2));
    text.resize(open);
  }
  const Path path = text;
  if (std::error_code ignored; std::filesystem::is_directory(path, ignored) && gdal_recognises(path))
    return gdal_raster_source(path, part, where, context);
  require_file(path, where);
  const std::string extension = lower_case(path.extension().string());
  // A pipe could not be read a second time.
  if (!std::filesystem::is_regular_file(path))
    throw InputError({text}, "this is not an ordinary file. Save the data to one.");
  if (extension == ".nc" || extension == ".nc4" || (NetcdfReader::recognises(path) && extension != ".bag")) {
    if (auto source = netcdf_source(path, part, where, context)) return *source;
    return gdal_raster_source(path, part, where, context);
  }
  const std::string head = first_bytes(path);
  const bool is_utf16 = head.starts_with("\xff\xfe") || head.starts_with("\xfe\xff");
  if (is_among(extension, ".tif .tiff .flt .bil .img .vrt") || has_packing_beside(path) ||
      (has_control_bytes(head) && !is_utf16 && gdal_recognises(path)))
    return gdal_raster_source(path, part, where, context);

  const std::string first_line = lower_case(trimmed(TextFile(path, where).need_line("a header")));
  if (!first_line.starts_with("ncols") && !first_line.starts_with("nrows")) {
    if (Table::recognises(path, {"t", "x"})) return table_source(path, part, where, context);
    if (!first_line.starts_with("xll") && !first_line.starts_with("cellsize") && gdal_recognises(path))
      return gdal_raster_source(path, part, where, context);
    if (extension != ".asc") return table_source(path, part, where, context);
  }
  if (!part.empty()) throw InputError(where, "an ASCII raster has no columns. Remove [" + part + "].");
  return ascii_raster_source(path, where, context);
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
  if (first <= context.start_time + margin && last >= context.end_time - margin) return;
  const std::string dates = context.start_date ? fmt::format(" By 'Start date', they run from {} to {}.",
                                                             format_date(*context.start_date + first),
                                                             format_date(*context.start_date + last))
                                               : "";
  throw InputError(
      where,
      fmt::format(
          "these data cover t = {:g} to {:g} s, but the run needs {:g} to {:g} s. Extend them, or shorten the run.{}",
          first, last, context.start_time, context.end_time, dates));
}

std::size_t column_start(const std::string &text) {
  if (!text.ends_with(']')) return text.size();
  int depth = 0;
  for (std::size_t at = text.size(); at-- > 0;)
    if (depth += text[at] == ']' ? 1 : text[at] == '[' ? -1 : 0; depth == 0) return at;
  return text.size();
}

Field::Source series_source(std::vector<double> times, std::vector<double> values, bool is_angle) {
  for (std::size_t k = 1; is_angle && k < values.size(); ++k)
    values[k] = values[k - 1] + std::remainder(values[k] - values[k - 1], 360);
  // A jump at the very start has no before.
  while (times.size() > 1 && times[0] == times[1]) {
    times.erase(times.begin());
    values.erase(values.begin());
  }
  return {[times, values](Vec2 /*point*/, double time) { return interpolate(times, values, time); }, false, true,
          times};
}

Field::Source records_source(const std::vector<double> &times, std::function<double(std::size_t, Vec2)> record,
                             bool is_angle) {
  return {[times, record = std::move(record), is_angle](Vec2 point, double time) {
            const auto next =
                static_cast<std::size_t>(std::upper_bound(times.begin(), times.end(), time) - times.begin());
            if (next == 0) return record(0, point);
            const double before = record(next - 1, point);
            // A record that has no weight is not read: it may lie past the end of the run, and have gaps.
            if (next == times.size() || time - times[next - 1] < 1e-9 * (times[next] - times[next - 1])) return before;
            const double rise = record(next, point) - before;
            return before + (time - times[next - 1]) / (times[next] - times[next - 1]) *
                                (is_angle ? std::remainder(rise, 360) : rise);
          },
          true, true, times};
}

} // namespace shoal
