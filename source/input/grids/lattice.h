#pragma once

#include "input/coordinates/crs.h"

namespace shoal {

/// The longitude of the same meridian that is nearest to `near`.
inline double longitude_near(double longitude, double near) {
  return longitude - 360 * std::round((longitude - near) / 360);
}

/// n points from `first`, `spacing` apart.
std::vector<double> even_axis(double first, double spacing, std::size_t n);

/// The values that give one at a point, and their weights. They are numbered row by row.
struct Stencil {
  std::array<std::size_t, 4> at;
  std::array<double, 4> weights;

  /// NaN if a value that has weight is.
  template <typename Value> auto of(const Value &value) const {
    decltype(1. * value(0)) sum{};
    for (std::size_t k = 0; k < 4; ++k)
      if (weights[k] > 0) sum += weights[k] * value(at[k]);
    return sum;
  }
};

/// What a file's x and y are. Without a system they are the mesh's own, or degrees of an unnamed datum.
struct Coordinates {
  Crs::Pointer crs;
  bool in_degrees = false;

  /// From the case's notes; or else from what the file states; or else the mesh's.
  static Coordinates of_file(Crs::Pointer stated, bool says_degrees, const Location &file, const FieldContext &context);
};

/// The points at which gridded data are given, in their file's coordinates.
class Lattice {
public:
  using Pointer = std::shared_ptr<const Lattice>;

  /// Each axis rises or falls, and has two points or more.
  static Pointer rectangular(std::vector<double> xs, std::vector<double> ys, const Coordinates &coordinates);
  /// The centres of pixels, by GDAL's affine map: x = map[0] + column map[1] + row map[2], and y likewise from map[3].
  static Pointer affine(const std::array<double, 6> &map, std::size_t width, std::size_t height,
                        const Coordinates &coordinates);
  /// With `runs_back`, its own x falls along its rows.
  static Pointer curved(std::vector<Vec2> points, std::size_t width, const Coordinates &coordinates,
                        bool runs_back = false);
  /// Its nodes form one row.
  static Pointer triangular(std::vector<Vec2> points, std::vector<std::array<std::size_t, 3>> triangles,
                            const Coordinates &coordinates);
  /// A curved lattice on its way from one place to another.
  static Pointer between(const Lattice &from, const Lattice &to, double weight);

  /// Nothing if the point lies more than `margin` spacings outside.
  std::optional<Stencil> find(Vec2 point, double margin) const;
  /// The 4 x 4 values round a point that is at most a spacing outside, nearest first.
  std::vector<std::size_t> neighbours(Vec2 point) const;
  /// The direction of its own x at a point, as a unit vector on the ground, in the coordinates' axes.
  Vec2 row_direction(const Stencil &stencil) const;

  Coordinates coordinates;
  std::size_t width = 0, height = 0;
  /// Where its pixels lie, and their size.
  Extent extent;
  Vec2 pixel_size;

private:
  /// Two neighbours on an axis, and the weight of the second.
  struct Bracket {
    std::array<std::size_t, 2> ends;
    double weight;
  };
  static std::optional<Bracket> bracket(const std::vector<double> &axis, double x, double margin);
  /// An axis that goes round the globe is closed across its seam.
  static std::optional<Bracket> longitude_bracket(const std::vector<double> &axis, double x, double margin);
  std::optional<std::array<Bracket, 2>> brackets(Vec2 point, double margin) const;
  /// A point's column and row on a curved lattice, with their fractions; NaN if they cannot be found.
  Vec2 place_on_curve(Vec2 point) const;

  /// The columns' and the rows' coordinates, or their numbers if the lattice is turned or curved.
  std::vector<double> xs, ys;
  /// Only if it is turned: the inverse of its affine map.
  std::optional<std::array<double, 6>> to_pixels;
  /// Only if it is curved.
  std::vector<Vec2> points;
  bool runs_back = false;
  /// Only for triangles.
  std::function<std::optional<Stencil>(Vec2)> find_triangle;
};

} // namespace shoal
