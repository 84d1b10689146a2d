#include <shoal/base/log.h>
#include <shoal/base/text.h>
#include <shoal/input/file_sources.h>
#include <shoal/input/raster.h>
#include <shoal/input/spatial_index.h>
#include <shoal/input/units.h>
#include <shoal/input/vector_layer.h>
#include <shoal/input/voids.h>
#include <shoal/output/flood_maps.h>

#include <fmt/core.h>

namespace shoal {
namespace {

using Mark = FloodMapSettings::Mark;

/// A mark may be on a bank beyond the mesh, by this part of its diagonal.
constexpr double bank_margin = 0.1;

const std::vector<std::string> titles_of_names{"name", "mark", "id", "point", "station", "label", "site"};

/// Of the titles that hold numbers: the only one, or else the only one that sounds like a level.
std::size_t value_column(const std::vector<std::pair<std::size_t, std::string>> &numeric, const Location &file) {
  std::vector<std::string> titles;
  std::vector<std::size_t> levels;
  for (const auto &[column, title] : numeric) {
    titles.push_back(title);
    const std::string word = lower_case(title.substr(0, title.find_first_of(" _[(")));
    if (is_among(word, "level stage wse wsel")) levels.push_back(column);
  }
  if (numeric.size() == 1) return numeric[0].first;
  if (levels.size() == 1) return levels[0];
  throw InputError(file, numeric.empty() ? "the marks have no column of numbers. Add one called level, or depth."
                                         : "the marks have several columns of numbers (" + join(titles) +
                                               "). Pick one with file:PATH[column].");
}

/// Gives the title of the values, and in `factor` their unit in metres.
std::string read_table(const Path &path, const std::string &part, const Section &section, std::vector<Mark> &marks,
                       double &factor) {
  const Table table(path, section.where("Flood marks"), {"x"});
  const std::size_t x = table.column("x");
  const std::size_t y = table.column("y");
  std::optional<std::size_t> name;
  for (const std::string &title : titles_of_names) name = name ? name : table.find(title);
  std::vector<std::pair<std::size_t, std::string>> numeric;
  for (std::size_t c = 0; c < table.n_columns(); ++c)
    if (c != x && c != y && c != name && table.holds_values(c)) numeric.emplace_back(c, table.title(c));
  const std::size_t column = part.empty() ? value_column(numeric, {path.string()}) : table.column(part);
  const std::vector<Vec2> points = table_points(table, x, y, section.context());
  factor = table.factor(column, "m");
  for (std::size_t row = 0; row < points.size(); ++row)
    marks.push_back({name ? table.text(row, *name) : "", points[row],
                     table.is_gap(row, column) ? not_a_number : table.number(row, column)});
  return table.title(column);
}

std::string read_layer(const Path &path, const std::string &part, const Section &section, std::vector<Mark> &marks,
                       double &factor) {
  const VectorLayer layer(path, part, VectorLayer::Shape::point, section.where("Flood marks"), section.context());
  std::optional<std::size_t> name;
  for (const std::string &title : titles_of_names) name = name ? name : layer.find(title);
  std::vector<std::pair<std::size_t, std::string>> numeric;
  for (std::size_t a = 0; a < layer.attributes.size(); ++a)
    if (a != name && !is_among(lower_case(layer.attributes[a]), "fid objectid x y") &&
        std::ranges::any_of(layer.features,
                            [&](const auto &feature) { return to_number(feature.values[a]).has_value(); }))
      numeric.emplace_back(a, layer.attributes[a]);
  const std::size_t column = layer.chosen ? *layer.chosen : value_column(numeric, layer.file);
  factor = layer.unit(column).factor_to("m");
  for (const VectorLayer::Feature &feature : layer.features) {
    if (feature.points.size() != 1) layer.fail(feature, "is not one point. Give each mark as a point of its own.");
    marks.push_back(
        {name ? feature.values[*name] : "", feature.points[0], layer.number(feature, column).value_or(not_a_number)});
  }
  return layer.attributes[column];
}

} // namespace

FloodMapSettings::FloodMapSettings(const Section &section) {
  geotiff = section.flag(
      "GeoTIFF", false, "Writes max_depth.tif, max_elevation.tif, max_speed.tif, max_hazard.tif and arrival_time.tif.");
  pixel_size = section.only_if(geotiff, "'GeoTIFF' is false")
                   .optional_number("Pixel size", "auto", "Of the GeoTIFFs; by default that of the smaller cells [m].",
                                    positive);
  read_marks(section);
}

void FloodMapSettings::read_marks(const Section &section) {
  const std::string text =
      section
          .file("Flood marks", "Surveyed levels or depths to compare with the greatest in the "
                               "nearest wet cell: a table of name,x,y,level, or a layer of points.")
          .string();
  if (text.empty()) return;
  const auto [path, part] = path_and_part(text);
  const Location file{path.string()};
  const FieldContext &context = section.context();
  context.files->paths.push_back(path);
  double factor = 1;
  const std::string title = (holds_shapes(path, part) ? read_layer : read_table)(path, part, section, marks, factor);
  marks_are_depths = lower_case(title).find("depth") != std::string::npos;
  std::vector<double> values;
  Extent extent;
  for (Mark &mark : marks) {
    values.push_back(mark.value);
    extent.enclose(mark.point);
    if (mark.name.empty()) mark.name = std::to_string(values.size());
  }
  const std::vector<double> voids = VoidFinder(context, factor, file)(values);
  std::erase_if(marks, [&](const Mark &mark) {
    if (!std::isnan(mark.value) && std::ranges::count(voids, mark.value) == 0) return false;
    log::warn(file.prefix() + "the mark '" + mark.name + "' has no value for '" + title + "', and is left out.");
    return true;
  });
  if (marks.empty())
    throw InputError(file, "no mark has a value for '" + title + "'. Fill them in, or pick another column.");
  for (Mark &mark : marks) mark.value *= factor;
  require_overlap(extent, nullptr, file, context, bank_margin);
  context.files->extent_checks.emplace_back(
      [marks = marks, file, wraps = context.is_geographic](Vec2 lower, Vec2 upper) {
        const Extent near = box_round(lower, upper, bank_margin * norm(upper - lower));
        for (const auto &[name, place, value] : marks)
          if (const double x = wraps ? longitude_near(place.x, near.centre().x) : place.x;
              x < near.lower.x || x > near.upper.x || place.y < near.lower.y || place.y > near.upper.y)
            throw InputError(
                file, fmt::format("the mark '{}', at ({:.9g}, {:.9g}), is far from the mesh. Correct it, or remove it.",
                                  name, place.x, place.y));
      });
}

} // namespace shoal
