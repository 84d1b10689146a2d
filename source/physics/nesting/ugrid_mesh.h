#pragma once

#include "geometry/spatial_index.h"
#include "input/coordinates/georeference.h"
#include "input/netcdf/netcdf_reader.h"

namespace shoal {

/// The two-dimensional mesh of a UGRID file, as a place to look up the file's values at the case's points.
class UgridMesh {
public:
  /// It is the mesh of that variable, which may lie on its nodes or on its faces.
  UgridMesh(const NetcdfReader &file, const std::string &variable, const FieldContext &context);

  /// A node's or a face's part in a value.
  struct Term {
    Index place;
    double weight;
  };
  /// A triangle of a face, and a point in it.
  struct Position {
    std::array<Term, 3> nodes;
    /// How far outside that triangle the point was, in lengths of its longest side.
    double distance;
  };
  /// Returns the position that is nearest to a point of the case's mesh.
  Position nearest(Vec2 point) const;
  /// Returns the terms that give the value at a node: itself, or the faces round it.
  std::span<const Term> terms_at(Index node) const {
    return std::span(terms).subspan(first_terms[node], first_terms[node + 1] - first_terms[node]);
  }
  Index n_nodes() const { return static_cast<Index>(points.size()); }

  std::vector<std::array<Index, 3>> triangles;
  /// The number of values that the variable has in a record.
  std::size_t n_places;
  std::optional<Georeference> georeference;

private:
  void read_nodes(const NetcdfReader &file, const std::string &topology, const FieldContext &context);
  /// Returns each face's nodes.
  std::vector<std::vector<Index>> read_faces(const NetcdfReader &file, const std::string &topology) const;
  void find_terms(const std::vector<std::vector<Index>> &faces, bool is_on_faces);
  /// Returns a triangle's corners, with their longitudes near that of the first.
  std::array<Vec2, 3> corners_of(Index triangle) const;
  Position position_in(Index triangle, Vec2 place) const;

  /// In the file's coordinates.
  std::vector<Vec2> points;
  bool in_degrees = false;
  Extent extent;
  BoxIndex boxes;
  std::vector<Term> terms;
  std::vector<Index> first_terms;
};

} // namespace shoal
