/// @file
/// The starting mesh and its settings.
#pragma once

#include <shoal/base/arrays.h>
#include <shoal/input/parameters.h>
#include <shoal/mesh/coarse_mesh.h>
#include <shoal/mesh/metric.h>

namespace shoal {

/// A corner of an Element.
struct Vertex {
  /// The same on every rank.
  Key key = 0;
  /// In the mesh's coordinates, before Mesh::mapped().
  Vec2 point;
  /// The mesh file's bed elevation.
  double bed = 0;
};

/// A triangle or quadrilateral at any level of refinement. Edge k runs anticlockwise from corner k.
struct Element {
  /// The same on every rank.
  Key key = 0;
  /// The number of corners: 3 or 4.
  Index n = 0;
  /// Anticlockwise. The first n count.
  std::array<Vertex, 4> corners;
  /// By edge.
  std::array<EdgeTag, 4> tags;
  /// As in Curving.
  std::array<Index, 4> edge_manifolds{no_index, no_index, no_index, no_index};
  /// That of its inside, as in Curving.
  Index manifold = no_index;
};

/// Lines along which a mesh is cut open. Its sides become two boundaries, whose edges are paired as a weir's.
struct Cut {
  /// The levee's.
  std::string name;
  /// Each is a chain of points, in the mesh's coordinates.
  std::vector<std::vector<Vec2>> lines;
  /// For messages.
  Location where;

  /// What selects both sides.
  std::string alias() const { return kind + " " + name; }
  /// What messages call it: "levee" or "bridge".
  std::string kind = "levee";
  /// The lines run along the mesh's own edges, since they stand for ridges of the terrain.
  bool is_on_edges = false;
  /// For a bridge: true where the ground is above its soffit.
  std::function<bool(Vec2)> is_abutment = {};
};

/// The `Mesh` section of a case.
struct MeshSettings {
  /// Reads the parameters. The mesh itself is made by Mesh.
  explicit MeshSettings(const Section &section);

  /// For messages about its parameters.
  Section section;
  /// "rectangle", "annulus", "file", "generator" or "domain".
  std::string source;
  /// The rectangle's corners [m]; the annulus's radii [m] and angles [degrees]; and the cells in each direction.
  Vec2 lower, upper, radii, angles, cells;
  /// With the source "file".
  Path file;
  /// Of the cells: "auto", "quadrilateral" or "triangle".
  std::string shape;
  /// Whether coordinates are metres or degrees, and the periods of a periodic rectangle.
  Metric metric;
  /// How often every cell is cut in four.
  int refinements;
  /// Multiplies the file's bed: -1 with 'Flip depth sign'.
  double bed_factor;
  /// 'Remove cells where'.
  std::optional<Field> removed;
  /// Where the point (x, y) is moved to, at every level of refinement.
  std::optional<Field> map_x, map_y;
  /// Each inner node is moved at random by this part of its shortest edge.
  double perturbation;
  /// Of the perturbation.
  int seed;
  /// A curve that the boundary follows as it is refined.
  struct Circle {
    /// @{
    /// In the mesh's coordinates.
    Vec2 centre;
    double radius;
    /// @}
    /// To within 1e-4 of the radius.
    bool passes_through(Vec2 point) const { return std::abs(norm(point - centre) / radius - 1) < 1e-4; }
  };
  /// From 'Circles'.
  std::vector<Circle> circles;
  /// The name of a function of deal.II's GridGenerator, and its arguments.
  std::string generator, generator_arguments;
  /// Further refinements, by place.
  std::optional<Field> local_refinements;
  /// What comes from GIS files.
  std::shared_ptr<const struct GisSettings> gis;
  /// One for each levee and bridge.
  std::vector<Cut> cuts;
  /// The scheme sees what lies within a cell, so the mesh keeps the cells that are partly in the domain.
  bool keeps_cut_cells = false;
  /// What Gmsh has made for these settings, in this run or in the one that it resumes.
  std::shared_ptr<struct GeneratedMesh> generated;
};

/// The starting mesh, and the rule by which its cells are refined.
class Mesh {
public:
  /// The whole mesh, which a rank may make alone. With `for_adaptivity`, triangles are cut into quadrilaterals.
  explicit Mesh(const MeshSettings &settings, bool for_adaptivity = false);
  /// The same without adaptivity, but where it can, each rank holds only a part of the mesh. Collective.
  static Mesh in_parts(const MeshSettings &settings);

