// Fields that are made of polygons: a layer's attribute, and a .2dm mesh's material or elevation.

#include "geometry/spatial_index.h"
#include "input/field/file_sources.h"
#include "input/field/voids.h"
#include "input/grids/lattice.h"
#include "input/layer/sms_file.h"
#include "input/layer/vector_layer.h"
#include "input/text/conversion.h"
#include "input/text/units.h"
#include <shoal/base/log.h>
#include <shoal/base/text.h>

#include <fmt/core.h>

#include <unordered_map>

namespace shoal {
namespace {

/// A point this near an outline is on it, whatever a transformation has rounded [m].
constexpr double rounding = 2e-6;
/// A point that would be refused may be this far out, since degrees are often saved to six decimals [m].
constexpr double saved_precision = 0.1;

/// `value(k, point)` is that in polygon k.
Field::Source polygons_source(const std::vector<VectorLayer::Polygon> &polygons, const Extent &extent,
                              const std::function<double(Index, Vec2)> &value, const Location &file,
                              const FieldContext &context) {
  // In the mesh's coordinates, roughly.
  const double metre = context.is_geographic ? 1e-5 : 1;
  const auto within = [index = std::make_shared<const PolygonIndex>(polygons), value, metre, extent,
                       wraps = context.is_geographic](Vec2 point, double tolerance) {
    if (wraps) point.x = longitude_near(point.x, extent.centre().x);
    const Index found = index->find(point, tolerance * metre);
    return found == no_index ? not_a_number : value(found, point);
  };
  const double reach = context.crs || context.is_geographic ? saved_precision : 1e-6 * norm(extent.size());
  return {.value =
              [=](Vec2 point, double /*time*/) {
                for (const double tolerance : {rounding, reach})
                  if (const double found = within(point, tolerance); !std::isnan(found)) return found;
                throw InputError(file,
                                 fmt::format("no polygon with a value covers the mesh at ({:.9g}, {:.9g}). Extend "
                                             "them, or add 'else' and a value for the rest.",
                                             point.x, point.y));
              },
          .value_or_gap = [=](Vec2 point, double /*time*/) { return within(point, rounding); }};
}

/// For a z, which states no unit of its own.
Conversion of_heights(const Crs::Pointer &crs, const Location &file, const FieldContext &context) {
  return {{"", {"", "z", file}, crs}, context};
}

/// Polygons that stand for a quantity take their only attribute of numbers, as a table takes its only column.
void choose_attribute(VectorLayer &layer, const FieldContext &context) {
  const bool has_classes = !notes_of(context).classes.empty();
  if (layer.chosen || (!has_classes && (context.unit.empty() || context.unit == any_si_unit))) return;
  const std::vector<std::size_t> numeric = layer.numeric_attributes();
  const auto is_code = [&](std::size_t attribute) {
    const std::string name = lower_case(layer.attributes[attribute]);
    return std::ranges::any_of(words("code class type"),
                               [&](std::string_view part) { return name.find(part) != std::string::npos; });
  };
  if (has_classes ? layer.attributes.size() != 1 : numeric.size() != 1 || is_code(numeric[0]))
    throw InputError(
        layer.file,
        layer.attributes.empty()
            ? "its polygons have no attribute to take a value from. Add one; or name the layer in "
              "'subsection Fields', where it is 1 inside and 0 outside, and use it in a formula."
            : "no attribute is named. Pick one with file:PATH[attribute]. It has: " + join(layer.attributes) + ".");
  layer.chosen = has_classes ? 0 : numeric[0];
}

/// Of the chosen attribute, in the field's unit; 1 if none is chosen, and NaN where a feature has no value.
std::vector<double> feature_values(const VectorLayer &layer, const FieldContext &context) {
  std::vector<double> values(layer.features.size(), 1);
  if (!layer.chosen) return values;
  const std::string &name = layer.attributes[*layer.chosen];
  const bool has_classes = !notes_of(context).classes.empty();
  for (std::size_t k = 0; k < values.size() && !has_classes; ++k)
    values[k] = layer.number(layer.features[k], *layer.chosen).value_or(not_a_number);
  const Conversion conversion({.name = name,
                               .unit = layer.unit(*layer.chosen),
                               .crs = context.is_height() && !context.is_compared ? layer.crs : nullptr,
                               .sample = [&] { return values; }},
                              context);
  const std::vector<double> voids = VoidFinder(context, conversion.factor, layer.file)(values);
  for (std::size_t k = 0; k < values.size(); ++k) {
    const std::string &text = layer.features[k].values[*layer.chosen];
    if (text.empty() || std::ranges::count(voids, values[k]) > 0) values[k] = not_a_number;
    else values[k] = has_classes ? conversion.of_class(text) : conversion(values[k]);
  }
  const auto is_gap = [](double value) { return std::isnan(value); };
  const auto gap = std::ranges::find_if(values, is_gap);
  if (gap == values.end()) return values;
  const VectorLayer::Feature &first = layer.features[gap - values.begin()];
  const auto count = static_cast<std::size_t>(std::ranges::count_if(values, is_gap));
  if (!context.has_fallback || count == values.size())
    layer.fail(first, "has no value for '" + name + "'. Fill it in" +
                          (count == values.size() ? ", or pick another attribute."
                                                  : ", or add 'else' and a value for such gaps."));
  log::warn(layer.file.prefix() + fmt::format("feature {}{} has no value for '{}', so what follows 'else' holds there.",
                                              first.id, count > 1 ? fmt::format(", with {} more,", count - 1) : "",
                                              name));
  return values;
}

/// Soundings: an attribute of points, or their z.
Field::Source points_source(const VectorLayer &layer, const FieldContext &context) {
  const std::vector<double> by_feature = feature_values(layer, context);
  const double unit = layer.chosen ? 1 : of_heights(layer.crs, layer.file, context).factor;
  std::vector<Vec2> points;
  std::vector<double> values;
  for (std::size_t f = 0; f < by_feature.size(); ++f) {
    const VectorLayer::Feature &feature = layer.features[f];
    if (!layer.chosen && feature.heights.size() < feature.points.size())
      layer.fail(feature, "is a point with no z. Pick its value with file:PATH[attribute]. It has: " +
                              join(layer.attributes) + ".");
    for (std::size_t k = 0; k < feature.points.size() && !std::isnan(by_feature[f]); ++k) {
      points.push_back(feature.points[k]);
      values.push_back(layer.chosen ? by_feature[f] : unit * feature.heights[k]);
    }
  }
  if (points.empty())
    throw InputError(layer.file, "the layer has no polygons or points. Pick one that has, or give its lines a width "
                                 "with your GIS's buffer.");
  return scattered_source(points, values, context.is_angle, context.is_geographic);
}

/// A crest: the attribute of the nearest line, or its z at the nearest point.
Field::Source lines_source(const VectorLayer &layer, const FieldContext &context) {
  struct Piece {
    Vec2 from, to;
    double first, last;
  };
  const std::vector<double> by_feature = feature_values(layer, context);
  const double unit = layer.chosen ? 1 : of_heights(layer.crs, layer.file, context).factor;
  const auto pieces = std::make_shared<std::vector<Piece>>();
  std::vector<Extent> boxes;
  for (std::size_t f = 0; f < by_feature.size(); ++f)
    for (std::size_t l = 0; l < layer.features[f].lines.size() && !std::isnan(by_feature[f]); ++l) {
      const VectorLayer::Line &line = layer.features[f].lines[l];
      const std::vector<double> &heights = layer.features[f].line_heights[l];
      if (!layer.chosen && heights.empty())
        layer.fail(layer.features[f], "is a line with no z. Pick its value with file:PATH[attribute]. It has: " +
                                          join(layer.attributes) + ".");
      const auto value = [&](std::size_t k) { return layer.chosen ? by_feature[f] : unit * heights[k]; };
      for (std::size_t k = 1; k < line.size(); ++k) {
        pieces->push_back({line[k - 1], line[k], value(k - 1), value(k)});
        boxes.push_back(box_round(line[k - 1], line[k]));
      }
    }
  if (pieces->empty()) throw InputError(layer.file, "the layer has no lines with a value. Pick one that has.");
  return {[pieces, index = BoxIndex(boxes), least = 1e-9 * norm(layer.extent.size())](Vec2 point, double /*time*/) {
    const auto distance = [&](Index k) { return distance_to_segment(point, (*pieces)[k].from, (*pieces)[k].to); };
    for (double reach = least; std::isfinite(reach); reach *= 8) {
      const std::vector<Index> near = index.meeting(box_round(point, point, reach));
      const auto nearest = std::ranges::min_element(near, {}, distance);
      if (nearest == near.end() || distance(*nearest) > reach) continue;
      const Piece &piece = (*pieces)[*nearest];
      return std::lerp(piece.first, piece.last, std::clamp(part_along(point, piece.from, piece.to), 0., 1.));
    }
    return not_a_number;
  }};
}

} // namespace

Field::Source layer_source(const Path &path, const std::string &part, const Location &cited,
                           const FieldContext &context) {
  const auto layer = std::make_shared<VectorLayer>(path, part, VectorLayer::Shape::polygon, cited, context);
  require_overlap(layer->extent, layer->crs, layer->file, context);
  const auto has_polygons = [](const VectorLayer::Feature &feature) { return !feature.polygons.empty(); };
  const auto has_lines = [](const VectorLayer::Feature &feature) { return !feature.lines.empty(); };
  // Contours are no bed, and roads no friction.
  const bool takes_lines =
      !context.is_bed() && (context.unit == "m" || context.unit == any_si_unit) && !context.has_fallback;
  if (std::ranges::none_of(layer->features, has_polygons))
    return takes_lines && std::ranges::any_of(layer->features, has_lines) ? lines_source(*layer, context)
                                                                          : points_source(*layer, context);
  context.files->extent_checks.emplace_back([layer](Vec2 lower, Vec2 upper) {
    layer->require_valid_polygons({lower, upper});
  });

  choose_attribute(*layer, context);
  const std::vector<double> by_feature = feature_values(*layer, context);
  std::vector<VectorLayer::Polygon> polygons;
  const auto values = std::make_shared<std::vector<double>>();
  for (std::size_t f = 0; f < by_feature.size(); ++f) {
    const VectorLayer::Feature &feature = layer->features[f];
    if (!feature.lines.empty() && !has_polygons(feature))
      log::warn(layer->file.prefix() + "its lines have no area, and are passed over.");
    if (std::isnan(by_feature[f])) continue;
    polygons.insert(polygons.end(), feature.polygons.begin(), feature.polygons.end());
    values->resize(polygons.size(), by_feature[f]);
  }
  Field::Source source = polygons_source(
      polygons, layer->extent, [values](Index k, Vec2 /*point*/) { return (*values)[k]; }, layer->file, context);
  if (layer->chosen || context.has_fallback) return source;
  // Bare polygons mark a region, and are 0 outside it.
  return {
      [inside = source.value_or_gap](Vec2 point, double time) { return std::isnan(inside(point, time)) ? 0. : 1.; }};
}

Field::Source sms_source(const Path &path, const std::string &part, const Location &cited,
                         const FieldContext &context) {
  const std::string name = folded(part);
  const bool is_elevation = name.empty() ? context.is_bed() : is_among(name, "elevation z");
  if (!is_elevation && !name.empty() && !is_among(name, "material materials matid"))
    throw InputError(cited, "a .2dm mesh has no '" + part + "'. It has: material, elevation.");
  const SmsFile mesh(path, cited);
  const Location file{path.string()};
  const Crs::Pointer crs = Crs::of_file(Crs::beside(path, context), file, context);
  const Transformation to_mesh = Reprojection(crs, file, context).to_mesh;
  const Conversion conversion = of_heights(is_elevation ? crs : nullptr, file, context);
  std::unordered_map<double, SmsFile::Node> nodes;
  Extent extent;
  for (SmsFile::Node node : mesh.nodes) {
    if (to_mesh) node.point = to_mesh(node.point);
    if (is_elevation) node.elevation = conversion(node.elevation);
    extent.enclose(node.point);
    nodes[node.label] = node;
  }
  require_overlap(extent, crs, file, context);

  // Each triangle is a plane.
  struct Plane {
    Vec2 origin, slope;
    double value;
  };
  std::vector<VectorLayer::Polygon> triangles;
  const auto planes = std::make_shared<std::vector<Plane>>();
  for (const SmsFile::Card &element : mesh.elements) {
    if (!is_elevation && std::isnan(element.material))
      throw InputError({file.file, element.line}, "this element has no material. Add its number after the nodes.");
    std::vector<SmsFile::Node> corners;
    for (const double label : element.nodes) {
      if (!nodes.contains(label))
        throw InputError({file.file, element.line},
                         fmt::format("node {} has no ND card. Correct it, or add one.", label));
      corners.push_back(nodes.at(label));
    }
    const auto turn = [&](std::size_t k) {
      return cross(corners[k].point - corners[0].point, corners[k + 1].point - corners[0].point);
    };
    // A concave quadrilateral is cut from its reflex corner.
    if (corners.size() == 4 && turn(1) * turn(2) < 0) std::rotate(corners.begin(), corners.begin() + 1, corners.end());
    for (std::size_t k = 1; k + 1 < corners.size(); ++k) {
      const SmsFile::Node &a = corners[0];
      const SmsFile::Node &b = corners[k];
      const SmsFile::Node &c = corners[k + 1];
      if (turn(k) == 0) continue;
      triangles.push_back({{a.point, b.point, c.point, a.point}});
      const Vec2 slope = turn_left((c.elevation - a.elevation) * (b.point - a.point) -
                                   (b.elevation - a.elevation) * (c.point - a.point)) /
                         turn(k);
      planes->push_back(is_elevation ? Plane{a.point, slope, a.elevation}
                                     : Plane{a.point, {}, conversion(element.material)});
    }
  }
  if (triangles.empty()) throw InputError(file, "the mesh has no triangles or quadrilaterals. Export it again.");
  const auto value = [planes](Index k, Vec2 point) {
    const Plane &plane = (*planes)[k];
    return plane.value + dot(plane.slope, point - plane.origin);
  };
  return polygons_source(triangles, extent, value, file, context);
}

} // namespace shoal
