#pragma once

#include "mesh/polygons/frame.h"

#include <functional>

namespace shoal {

/// The rings of polygons as linked vertices, with the water on their left. They can be edited, but never made to cross.
class Shore {
public:
  /// The rings must not touch.
  explicit Shore(const std::vector<Frame::Polygon> &polygons);
  /// Without the vertices of split() that have stayed on a straight line.
  std::vector<Frame::Polygon> polygons() const;

  /// A vertex also stands for the edge that starts at it.
  struct Vertex {
    Vec2 point;
    Index before, after;
    bool is_added = false, is_removed = false;
  };
  const Vertex &operator[](Index vertex) const { return vertices[vertex]; }
  /// With those that have been removed.
  Index size() const { return static_cast<Index>(vertices.size()); }
  Vec2 before(Index vertex) const { return vertices[vertices[vertex].before].point; }
  Vec2 after(Index vertex) const { return vertices[vertices[vertex].after].point; }
  /// Returns the edges that may meet the box.
  std::vector<Index> edges_near(const Extent &box) const;

  /// Cuts an edge into equal pieces.
  void split(Index edge, int pieces);
  /// Makes searches quick again after many edits.
  void reindex();

  // Each of these does nothing, and returns false, if another part of the shore is in the way.
  bool move(Index vertex, Vec2 point);
  /// A ring of three vertices goes as a whole.
  bool remove(Index vertex);
  /// Puts one vertex at `point` in place of an edge's two ends.
  bool collapse(Index edge, Vec2 point);
  /// Makes land of the quadrilateral between two edges that face each other across the water.
  bool dam(Index edge, Index other);

private:
  /// True if no other vertex lies in the ring of `corners`, and nothing meets those of its sides that are new.
  bool is_clear(const std::vector<Vec2> &corners, const std::vector<Index> &own,
                std::initializer_list<std::size_t> new_sides) const;
  void link(Index from, Index to);

  std::vector<Vertex> vertices;
  /// An edge is entered again whenever it changes.
  BoxIndex boxes;
  std::vector<Index> edge_of_box;
};

} // namespace shoal