  /// By its place in `coarse`.
  Element element(Index cell) const;
  /// Of that element.
  Key cell_key(Index cell) const { return scramble(~Key{held_cells().begin + cell}); }
  /// The number of a point of `coarse` in the whole mesh. Points that periodicity joins have the same one.
  Index number_of(Index point) const {
    return part ? part->point_numbers[point] : joined_points.empty() ? point : joined_points[point];
  }
  /// A point of `coarse`.
  Vertex vertex(Index point) const {
    return {scramble(number_of(point)), coarse.points[point], coarse.bed.empty() ? 0 : coarse.bed[point]};
  }
  /// Of the edge between two points of `coarse`. An inner edge has the default one.
  EdgeTag tag(Index from, Index to) const {
    const Index edge = is_on_outline[from] ? tagged_edges.find(pair_key(from, to)) : no_index;
    return edge == no_index ? EdgeTag{} : coarse.edges[edge].tag;
  }
  /// Of the whole starting mesh.
  std::size_t n_cells() const { return part ? part->total_cells : coarse.cells.size(); }
  /// Those that `coarse` holds, by their numbers in the whole.
  Range held_cells() const {
    const Index first = part ? part->first_cell : 0;
    return {first, first + static_cast<Index>(coarse.cells.size())};
  }
  /// Child k touches corner k. A triangle's last child is its middle.
  std::array<Element, 4> children(const Element &parent) const;
  /// The vertex that refinement puts between two others. It follows an annulus's arcs, and on the boundary the
  /// settings' circles.
  Vertex midpoint(const Vertex &a, const Vertex &b, bool on_boundary) const;
  /// Where a vertex lies once `Map x` and `Map y` are applied.
  Vec2 mapped(Vec2 point) const;

  /// Judged by the first cell, since all have one shape.
  bool has_triangles() const { return n_corners(coarse.cells[0]) == 3; }
  /// Fails if this many cells are too many for the ranks at hand.
  void check_size(double cells) const;

  /// Its own copy.
  MeshSettings settings;
  /// The whole starting mesh, unless `part` is set.
  CoarseMesh coarse;
  /// Where a rank's cells and points lie in the whole. Every rank has all edges of the outline, and their points.
  struct Part {
    /// The number in the whole of the first cell of `coarse`.
    Index first_cell;
    /// Of the whole starting mesh.
    std::size_t total_cells, total_points;
    /// The number in the whole of each point of `coarse`.
    std::vector<Index> point_numbers;
  };
  /// Set only by in_parts().
  std::optional<Part> part;
  /// A cell of the starting mesh, where it lies once mapped. The area is in the mesh's coordinates.
  struct Sample {
    /// In the mesh's coordinates.
    Vec2 centre;
    /// The mesh file's elevation at the cell's first corner [m], and the cell's area.
    double bed, area;
  };
  /// Up to some 20,000 cells from all over the mesh, from its first on. They are the same on every rank.
  std::vector<Sample> samples;
  /// The uniform refinements still to be applied to `coarse`, which each rank makes for its own part.
  int refinements = 0;
  /// The corners of the bounding box.
  Vec2 lower, upper;
  /// Null without cuts.
  std::shared_ptr<const class Slivers> slivers;
  /// Tells which parts of the cells are in the domain. It is null if all cells are whole.
  std::shared_ptr<const class OpenGround> open_ground;

private:
  Mesh(const MeshSettings &settings, CoarseMesh own, Part own_part);
  /// Fills `coarse` from the settings' source.
  void read_or_generate();
  /// The last step of a constructor.
  void survey();
  void take_samples();
  void index_edges();
  Vertex centre(const Element &element, const std::array<Vertex, 4> &midpoints) const;
  /// The quadrilateral at each corner of the element.
  std::array<Element, 4> corner_quadrilaterals(const Element &parent) const;
  void refine_coarse_mesh(bool into_quadrilaterals);
  void remove_cells();
  void make_cuts();
  /// Returns a copy of `open_ground`, or a new one, which takes its place and may be added to.
  OpenGround &edit_open_ground();
  /// Makes the edges on periodic sides inner ones. It comes last, since the points then share their keys.
  void join_periodic_sides();
  void find_bounds();
  /// Whether new points are put on this manifold.
  bool follows(Index manifold) const;

  KeyMap tagged_edges;
  /// By point.
  std::vector<bool> is_on_outline;
  /// By point: the one on the lower sides that it is joined to, or itself. It is empty unless the mesh is periodic.
  std::vector<Index> joined_points;
};

} // namespace shoal
