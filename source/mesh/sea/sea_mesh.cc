// The water of a field of elevations, meshed by Gmsh.

#include "input/gdal.h"
#include "mesh/generators/gis.h"
#include "mesh/polygons/cell_sizes.h"
#include "mesh/polygons/drawing.h"
#include "mesh/sea/coast.h"
#include "mesh/sea/sea_sizes.h"

#include <fmt/core.h>

namespace shoal {
namespace {

using Polygon = Frame::Polygon;

/// The polygons of Domain, or the box of the corners, or that of the raster.
std::vector<Polygon> region_of(const MeshSettings &settings) {
  if (!settings.gis->domain.empty()) return domain_polygons(settings);
  const Section &section = settings.section;
  const auto [low, high] =
      section.is_set("Upper corner") ? Extent{settings.lower, settings.upper} : settings.gis->sea->elevation.extent();
  if (low.x > high.x)
    section.fail("Sea",
                 "has no extent of its own. Set 'Lower corner' and 'Upper corner', or give a polygon as 'Domain'.");
  return {{{low, {high.x, low.y}, high, {low.x, high.y}, low}}};
}

Frame frame_of(const MeshSettings &settings, const Extent &extent) {
  if (settings.metric.geographic && (std::max(-extent.lower.y, extent.upper.y) >= 90 || extent.size().x >= 360))
    settings.section.fail("Sea",
                          fmt::format("would span ({:g}, {:g}) to ({:g}, {:g}) in degrees. Give the corners of a "
                                      "region that holds no pole and does not go round the globe.",
                                      extent.lower.x, extent.lower.y, extent.upper.x, extent.upper.y));
  return {extent, settings.metric};
}

SeaSizes::Limits limits_of(const MeshSettings &settings, const Frame &frame) {
  // As the parameters' help says.
  constexpr double smallest_per_diagonal = 400;
  constexpr double largest_per_diagonal = 30;
  const SeaSettings &sea = *settings.gis->sea;
  const double pixel = sea.elevation.resolution() * settings.metric.scale({}).y;
  const double narrowest = std::min(frame.size.x, frame.size.y);
  const double smallest = sea.smallest.value_or(std::min(
      {std::max(norm(frame.size) / smallest_per_diagonal, pixel), narrowest / 4, sea.largest.value_or(infinity)}));
  if (narrowest < smallest)
    settings.section.fail("Smallest cell",
                          fmt::format("is {:g} m, but the region is only {:.4g} m by {:.4g} m. Lower it, "
                                      "or if the corners are degrees, set 'Coordinates = geographic'.",
                                      smallest, frame.size.x, frame.size.y));
  const double largest = std::min(sea.largest.value_or(norm(frame.size) / largest_per_diagonal), narrowest / 2);
  return {smallest, std::max(smallest, largest)};
}

/// What `Cell size` asks for, graded; and its least value. Where it has no value, it asks for nothing.
std::pair<SizeFunction, double> asked_sizes(const MeshSettings &settings, const Frame &frame,
                                            const std::vector<Polygon> &region, double largest) {
  const std::optional<Field> &field = settings.gis->cell_size;
  if (!field) return {[](Vec2 /*point*/) { return infinity; }, infinity};
  double least = infinity;
  const auto wanted = [=](Vec2 point) {
    return frame.stretch(point) * std::fmin(field->value_or_gap(frame.global(point)), largest);
  };
  const auto checked = [&](Vec2 point) {
    if (wanted(point) <= 0) checked_cell_size(settings, frame.global(point));
    least = std::min(least, wanted(point));
    return wanted(point);
  };
  const CellSizes sizes(wanted, checked, region, frame.size);
  return {sizes, least};
}

/// An edge is open if it lies on the region's rim, under still water.
void label_boundaries(CoarseMesh &mesh, const Coast &coast, const Location &where) {
  std::vector<std::array<Vec2, 2>> stretches;
  std::vector<Extent> boxes;
  for (const Polygon &polygon : coast.sea)
    for (std::size_t k = 1; k < polygon[0].size(); ++k)
      if (const Vec2 from = polygon[0][k - 1], to = polygon[0][k]; coast.is_on_rim(from) && coast.is_on_rim(to)) {
        stretches.push_back({from, to});
        boxes.push_back(box_round(from, to));
      }
  const BoxIndex index(boxes);
  const BoundaryLabel land{"land", {}, "wall"};
  label_outline(mesh, land, where);
  mesh.boundaries = {{"open"}};
  std::erase_if(mesh.edges, [&](const CoarseMesh::Edge &edge) {
    const Vec2 along = mesh.points[edge.second] - mesh.points[edge.first];
    const Vec2 middle = mesh.points[edge.first] + 0.5 * along;
    const double reach = 0.05 * norm(along);
    return coast.elevation(middle) >= coast.still_level ||
           std::ranges::none_of(index.meeting(box_round(middle, middle, reach)), [&](Index k) {
             return distance_to_segment(middle, stretches[k][0], stretches[k][1]) < reach;
           });
  });
  label_outline(mesh, land, where);
}

} // namespace

CoarseMesh sea_mesh(const MeshSettings &settings) {
  const Location where = settings.section.where("Sea");
  require_gdal(where, "the mesh of a sea");
  const std::vector<Polygon> given = region_of(settings);
  const Frame frame = frame_of(settings, extent_of(given));
  const std::vector<Polygon> region = frame.local(given);
  const SeaSizes::Limits limits = limits_of(settings, frame);
  const std::pair asked = asked_sizes(settings, frame, region, limits.largest);

  const double factor = triangle_factor(settings);
  const double least_stretch = std::min({frame.stretch({}), frame.stretch(frame.size), 1.});
  Coast coast(
      *settings.gis->sea, frame, region,
      [&](Vec2 point) { return factor * std::min(frame.stretch(point) * limits.smallest, asked.first(point)); },
      factor * std::min(least_stretch * limits.smallest, asked.second));
  const SeaSizes own(
      frame, coast.sea, [&](Vec2 point) { return coast.is_on_rim(point); },
      [&](Vec2 point) { return coast.still_level - std::min(coast.elevation(point), settings.gis->sea->coast_level); },
      limits);
  const SizeFunction sizes = [&](Vec2 point) { return std::min(own(point), asked.first(point)); };
  const double n_cells =
      settings.gis->cell_size ? CellSizes(sizes, sizes, coast.sea, frame.size).n_cells() : own.n_cells();
  require_few_cells(settings, n_cells);
  coast.coarsen_rim([&](Vec2 point) { return factor * sizes(point); });

  Drawing drawing(settings, frame, coast.sea, sizes, n_cells);
  drawing.is_coast = true;
  CoarseMesh mesh = drawing.mended_triangles(where, *settings.generated);
  label_boundaries(mesh, coast, where);
  for (Vec2 &point : mesh.points) point = frame.global(point);
  return mesh;
}

} // namespace shoal
