#include "input/layer/ogr_shapes.h"
#include "geometry/spatial_index.h"
#include "input/gdal.h"

#include <ogr_api.h>

namespace shoal::ogr {
namespace {

using Polygon = VectorLayer::Polygon;

/// Without repeats.
VectorLayer::Line points_of(OGRGeometryH line) {
  VectorLayer::Line points(SHOAL_GDAL(OGR_G_GetPointCount)(line));
  if (!points.empty())
    SHOAL_GDAL(OGR_G_GetPoints)(line, &points[0].x, sizeof(Vec2), &points[0].y, sizeof(Vec2), nullptr, 0);
  points.erase(std::unique(points.begin(), points.end()), points.end());
  return points;
}

/// Of those points, if the line has a z.
std::vector<double> heights_of(OGRGeometryH line) {
  std::vector<double> heights;
  Vec2 before{not_a_number, not_a_number};
  for (int k = 0; SHOAL_GDAL(OGR_G_Is3D)(line) != 0 && k < SHOAL_GDAL(OGR_G_GetPointCount)(line); ++k) {
    const Vec2 point{SHOAL_GDAL(OGR_G_GetX)(line, k), SHOAL_GDAL(OGR_G_GetY)(line, k)};
    if (std::exchange(before, point) != point) heights.push_back(SHOAL_GDAL(OGR_G_GetZ)(line, k));
  }
  return heights;
}

/// Where GEOS fails, it is empty.
Handle owned(OGRGeometryH shape) {
  return {shape != nullptr ? shape : SHOAL_GDAL(OGR_G_CreateGeometry)(wkbMultiPolygon),
          SHOAL_GDAL(OGR_G_DestroyGeometry)};
}
Handle grown(const Handle &shape, double distance) { return owned(SHOAL_GDAL(OGR_G_Buffer)(shape.get(), distance, 4)); }
Handle minus(const Handle &a, const Handle &b) { return owned(SHOAL_GDAL(OGR_G_Difference)(a.get(), b.get())); }

std::vector<Polygon> polygons_of(const Handle &shape) {
  VectorLayer::Feature feature;
  add_shapes(shape.get(), feature);
  return feature.polygons;
}

Handle whole_of(const std::vector<Polygon> &polygons) {
  Handle all = owned(nullptr);
  for (const Polygon &polygon : polygons) SHOAL_GDAL(OGR_G_AddGeometry)(all.get(), geometry_of(polygon).get());
  return all;
}

/// Tells whether a piece touches several polygons, or several rings.
class Neighbours {
public:
  explicit Neighbours(const std::vector<Polygon> &polygons) {
    std::vector<Extent> boxes;
    Index ring = 0;
    for (Index p = 0; p < polygons.size(); ++p)
      for (const VectorLayer::Line &line : polygons[p]) {
        for (std::size_t k = 1; k < line.size(); ++k) {
          edges.push_back({line[k - 1], line[k], {p, ring}});
          boxes.push_back(box_round(line[k - 1], line[k]));
        }
        ++ring;
      }
    index = BoxIndex(boxes);
  }

