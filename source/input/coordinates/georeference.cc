#include "input/coordinates/georeference.h"

namespace shoal {

Georeference::Georeference(const Coordinates &own, const Location &file, const FieldContext &context)
    : in_degrees(own.in_degrees), mesh_in_degrees(context.is_geographic) {
  if (in_degrees && !context.is_on_earth())
    throw InputError(file, "its coordinates are degrees, but the mesh is taken to be in metres. Set 'Mesh/CRS' or "
                           "'Physics/Map origin' to place the mesh, or 'Mesh/Coordinates = geographic' if it is in "
                           "degrees. If the file's are metres, add 'with crs = mesh' after its name.");
  if (in_degrees && context.map_origin) {
    // An equirectangular map, true at its origin.
    const Vec2 origin = *context.map_origin;
    const Vec2 scale = earth_radius * degree * Vec2{std::cos(origin.y * degree), 1};
    ways.from_mesh = [=](Vec2 point) { return origin + Vec2{point.x / scale.x, point.y / scale.y}; };
    ways.to_mesh = [=](Vec2 place) { return scaled(Vec2{longitude_near(place.x, origin.x), place.y} - origin, scale); };
    return;
  }
  ways = Reprojection(!own.crs && in_degrees && context.crs ? Crs::from_text("EPSG:4326") : own.crs, file, context);
  turns = ways.to_mesh && !(in_degrees && mesh_in_degrees);
}

Vec2 Georeference::x_axis(Vec2 point) const {
  if (!turns) return {1, 0};
  // About ten metres.
  const Vec2 step{in_degrees ? 1e-4 : 10, 0};
  const Vec2 place = from_mesh(point);
  Vec2 along = to_mesh(place + step) - to_mesh(place - step);
  if (mesh_in_degrees) along.x = longitude_near(along.x, 0) * std::cos(degree * point.y);
  return along / norm(along);
}

} // namespace shoal
