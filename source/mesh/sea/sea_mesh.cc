// The water of a field of elevations, meshed by Gmsh.

#include "input/gdal.h"
#include "input/grids/gridded_data.h"
#include "mesh/generators/gis.h"
#include "mesh/polygons/cell_sizes.h"
#include "mesh/polygons/drawing.h"
#include "mesh/sea/coast.h"
#include "mesh/sea/sea_sizes.h"

#include <fmt/core.h>

namespace shoal {
namespace {

using Polygon = Frame::Polygon;

std::vector<Polygon> rectangle(Vec2 low, Vec2 high) { return {{{low, {high.x, low.y}, high, {low.x, high.y}, low}}}; }

/// Missing pixels are land, but the end of a raster must not be taken for a coast.
void require_cover(const Field &elevation, const std::vector<Polygon> &region) {
  const double spacing = norm(extent_of(region).size()) / 100;
  const auto probe = [&](Vec2 point) {
    try {
      elevation(point);
    } catch (const OffRaster &) {
      throw;
    } catch (const InputError &) { // The pixel is missing.
    }
  };
  for (const Polygon &polygon : region)
    for (std::size_t k = 1; k < polygon[0].size(); ++k) {
      const Vec2 along = polygon[0][k] - polygon[0][k - 1];
      const int pieces = static_cast<int>(norm(along) / spacing) + 1;
      for (int piece = 0; piece < pieces; ++piece) probe(polygon[0][k - 1] + 1. * piece / pieces * along);
    }
}

/// The largest box that the raster covers, which is less than its extent if it lies askew.
std::vector<Polygon> box_of_raster(const SeaSettings &sea) {
  const Extent extent = sea.elevation.extent();
  if (extent.is_empty())
    sea.section.fail("Sea",
                     "has no extent of its own. Set 'Lower corner' and 'Upper corner', or give a polygon as 'Domain'.");
  constexpr double step = 0.002;
  constexpr int most_steps = 125;
  for (int k = 0;; ++k) try {
      std::vector<Polygon> box =
          rectangle(extent.lower + k * step * extent.size(), extent.upper - k * step * extent.size());
      require_cover(sea.elevation, box);
      return box;
    } catch (const OffRaster &) {
      if (k == most_steps) throw;
    }
}

/// The polygons of Domain, or the box of the corners, or that of the raster.
std::vector<Polygon> region_of(const MeshSettings &settings) {
  const GisSettings &gis = *settings.gis;
  if (gis.domain.empty() && !settings.section.is_set("Upper corner")) return box_of_raster(*gis.sea);
  std::vector<Polygon> region =
      gis.domain.empty() ? rectangle(settings.lower, settings.upper) : domain_polygons(settings);
  require_cover(gis.sea->elevation, region);
  return region;
}

/// Returns about how many triangles the water would have if all were of the size `largest`. It is quickly known.
double fewest_cells(const SeaSettings &sea, const Frame &frame, const std::vector<Polygon> &region,
                    const SizeFunction &largest) {
  constexpr int side = 40;
  const PolygonIndex index(region);
  double count = 0;
  for (int row = 0; row < side; ++row)
    for (int column = 0; column < side; ++column)
      if (const Vec2 point = scaled(frame.size, {column + 0.5, row + 0.5}) / side;
          index.find(point) != no_index && sea.elevation.value_or_gap(frame.global(point)) < sea.coast_level)
        count += 4 / std::sqrt(3) * frame.size.x * frame.size.y / square(side * largest(point));
  return count;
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
  return {smallest, std::max(smallest, largest), sea.period};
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
  require_few_cells(settings, fewest_cells(*settings.gis->sea, frame, region, [&](Vec2 point) {
                      return std::min(frame.stretch(point) * limits.largest, asked.first(point));
                    }));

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
