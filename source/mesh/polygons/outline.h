#pragma once

#include "geometry/spatial_index.h"
#include <functional>

namespace shoal {

/// Polygons and the lines in them as a mesher needs them: segments that meet only at their ends. What is much nearer
/// than a cell is joined, since it would make cells that set the time step.
class Outline {
public:
  using Line = std::vector<Vec2>;
  /// Each of the `marks` that is within a cell of the outline gets a point on it.
  Outline(const std::vector<PolygonIndex::Polygon> &polygons, const std::vector<Line> &lines,
          const std::vector<Vec2> &marks, const std::function<double(Vec2)> &cell_size);

  /// Returns the line without the vertices that make short edges and hardly bend it.
  static Line thinned(const Line &line, const std::function<double(Vec2)> &cell_size);

  struct Region {
    /// The outer one first. Each ends where it starts.
    std::vector<std::vector<Index>> rings;
    std::vector<std::array<Index, 2>> inner_segments;
  };
  std::vector<Vec2> points;
  std::vector<Region> regions;

private:
  struct Segment {
    Index from, to;
  };
  /// Makes `edges` of the polygons' rings.
  void add_edges(const std::vector<PolygonIndex::Polygon> &polygons);
  /// Of the thinned lines, whose points are snapped to what is near.
  std::vector<Segment> segments_of(const std::vector<Line> &lines);
  /// Cuts edges and segments at the points on them, and gives each polygon the pieces that lie inside it.
  void make_regions(const std::vector<PolygonIndex::Polygon> &polygons, const std::vector<Segment> &segments);
  Index add(Vec2 point);
  /// A point that is there already, or on the outline, if either is within `reach`.
  Index snapped(Vec2 point, double reach);
  /// The nearest point of the outline within `reach`, and the edge that it is on.
  std::optional<std::pair<Vec2, Index>> foot(Vec2 point, double reach) const;
  void add_crossings(const std::vector<Segment> &segments);
  /// Its ends with these points between, in order.
  std::vector<Index> chain(Segment segment, std::vector<Index> between) const;
  std::vector<Index> points_beside(Segment segment) const;

  std::function<double(Vec2)> cell_size;
  BoxIndex point_boxes, edge_boxes;
  /// Of the polygons, and the points that have been put on each.
  std::vector<Segment> edges;
  std::vector<std::vector<Index>> on_edges;
};

} // namespace shoal
