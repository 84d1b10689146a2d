// A layer of polygons as a domain, meshed by Gmsh.

#include "input/layer/ogr_shapes.h"
#include "mesh/generators/generated_mesh.h"
#include "mesh/generators/gis.h"
#include "mesh/polygons/cell_sizes.h"
#include "mesh/polygons/drawing.h"
#include <shoal/base/log.h>

#include <fmt/core.h>

namespace shoal {
namespace {

using Polygon = Frame::Polygon;

/// As a part of the smallest cell on the outline.
constexpr double sliver_width = 0.015;
/// A user's polygon keeps all but what would make slivers.
const Detail users_detail{.edge = 0.3, .shift = 0.15, .passage = 0.1};

/// A domain that is itself narrow for its cells must not be lost, so it keeps finer detail until its area holds.
std::vector<Polygon> without_fine_detail(const std::vector<Polygon> &polygons, const SizeFunction &sizes,
                                         const Frame &frame, const Location &file) {
  constexpr double greatest_change = 0.05;
  constexpr double least_part = 1e-3;
  const double area = area_of(polygons);
  for (double part = 1; part > least_part; part /= 2) {
    const auto [result, closures] = coarsened(
        polygons, [&](Vec2 point) { return part * sizes(point); }, users_detail);
    if (std::abs(area_of(result) - area) > greatest_change * area) continue;
    if (const Vec2 first = frame.global(closures.empty() ? Vec2{} : closures[0]); !closures.empty())
      log::note(fmt::format("{}water that is narrower than a tenth of a cell is left out, as at ({:.9g}, {:.9g}).",
                            file.prefix(), first.x, first.y));
    return frame.local(frame.global(result));
  }
  throw InputError(file, "the domain is thousands of times narrower than its cells. Lower 'Mesh/Cell size', or if the "
                         "file is in degrees, set 'Mesh/Coordinates = geographic'.");
}

std::vector<Polygon> thinned(std::vector<Polygon> polygons, const SizeFunction &sizes) {
  for (Polygon &polygon : polygons)
    for (Frame::Line &ring : polygon)
      if (Frame::Line fewer = Outline::thinned(ring, sizes); fewer.size() > 3) ring = fewer;
  return polygons;
}

/// Without `is_mended`, it is the drawing of release 0.2, whose checkpoints need their mesh.
Drawing drawing_of(const MeshSettings &settings, const std::vector<Polygon> &given, const Location &file,
                   bool is_mended) {
  const GisSettings &gis = *settings.gis;
  const Frame frame(extent_of(given), settings.metric, is_mended);
  std::vector<Polygon> polygons = frame.local(given);
  if (polygons.empty()) throw InputError(file, "the layer's polygons have no area. Check their coordinates.");
  const auto sizes = std::make_shared<const CellSizes>(
      [=, &gis](Vec2 local) {
        return gis.size_factor * frame.stretch(local) * gis.cell_size->value_or_gap(frame.global(local));
      },
      [&](Vec2 local) {
        return gis.size_factor * frame.stretch(local) * checked_cell_size(settings, frame.global(local));
      },
      polygons, frame.size);
  require_few_cells(settings, sizes->n_cells());
  const SizeFunction size = [sizes](Vec2 point) { return (*sizes)(point); };

  double finest = infinity;
  for (const Polygon &polygon : polygons)
    for (const Frame::Line &ring : polygon)
      for (const Vec2 point : ring) finest = std::min(finest, size(point));
  polygons = frame.local(frame.global(ogr::without_slivers(polygons, sliver_width * finest)));
  polygons = is_mended ? without_fine_detail(polygons, size, frame, file) : thinned(polygons, size);
  Drawing drawing(settings, frame, polygons, size, sizes->n_cells());
  if (is_mended) drawing.recipe = scramble(drawing.recipe);
  return drawing;
}

} // namespace

double checked_cell_size(const MeshSettings &settings, Vec2 point) {
  const double size = settings.gis->cell_size->checked(point);
  if (size <= 0)
    settings.section.fail("Cell size",
                          fmt::format("is {:g} at ({:.9g}, {:.9g}), but must be above 0.", size, point.x, point.y));
  return size;
}

std::vector<Polygon> domain_polygons(const MeshSettings &settings) {
  const Section &section = settings.section;
  const NamedFile file(settings.gis->domain, section.where("Domain"), section.context());
  const VectorLayer layer(file.path, file.part, VectorLayer::Shape::polygon, section.where("Domain"), file.context);
  if (layer.chosen) section.fail("Domain", "takes every polygon of its layer. Remove the attribute from the brackets.");
  layer.require_valid_polygons(layer.extent);
  std::vector<Polygon> polygons = layer.united();
  if (polygons.empty())
    throw InputError(layer.file,
                     "the layer has no polygons to mesh. Pick one that has, or turn its lines into polygons.");
  return polygons;
}

CoarseMesh polygon_mesh(const MeshSettings &settings) {
  const std::vector<Polygon> polygons = domain_polygons(settings);
  const Location file{path_and_part(settings.gis->domain).first.string()};
  GeneratedMesh &generated = *settings.generated;
  bool is_mended = !settings.gis->is_unmended;
  Drawing drawing = drawing_of(settings, polygons, file, is_mended);
  if (!generated.maker.empty() && generated.recipe != drawing.recipe)
    if (Drawing earlier = drawing_of(settings, polygons, file, false); earlier.recipe == generated.recipe) {
      drawing = std::move(earlier);
      is_mended = false;
    }
  CoarseMesh mesh = is_mended ? drawing.mended_triangles(file, generated) : drawing.triangles(file, generated);
  mesh.edges.clear();
  for (Vec2 &point : mesh.points) point = drawing.frame.global(point);
  return mesh;
}

} // namespace shoal
