/// @file
/// The mesh before refinement, with its readers and generators.
#pragma once

#include <shoal/base/errors.h>
#include <shoal/base/files.h>
#include <shoal/base/key_map.h>

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace shoal {

/// A named part of the outline.
struct BoundaryLabel {
  /// That of its subsection of `Boundaries`.
  std::string name;
  /// Other names that select it. Boundaries may share one, such as "land".
  std::vector<std::string> aliases = {};
  /// The condition that it gets when the case gives it none.
  std::string default_type = {};
};

/// What lies beyond an edge.
struct EdgeTag {
  /// An index into CoarseMesh::boundaries, or -1 for an inner edge.
  int boundary = -1;
  /// 2 * (index of the weir segment) + side, or -1.
  int weir = -1;
};

/// A pipe through a weir. ADCIRC takes its discharge for one per unit length of the weir, and so do we.
struct WeirPipe {
  /// The elevation of its centre [m], its friction coefficient, and its diameter [m].
  double height = 0, coefficient = 1, diameter = 0;
};

/// The stretch of a levee's line that an edge stands for.
struct LeveeStretch {
  /// The water that crosses is followed in this many strips, evenly along the edge.
  static constexpr std::size_t n_strips = 8;
  /// A point of a levee's line, whose crest the water of one strip must pass.
  struct Sill {
    /// The levee's place in the case's order, and the strip's along the edge.
    std::size_t levee, strip;
    /// In the mesh's coordinates.
    Vec2 point;
  };
  /// Each strip has one for each line that lies in its way.
  std::vector<Sill> sills;
  /// In metres. On a staircase of edges it is less than the edge's.
  double length;
};

/// The stretch of a weir along one edge, or between two facing edges.
struct WeirSegment {
  /// Its elevation [m].
  double crest;
  /// Of discharge, where the water beyond is too low to matter.
  double free_coefficient;
  /// Of discharge, where that water holds the flow back.
  double drowned_coefficient;
  /// If false, what passes over it leaves the domain.
  bool two_sided;
  /// At its two ends.
  std::array<WeirPipe, 2> pipes = {};
  /// If the mesh was cut here for a levee.
  std::optional<LeveeStretch> levee = {};
};

/// True if `weir`, as in EdgeTag, is a side of a levee.
inline bool is_levee(const std::vector<WeirSegment> &weirs, int weir) { return weir >= 0 && weirs[weir / 2].levee; }

struct GeneratedMesh;
struct Manifolds;

/// The numbers of the manifolds that an edge and the cell to its left follow; no_index is straight.
struct Curving {
  /// For the points that are put on the edge.
  Index edge = no_index;
  /// For those inside the cell.
  Index cell = no_index;
};

/// A mesh as a file or a generator gives it. A Mesh may hold only one rank's part of it.
struct CoarseMesh {
  /// Corners in order round the cell. A triangle's last is no_index.
  using Cell = std::array<Index, 4>;
  /// An edge that has a tag.
  struct Edge {
    /// @{
    /// Its ends, among `points`.
    Index first;
    Index second;
    /// @}
    /// What lies beyond it.
    EdgeTag tag;
  };

  /// In metres, or in degrees of longitude and latitude.
  std::vector<Vec2> points;
  /// Bed elevation at the points; empty if the source has none.
  std::vector<double> bed;
  /// The file's number of each point; empty if the points are not a file's.
  std::vector<double> labels;
  /// Triangles, quadrilaterals or both.
  std::vector<Cell> cells;
  /// Only those with a tag.
  std::vector<Edge> edges;
  /// By EdgeTag::boundary.
  std::vector<BoundaryLabel> boundaries;
  /// By EdgeTag::weir / 2.
  std::vector<WeirSegment> weirs;
  /// A generator's manifolds, or the bent edges of a file's elements; null if there are none.
  std::shared_ptr<const Manifolds> manifolds = {};
  /// By an edge's first and second point. One that is not listed follows its cell.
  std::map<std::array<Index, 2>, Curving> curving = {};

  /// Returns its number, for EdgeTag::boundary.
  int add_boundary(BoundaryLabel label) {
    boundaries.push_back(std::move(label));
    return static_cast<int>(boundaries.size()) - 1;
  }
  /// The mean of its corners.
  Vec2 centre(const Cell &cell) const;
};

/// 3 or 4.
inline Index n_corners(const CoarseMesh::Cell &cell) { return cell[3] == no_index ? 3 : 4; }

/// The point that follows corner k round the cell.
inline Index next_corner(const CoarseMesh::Cell &cell, Index k) { return cell[k + 1 == n_corners(cell) ? 0 : k + 1]; }

/// A mesh with what its file says about it.
struct MeshFile : CoarseMesh {
  /// For messages.
  std::string path;

  /// The line of each cell, where known.
  std::vector<int> cell_lines;
  /// For fort.14: the points of each boundary in the file's order.
  std::vector<std::vector<Index>> boundary_points;
  /// The IBTYPE of each boundary, or -1 if it is open.
  std::vector<int> boundary_codes;

  /// If only a slice of the file was read: the number of all its points, whose labels count from 1.
  std::size_t points_in_order = 0;

  /// `label` is the file's number for it. One that is repeated is an InputError.
  void add_point(double label, Vec2 point, double elevation, const Location &where);
  /// The place in `points` of the file's number. An unknown one is an InputError.
  Index point_index(double label, const Location &where) const;

private:
  KeyMap indices;
};

/// From a fort.14, whose depths become elevations. `cited` is the line that names the file.
MeshFile read_adcirc_mesh(const Path &path, const Location &cited);
/// From an SMS .2dm file.
MeshFile read_sms_mesh(const Path &path, const Location &cited);
/// From a Gmsh .msh file, or a .geo script, which Gmsh runs and meshes. `generated` is as in MeshSettings, or null.
MeshFile read_gmsh_mesh(const Path &path, const Location &cited, GeneratedMesh *generated);
/// Picks the reader by the file's name, and applies orient_cells(), and with `is_geographic`
/// unwrap_longitudes(). The three readers above do neither.
MeshFile read_mesh(const Path &path, const Location &cited, bool is_geographic = false,
                   GeneratedMesh *generated = nullptr);

/// nx x ny quadrilaterals, with the sides called left, right, bottom and top.
CoarseMesh rectangle_mesh(Vec2 lower, Vec2 upper, Index nx, Index ny);
/// A sector about the origin, with the sides inner, outer, start and end. Angles are in degrees.
CoarseMesh annulus_mesh(Vec2 radii, Vec2 angles, Index radial, Index angular);
/// A mesh of deal.II's GridGenerator, whose boundaries are named by their ids.
CoarseMesh named_mesh(const std::string &name, const std::string &arguments, const Location &name_at,
                      const Location &arguments_at);

/// Makes the longitudes run on across the date line, or wherever else they jump. False if that cannot be done, because
/// the mesh holds a pole or goes round the globe.
bool unwrap_longitudes(CoarseMesh &mesh);
/// Turns cells anticlockwise and drops repeated ones. A flat cell is an error.
void orient_cells(MeshFile &mesh);
/// Keeps only tags on the outline, gives the name `rest` to the untagged part, and drops boundaries left empty.
void label_outline(CoarseMesh &mesh, const BoundaryLabel &rest, const Location &where);
/// The same, given the outline's edges as (first point, second point).
void label_outline(CoarseMesh &mesh, const std::vector<std::array<Index, 2>> &outline, const BoundaryLabel &rest);
/// False if any cell is a triangle.
bool has_only_convex_quadrilaterals(const CoarseMesh &mesh);
/// Cuts each quadrilateral along its shorter inner diagonal.
void cut_into_triangles(CoarseMesh &mesh);
/// Orders the cells by recursive bisection, so that any stretch of the list is compact in space.
void sort_cells(CoarseMesh &mesh);

} // namespace shoal
