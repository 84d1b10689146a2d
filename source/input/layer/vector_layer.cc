// Any layer that OGR reads.

#include "input/layer/vector_layer.h"
#include "base/confined.h"
#include "input/gdal.h"
#include "input/layer/ogr_shapes.h"
#include "input/table/table_text.h"
#include "input/text/text_file.h"
#include <shoal/base/text.h>

#include <cpl_string.h>
#include <fmt/core.h>
#include <ogr_api.h>

namespace shoal {
namespace {

using namespace ogr;
using Shape = VectorLayer::Shape;

Handle open_dataset(const Path &path, unsigned kind = GDAL_OF_VECTOR) {
  // The GML driver would write a file beside the user's, and fetch schemas.
  const std::array<const char *, 3> options{"@WRITE_GFS=NO", "@DOWNLOAD_SCHEMA=NO", nullptr};
  const std::string name = (lower_case(path.extension().string()) == ".zip" ? "/vsizip/" : "") + path.string();
  return open_with_gdal(name, kind, nullptr, options.data());
}

[[noreturn]] void fail_to_read(const Location &file) {
  throw InputError(file, fmt::format("cannot read this layer ({}). Export it again, with any files that go beside it.",
                                     trimmed(SHOAL_GDAL(CPLGetLastErrorMsg)())));
}

std::optional<std::size_t> position(const std::vector<std::string> &names, const std::string &name) {
  auto found = std::ranges::find(names, name);
  if (found == names.end()) found = std::ranges::find(names, folded(name), folded);
  return found == names.end() ? std::nullopt : std::optional<std::size_t>(found - names.begin());
}

struct Layer {
  OGRLayerH handle;
  std::string name;
  std::vector<std::string> attributes;

