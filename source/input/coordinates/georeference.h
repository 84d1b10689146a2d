#pragma once

#include "input/grids/lattice.h"

namespace shoal {

/// The components of a vector in the mesh's axes, from those along a unit vector and to its left.
inline Vec2 from_axis(Vec2 axis, Vec2 components) { return components.x * axis + components.y * turn_left(axis); }

/// Links a file's coordinates to the mesh's: by their systems, or by 'Map origin'.
class Georeference {
public:
  /// Degrees for a mesh that has no place on the earth are an InputError.
  Georeference(const Coordinates &own, const Location &file, const FieldContext &context);
  /// Of longitudes and latitudes.
  static Georeference of_globe(const Location &cited, const FieldContext &context) {
    return {{nullptr, true}, cited, context};
  }

  Vec2 from_mesh(Vec2 point) const { return ways.from_mesh ? ways.from_mesh(point) : point; }
  Vec2 to_mesh(Vec2 place) const { return ways.to_mesh ? ways.to_mesh(place) : place; }
  bool is_identity() const { return !ways.to_mesh; }
  /// True if the file's axes point otherwise than the mesh's.
  bool is_turned() const { return turns; }
  /// The direction of the file's x at a point of the mesh, as a unit vector in the mesh's axes.
  Vec2 x_axis(Vec2 point) const;

private:
  Reprojection ways;
  bool in_degrees, mesh_in_degrees, turns = false;
};

} // namespace shoal