  enum Kind { polygon, ring };
  bool has_several(Kind kind, const Polygon &piece, double reach) const {
    Index first = no_index;
    for (const Vec2 point : piece[0])
      for (const Index e : index.meeting(box_round(point, point, reach))) {
        if (distance_to_segment(point, edges[e].from, edges[e].to) > reach) continue;
        if (first != no_index && first != edges[e].owners[kind]) return true;
        first = edges[e].owners[kind];
      }
    return false;
  }

private:
  struct Edge {
    Vec2 from, to;
    std::array<Index, 2> owners;
  };
  std::vector<Edge> edges;
  BoxIndex index;
};

/// Those pieces that lie between two polygons or rings, a little grown so that they overlap both. Null if there are
/// none.
Handle bridges(const Handle &pieces, const std::vector<Polygon> &polygons, Neighbours::Kind kind, double width) {
  const double overlap = width / 100;
  const Neighbours neighbours(polygons);
  std::vector<Polygon> found = polygons_of(pieces);
  std::erase_if(found, [&](const Polygon &piece) { return !neighbours.has_several(kind, piece, overlap); });
  return found.empty() ? nullptr : grown(whole_of(found), overlap);
}

} // namespace

void add_shapes(OGRGeometryH shape, VectorLayer::Feature &feature) {
  if (shape == nullptr || SHOAL_GDAL(OGR_G_IsEmpty)(shape) != 0) return;
  if (SHOAL_GDAL(OGR_G_HasCurveGeometry)(shape, 0) != 0) {
    const Handle straight(SHOAL_GDAL(OGR_G_GetLinearGeometry)(shape, 0, nullptr), SHOAL_GDAL(OGR_G_DestroyGeometry));
    return add_shapes(straight.get(), feature);
  }
  const auto type = SHOAL_GDAL(OGR_GT_Flatten)(SHOAL_GDAL(OGR_G_GetGeometryType)(shape));
  const bool is_polygon = type == wkbPolygon || type == wkbTriangle;
  if (type == wkbPoint) {
    feature.points.push_back(points_of(shape)[0]);
    if (SHOAL_GDAL(OGR_G_Is3D)(shape) != 0) feature.heights.push_back(SHOAL_GDAL(OGR_G_GetZ)(shape, 0));
    return;
  }
  if (type == wkbLineString) {
    feature.lines.push_back(points_of(shape));
    return feature.line_heights.push_back(heights_of(shape));
  }
  if (is_polygon) feature.polygons.emplace_back();
  for (int k = 0; k < SHOAL_GDAL(OGR_G_GetGeometryCount)(shape); ++k) {
    OGRGeometryH piece = SHOAL_GDAL(OGR_G_GetGeometryRef)(shape, k);
    if (!is_polygon) {
      add_shapes(piece, feature);
    } else if (VectorLayer::Line ring = points_of(piece); !ring.empty()) {
      if (ring.front() != ring.back()) ring.push_back(ring.front());
      // A ring of fewer points has no area.
      if (ring.size() > 3 && (k == 0 || !feature.polygons.back().empty()))
        feature.polygons.back().push_back(std::move(ring));
    }
  }
  if (is_polygon && feature.polygons.back().empty()) feature.polygons.pop_back();
}

Handle geometry_of(const VectorLayer::Polygon &polygon) {
  Handle shape(SHOAL_GDAL(OGR_G_CreateGeometry)(wkbPolygon), SHOAL_GDAL(OGR_G_DestroyGeometry));
  for (const VectorLayer::Line &line : polygon) {
    OGRGeometryH ring = SHOAL_GDAL(OGR_G_CreateGeometry)(wkbLinearRing);
    for (const Vec2 point : line) SHOAL_GDAL(OGR_G_AddPoint_2D)(ring, point.x, point.y);
    SHOAL_GDAL(OGR_G_AddGeometryDirectly)(shape.get(), ring);
  }
  return shape;
}

std::vector<Polygon> without_slivers(const std::vector<Polygon> &polygons, double width) {
  // Growing by half the width and shrinking again fills gaps. The reverse removes passages.
  const auto there_and_back = [&](const Handle &shape, double way) {
    return grown(grown(shape, way * width / 2), -way * 0.501 * width);
  };
  std::vector<Polygon> result = polygons;
  if (result.size() > 1) {
    const Handle whole = whole_of(result);
    if (const Handle gaps = bridges(minus(there_and_back(whole, 1), whole), result, Neighbours::polygon, width))
      result = polygons_of(owned(SHOAL_GDAL(OGR_G_Union)(whole.get(), gaps.get())));
  }
  if (std::ranges::any_of(result, [](const Polygon &polygon) { return polygon.size() > 1; })) {
    const Handle whole = whole_of(result);
    if (const Handle passages = bridges(minus(whole, there_and_back(whole, -1)), result, Neighbours::ring, width))
      result = polygons_of(minus(whole, passages));
  }
  return result.empty() ? polygons : result;
}

std::vector<Polygon> intersection(const std::vector<Polygon> &one, const std::vector<Polygon> &other) {
  return polygons_of(owned(SHOAL_GDAL(OGR_G_Intersection)(whole_of(one).get(), whole_of(other).get())));
}

} // namespace shoal::ogr
