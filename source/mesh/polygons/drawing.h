#pragma once

#include "mesh/polygons/coarsening.h"
#include "mesh/polygons/outline.h"
#include <shoal/mesh/mesh.h>

namespace shoal {

/// What Gmsh is to mesh, in the plane of a Frame.
struct Drawing {
  /// Adds the case's break lines, levees and ends of boundary lines to the polygons. `n_cells` is about how many
  /// triangles the sizes give.
  Drawing(const MeshSettings &settings, const Frame &frame, const std::vector<Frame::Polygon> &polygons,
          const SizeFunction &sizes, double n_cells);

  /// Returns Gmsh's triangles. Their `edges` are those on the outline and the lines. `file` is for messages.
  CoarseMesh triangles(const Location &file, GeneratedMesh &generated) const;
  /// The same with their small angles mended, and without `edges`.
  CoarseMesh mended_triangles(const Location &file, GeneratedMesh &generated) const;

  Frame frame;
  Outline outline;
  /// Of the triangles.
  SizeFunction sizes;
  /// A checksum of the input.
  Key recipe = 0;
  /// The outline is a coast that has been fitted to the sizes. So its edges are those of cells, even if they are a
  /// little long, and its narrow channels get nodes in their middle.
  bool is_coast = false;
};

/// Returns the length of a triangle's edge over that of a cell's. Cutting a triangle into quadrilaterals halves it.
inline double triangle_factor(const MeshSettings &settings) { return settings.shape == "quadrilateral" ? 2 : 1; }

/// Returns the polygons of `Mesh/Domain`, joined where they meet.
std::vector<Frame::Polygon> domain_polygons(const MeshSettings &settings);
/// Returns `Cell size` at a point of the mesh. It is an InputError unless that is above 0.
double checked_cell_size(const MeshSettings &settings, Vec2 point);

} // namespace shoal