  bool may_hold(Shape shape) const {
    const auto type = SHOAL_GDAL(OGR_GT_Flatten)(SHOAL_GDAL(OGR_GT_GetLinear)(SHOAL_GDAL(OGR_L_GetGeomType)(handle)));
    if (type == wkbPoint || type == wkbMultiPoint) return shape == Shape::point;
    if (type == wkbLineString || type == wkbMultiLineString) return shape == Shape::line;
    return (type != wkbPolygon && type != wkbMultiPolygon) || shape == Shape::polygon;
  }
};

/// Those that have shapes.
std::vector<Layer> layers_of(const Handle &dataset) {
  std::vector<Layer> layers;
  for (int k = 0; dataset && k < SHOAL_GDAL(GDALDatasetGetLayerCount)(dataset.get()); ++k) {
    OGRLayerH handle = SHOAL_GDAL(GDALDatasetGetLayer)(dataset.get(), k);
    if (handle == nullptr || SHOAL_GDAL(OGR_L_GetGeomType)(handle) == wkbNone) continue;
    layers.push_back({handle, text_of(SHOAL_GDAL(OGR_L_GetName)(handle)), {}});
    OGRFeatureDefnH form = SHOAL_GDAL(OGR_L_GetLayerDefn)(handle);
    for (int a = 0; a < SHOAL_GDAL(OGR_FD_GetFieldCount)(form); ++a)
      layers.back().attributes.push_back(
          text_of(SHOAL_GDAL(OGR_Fld_GetNameRef)(SHOAL_GDAL(OGR_FD_GetFieldDefn)(form, a))));
  }
  return layers;
}

struct Choice {
  Layer layer;
  std::optional<std::size_t> attribute;
};

/// Each way to read `part`. A lone layer is named after its file, so there an attribute of that name comes first.
std::vector<Choice> choices(const std::vector<Layer> &layers, const std::string &part) {
  std::vector<Choice> by_layer;
  std::vector<Choice> by_attribute;
  const std::size_t colon = std::min(part.find(':'), part.size());
  for (const Layer &layer : layers) {
    if (part.empty() || folded(part) == folded(layer.name)) by_layer.push_back({layer, {}});
    auto attribute = position(layer.attributes, part);
    if (!attribute && colon < part.size() && folded(part.substr(0, colon)) == folded(layer.name))
      attribute = position(layer.attributes, std::string(trimmed(part.substr(colon + 1))));
    if (attribute && !part.empty()) by_attribute.push_back({layer, attribute});
  }
  return by_layer.empty() || (layers.size() == 1 && !by_attribute.empty()) ? by_attribute : by_layer;
}

Choice choose(const std::vector<Layer> &layers, const std::string &part, Shape wanted, const Location &file) {
  if (layers.empty()) throw InputError(file, "this file has no layer of shapes. Export one from your GIS.");
  std::vector<Choice> found = choices(layers, part);
  const bool is_known = !found.empty();
  if (found.size() > 1) std::erase_if(found, [&](const Choice &choice) { return !choice.layer.may_hold(wanted); });
  if (found.size() == 1) return found[0];
  if (const auto &names = layers[0].attributes; layers.size() == 1)
    throw InputError(file,
                     "the layer has no attribute '" + part + "'." + did_you_mean(part, names) +
                         (names.empty() ? " It has none: remove the brackets." : " It has: " + join(names) + "."));
  std::vector<std::string> listed;
  for (const Layer &layer : layers)
    listed.push_back(layer.name + (layer.attributes.empty() ? "" : " (" + join(layer.attributes) + ")"));
  throw InputError(
      file, (is_known ? "it has several layers" : "it has no layer or attribute '" + part + "'") +
                ". Pick one with file:PATH[layer] or file:PATH[layer:attribute]. It has: " + join(listed, "; ") + ".");
}

VectorLayer::Feature feature_of(OGRFeatureH row, std::size_t n_attributes) {
  VectorLayer::Feature feature{SHOAL_GDAL(OGR_F_GetFID)(row)};
  for (int a = 0; a < static_cast<int>(n_attributes); ++a)
    feature.values.emplace_back(
        SHOAL_GDAL(OGR_F_IsFieldSetAndNotNull)(row, a) == 0 ? "" : trimmed(SHOAL_GDAL(OGR_F_GetFieldAsString)(row, a)));
  add_shapes(SHOAL_GDAL(OGR_F_GetGeometryRef)(row), feature);
  return feature;
}

/// The loops on the two sides of a repeated vertex of the outer ring turn opposite ways at a crossing, as they do round
/// a hole; but neither then lies in the other's bounding box.
bool crosses_at_a_vertex(const VectorLayer::Polygon &polygon) {
  const VectorLayer::Line &ring = polygon[0];
  std::map<std::pair<double, double>, std::size_t> seen;
  for (std::size_t last = 0; last + 1 < ring.size(); ++last) {
    const std::size_t first = seen.emplace(std::pair(ring[last].x, ring[last].y), last).first->second;
    if (first == last) continue;
    std::array<Extent, 3> boxes;
    std::array<double, 2> areas{};
    for (std::size_t k = 0; k + 1 < ring.size(); ++k) {
      const std::size_t loop = k >= first && k < last ? 1 : 0;
      areas[loop] += cross(ring[k] - ring[first], ring[k + 1] - ring[first]);
      boxes[loop].enclose(ring[k]);
      boxes[2].enclose(ring[k]);
    }
    if (areas[0] * areas[1] < 0 && boxes[0].size() != boxes[2].size() && boxes[1].size() != boxes[2].size())
      return true;
  }
  return false;
}

template <typename Use> void for_points(VectorLayer::Feature &feature, const Use &use) {
  std::ranges::for_each(feature.points, use);
  for (auto &line : feature.lines) std::ranges::for_each(line, use);
  for (auto &polygon : feature.polygons)
    for (auto &ring : polygon) std::ranges::for_each(ring, use);
}

} // namespace

VectorLayer::VectorLayer(const Path &path, const std::string &part, Shape wanted, const Location &cited,
                         const FieldContext &context)
    : file{path.string()} {
  if (std::error_code ignored; !std::filesystem::is_directory(path, ignored)) require_file(path, cited);
  require_gdal(cited, "this layer");
  confined([&] { read(path, part, wanted, context); });
  crs = Crs::of_file(crs ? crs : Crs::beside(path, context), file, context);
  move_to_mesh(context);
}

void VectorLayer::read(const Path &path, const std::string &part, Shape wanted, const FieldContext &context) {
  const Handle dataset = open_dataset(path);
  if (!dataset) fail_to_read(file);
  char **list = SHOAL_GDAL(GDALGetFileList)(dataset.get());
  for (char **name = list; name != nullptr && *name != nullptr && context.files; ++name)
    context.files->paths.emplace_back(*name);
  SHOAL_GDAL(CSLDestroy)(list);

  const std::vector<Layer> layers = layers_of(dataset);
  const auto [layer, attribute] = choose(layers, part, wanted, file);
  if (layers.size() > 1) file.file += "[" + layer.name + "]";
  attributes = layer.attributes;
  chosen = attribute;
  crs = Crs::from_handle(SHOAL_GDAL(OGR_L_GetSpatialRef)(layer.handle));
  SHOAL_GDAL(CPLErrorReset)();
  while (OGRFeatureH next = SHOAL_GDAL(OGR_L_GetNextFeature)(layer.handle))
    features.push_back(feature_of(Handle(next, SHOAL_GDAL(OGR_F_Destroy)).get(), attributes.size()));
  if (SHOAL_GDAL(CPLGetLastErrorType)() == CE_Failure) fail_to_read(file);
  // A spreadsheet's blank rows.
  std::erase_if(features, [](const Feature &own) {
    return own.points.empty() && own.lines.empty() && own.polygons.empty() &&
           std::ranges::all_of(own.values, [](const std::string &value) { return trimmed(value).empty(); });
  });
}

void VectorLayer::move_to_mesh(const FieldContext &context) {
  for (Feature &feature : features) for_points(feature, [&](Vec2 point) { extent.enclose(point); });
  // GeoJSON is in WGS 84 unless it says otherwise, but people write metres in it, and converters keep the claim.
  if (crs && crs->is_geographic() && !fits_degrees(extent)) crs = nullptr;
  const Transformation to_mesh = Reprojection(crs, file, context).to_mesh;
  // Points are rounded to a micrometre, so that a transformation's round-off leaves no trace in the results.
  const bool is_projected = context.crs && !context.crs->is_geographic();
  extent = {};
  for (Feature &feature : features)
    for_points(feature, [&](Vec2 &point) {
      const Vec2 own = std::exchange(point, to_mesh ? to_mesh(point) : point);
      if (!std::isfinite(point.x + point.y))
        fail(feature, fmt::format("has the point ({:.8g}, {:.8g}), which has no place in the mesh's coordinates. Check "
                                  "the layer's coordinate system, and that x comes before y.",
                                  own.x, own.y));
      if (is_projected) point = Vec2{std::round(1e6 * point.x), std::round(1e6 * point.y)} / 1e6;
      extent.enclose(point);
    });
}

bool VectorLayer::recognises(const Path &path, const std::string &part) {
  if (!start_gdal()) return false;
  bool is_layer = false;
  confined([&] {
    const Handle dataset = open_dataset(path);
    const std::vector<Layer> layers = layers_of(dataset);
    is_layer =
        !layers.empty() && ((!part.empty() && !choices(layers, part).empty()) || !open_dataset(path, GDAL_OF_RASTER));
  });
  return is_layer;
}

std::optional<std::size_t> VectorLayer::find(const std::string &name) const { return position(attributes, name); }

std::vector<std::string> VectorLayer::feature_names() const {
  std::optional<std::size_t> name = chosen;
  for (const char *title : {"name", "id", "label"}) name = name ? name : find(title);
  std::map<std::string, int> counts;
  for (const Feature &feature : features) ++counts[name ? folded(feature.values[*name]) : ""];
  std::vector<std::string> names;
  for (const Feature &feature : features) {
    const std::string own(name ? trimmed(feature.values[*name]) : "");
    names.push_back(own.empty()               ? std::to_string(feature.id)
                    : counts[folded(own)] > 1 ? fmt::format("{}_{}", own, feature.id)
                                              : own);
    // A name that was made up may be another feature's own.
    while (names.back() != own && counts[folded(names.back())]++ > 0) names.back() += fmt::format("_{}", feature.id);
  }
  return names;
}

StatedUnit VectorLayer::unit(std::size_t attribute) const {
  const std::string &name = attributes[attribute];
  const ColumnTitle title(name);
  return {title.unit, "'" + name + "'", file, true};
}

std::vector<std::size_t> VectorLayer::numeric_attributes() const {
  std::vector<std::size_t> found;
  for (std::size_t a = 0; a < attributes.size(); ++a) {
    const std::string name = replaced(folded(attributes[a]), " ", "_");
    if (!is_among(name, "id fid gid objectid x y shape_area shape_leng shape_length") && !name.ends_with("_id") &&
        std::ranges::any_of(features, [&](const Feature &feature) {
          return to_number(replaced(feature.values[a], ",", ".")).has_value();
        }))
      found.push_back(a);
  }
  return found;
}

bool VectorLayer::is_null(const std::string &text) {
  return text.empty() || is_among(lower_case(text), "null nan na n/a -");
}

std::optional<double> VectorLayer::number(const Feature &feature, std::size_t attribute) const {
  const std::string &text = feature.values[attribute];
  if (is_null(text)) return std::nullopt;
  if (const auto value = to_number(text)) return value;
  // A decimal comma, unless it may mark thousands.
  const std::size_t comma = text.find(',');
  if (const auto value = to_number(replaced(text, ",", "."));
      value && (text.size() - comma != 4 || std::abs(*value) < 1))
    return value;
  fail(feature, "has '" + text + "' for '" + attributes[attribute] +
                    "', which is not a number. Correct it, or pick an attribute that holds numbers.");
}

void VectorLayer::fail(const Feature &feature, const std::string &message) const {
  const auto name = find("name");
  const bool is_named = name && !feature.values[*name].empty();
  throw InputError(
      file, fmt::format("feature {}{} {}", feature.id, is_named ? " ('" + feature.values[*name] + "')" : "", message));
}

void VectorLayer::require_valid_polygons(const Extent &region) const {
  for (const Feature &feature : features)
    for (const Polygon &polygon : feature.polygons) {
      Extent own;
      for (const Vec2 point : polygon[0]) own.enclose(point);
      if (own.upper.x < region.lower.x || own.lower.x > region.upper.x || own.upper.y < region.lower.y ||
          own.lower.y > region.upper.y)
        continue;
      SHOAL_GDAL(CPLErrorReset)();
      if (SHOAL_GDAL(OGR_G_IsValid)(geometry_of(polygon).get()) != 0) continue;
      const std::string cause = text_of(SHOAL_GDAL(CPLGetLastErrorMsg)());
      // A ring that only touches itself is ESRI's way to draw a hole at the edge.
      if (cause.starts_with("Ring Self-intersection") && !crosses_at_a_vertex(polygon)) continue;
      std::vector<double> place;
      for (const std::string_view word : words(cause))
        if (const auto number = to_number(word)) place.push_back(*number);
      const bool crosses = cause.find("Self-intersection") != std::string::npos;
      fail(feature, (crosses ? "is a polygon that crosses itself"
                             : "is no valid polygon: " + lower_case(cause.substr(0, cause.find(" at or near")))) +
                        (place.size() < 2 ? "" : fmt::format(" at ({:.9g}, {:.9g})", place[0], place[1])) +
                        ". Redraw it, or repair the layer with ogr2ogr -makevalid.");
    }
}

std::vector<VectorLayer::Polygon> VectorLayer::united() const {
  const auto destroy = SHOAL_GDAL(OGR_G_DestroyGeometry);
  const Handle all(SHOAL_GDAL(OGR_G_CreateGeometry)(wkbMultiPolygon), destroy);
  // Repairing turns a ring that touches itself into a ring and a hole.
  for (const Feature &feature : features)
    for (const Polygon &polygon : feature.polygons) {
      Feature repaired;
      add_shapes(Handle(SHOAL_GDAL(OGR_G_MakeValid)(geometry_of(polygon).get()), destroy).get(), repaired);
      for (const Polygon &piece : repaired.polygons) SHOAL_GDAL(OGR_G_AddGeometry)(all.get(), geometry_of(piece).get());
    }
  Feature whole;
  if (SHOAL_GDAL(OGR_G_IsEmpty)(all.get()) == 0)
    add_shapes(Handle(SHOAL_GDAL(OGR_G_UnionCascaded)(all.get()), destroy).get(), whole);
  return whole.polygons;
}

} // namespace shoal
