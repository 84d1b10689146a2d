#include "base/limits.h"
#include "input/grids/raster_tiles.h"
#include "input/text/conversion.h"
#include "mesh/generators/gis.h"
#include "mesh/generators/open_ground.h"
#include "mesh/manifolds.h"
#include "mesh/periodic_sides.h"
#include "mesh/readers/mesh_parts.h"
#include <shoal/base/log.h>
#include <shoal/base/mpi.h>

#include <fmt/core.h>

#include <algorithm>

namespace shoal {
namespace {

const BoundaryLabel unnamed{"unnamed", {"0"}};

/// A mesh file is in the system of the .prj file beside it, if there is one.
class FileCoordinates {
public:
  explicit FileCoordinates(const MeshSettings &settings)
      : settings(settings), context(settings.section.context()), file{settings.file.string()} {
    context.notes = settings.gis->file_notes;
    context.meaning = FieldContext::Meaning::bed;
    context.unit = "m";
    if (context.crs) own = Crs::of_file(Crs::beside(settings.file, context), file, context);
    to_mesh = Reprojection(own, file, context).to_mesh;
  }

  bool is_geographic() const { return own ? own->is_geographic() : settings.metric.geographic; }

  /// Brings the points and the bed into the mesh's system.
  void operator()(CoarseMesh &mesh) const {
    for (Vec2 &point : mesh.points) {
      if (to_mesh) point = to_mesh(point);
      if (std::isnan(point.x))
        throw InputError(file,
                         "its nodes have no place in " + context.crs->title() + ". Check the .prj file beside it.");
    }
    if (mesh.bed.empty()) return;
    // The unit of a bed that the case replaces need not be known. ADCIRC's depths have been turned already.
    const bool is_replaced = settings.section.top().subsection("Bed").is_set("Elevation");
    FieldContext of_bed = context;
    if (is_adcirc_mesh(settings.file) && notes_of(context).is_down) {
      FileNotes notes = notes_of(context);
      notes.is_down = notes.is_down == false;
      of_bed.notes = std::make_shared<const FileNotes>(notes);
    }
    const Conversion conversion({.name = "",
                                 .unit = {"", "the mesh", file},
                                 .crs = is_replaced ? nullptr : own,
                                 .is_down = is_adcirc_mesh(settings.file) ? std::optional(false) : std::nullopt},
                                of_bed);
    for (double &bed : mesh.bed) bed *= conversion.factor * settings.bed_factor;
  }

private:
  const MeshSettings &settings;
  FieldContext context;
  Location file;
  Crs::Pointer own;
  Transformation to_mesh;
};

CoarseMesh mesh_from_file(const MeshSettings &settings) {
  const FileCoordinates system(settings);
  CoarseMesh mesh =
      read_mesh(settings.file, settings.section.where("File"), system.is_geographic(), settings.generated.get());
  system(mesh);
  label_outline(mesh, unnamed, {settings.file.string()});
  return mesh;
}

} // namespace

void Mesh::read_or_generate() {
  if (settings.source == "file") {
    coarse = mesh_from_file(settings);
  } else if (settings.source == "domain") {
    std::optional<Field::Source> outline;
    coarse = settings.gis->has_polygons ? polygon_mesh(settings) : raster_mesh(settings, outline);
    if (outline) edit_open_ground().domain = outline;
    label_outline(coarse, {"edge"}, settings.section.where("Domain"));
  } else if (settings.source == "sea") {
    coarse = sea_mesh(settings);
  } else if (settings.source == "generator") {
    coarse = named_mesh(settings.generator, settings.generator_arguments, settings.section.where("Generator"),
                        settings.section.where("Generator arguments"));
  } else {
    check_size(settings.cells.x * settings.cells.y);
    const auto nx = static_cast<Index>(settings.cells.x);
    const auto ny = static_cast<Index>(settings.cells.y);
    coarse = settings.source == "annulus" ? annulus_mesh(settings.radii, settings.angles, nx, ny)
                                          : rectangle_mesh(settings.lower, settings.upper, nx, ny);
  }
}

Mesh::Mesh(const MeshSettings &settings, bool for_adaptivity) : settings(settings), refinements(settings.refinements) {
  read_or_generate();
  const bool needs_triangles = settings.shape == "triangle" || !has_only_convex_quadrilaterals(coarse);
  if (needs_triangles) cut_into_triangles(coarse);
  check_size(std::ldexp(coarse.cells.size(), 2 * refinements));
  index_edges();
  if (needs_triangles && settings.shape == "quadrilateral") refine_coarse_mesh(true);

  if (settings.removed) remove_cells();
  // Lines pick their edges among the refined ones.
  if (!settings.gis->boundary_lines.empty() || !settings.cuts.empty())
    for (; refinements > 0; --refinements) refine_coarse_mesh(false);
  if (!settings.gis->boundary_lines.empty()) {
    name_boundaries(*this);
    index_edges();
  }
  if (!settings.cuts.empty()) make_cuts();
  for (Vec2 cells = settings.cells; refinements > 0 && enough_for_periods(settings, cells) != cells; --refinements) {
    refine_coarse_mesh(false);
    cells = 2 * cells;
  }
  if (for_adaptivity && has_triangles()) refine_coarse_mesh(true);
  sort_cells(coarse);
  survey();
  if (settings.metric.period != Vec2{}) join_periodic_sides();
}

Mesh::Mesh(const MeshSettings &settings, CoarseMesh own, Part own_part)
    : settings(settings), coarse(std::move(own)), part(std::move(own_part)), refinements(settings.refinements) {
  check_size(std::ldexp(n_cells(), 2 * refinements));
  index_edges();
  survey();
}

Mesh Mesh::in_parts(const MeshSettings &settings) {
  const bool is_changed = settings.shape == "quadrilateral" || settings.removed || settings.local_refinements ||
                          !settings.gis->boundary_lines.empty() || !settings.cuts.empty();
  if (mpi::size() == 1 || settings.source != "file" || is_changed) return Mesh(settings);
  const FileCoordinates system(settings);
  auto own = read_mesh_part(settings.file, system.is_geographic(), unnamed, system);
  return own ? Mesh(settings, std::move(own->first), std::move(own->second)) : Mesh(settings);
}

void Mesh::take_samples() {
  // A prime, so that the stride does not fall in with the rows of a lattice.
  constexpr std::size_t most = 20011;
  const std::size_t stride = 1 + n_cells() / most;
  const Range held = held_cells();
  for (std::size_t c = (held.begin + stride - 1) / stride * stride; c < held.end; c += stride) {
    const CoarseMesh::Cell &cell = coarse.cells[c - held.begin];
    const auto corner = [&](Index k) { return mapped(coarse.points[cell[k % n_corners(cell)]]); };
    samples.push_back({mapped(coarse.centre(cell)), vertex(cell[0]).bed,
                       std::abs(cross(corner(2) - corner(0), corner(3) - corner(1))) / 2});
  }
  if (part) samples = mpi::joined(mpi::all_gather(samples));
}

void Mesh::survey() {
  find_bounds();
  take_samples();
  for (const auto &circle : settings.circles)
    if (std::none_of(coarse.edges.begin(), coarse.edges.end(), [&](const CoarseMesh::Edge &edge) {
          return circle.passes_through(coarse.points[edge.first]) && circle.passes_through(coarse.points[edge.second]);
        }))
      log::warn(fmt::format(
          "{}no boundary edge has both ends on the circle of radius {:g} about ({:g}, {:g}), so it has no effect.",
          settings.section.where("Circles").prefix(), circle.radius, circle.centre.x, circle.centre.y));
}

void Mesh::find_bounds() {
  lower = {infinity, infinity};
  upper = -lower;
  const auto enclose = [&](Vec2 unmapped) {
    const Vec2 point = mapped(unmapped);
    lower = {std::min(lower.x, point.x), std::min(lower.y, point.y)};
    upper = {std::max(upper.x, point.x), std::max(upper.y, point.y)};
  };
  for (const auto &edge : coarse.edges) {
    const std::array ends{coarse.points[edge.first], coarse.points[edge.second]};
    for (const Vec2 end : ends) enclose(end);
    const auto curve = coarse.curving.find({edge.first, edge.second});
    if (curve == coarse.curving.end() || !follows(curve->second.edge)) continue;
    constexpr int pieces = 64;
    for (int k = 1; k < pieces; ++k)
      enclose(blend(*coarse.manifolds, curve->second.edge, ends, std::array{1 - 1. * k / pieces, 1. * k / pieces}));
  }
  if (settings.metric.geographic && std::max(-lower.y, upper.y) == 90 && lower.x >= -360 && upper.x <= 720)
    settings.section.fail("Coordinates", "is geographic, and the mesh holds a pole. End it short of 90 degrees.");
  if (settings.metric.geographic && (lower.y <= -90 || upper.y >= 90 || lower.x < -360 || upper.x > 720))
    settings.section.fail(
        "Coordinates",
        fmt::format(
            "is geographic, but the mesh spans ({:g}, {:g}) to ({:g}, {:g}), which are not degrees. Use cartesian.",
            lower.x, lower.y, upper.x, upper.y));
}

void Mesh::check_size(double cells) const {
  if (cells > limits::cells_per_rank * mpi::size())
    throw InputError(settings.section.where(settings.refinements > 0 ? "Refinements" : "Cells"),
                     fmt::format("the mesh would have {:.3g} cells, above the limit of {:.3g} for each rank. Use fewer "
                                 "cells or refinements, or more ranks.",
                                 cells, limits::cells_per_rank));
}

void Mesh::index_edges() {
  tagged_edges = KeyMap(coarse.edges.size());
  is_on_outline.assign(coarse.points.size(), false);
  for (const CoarseMesh::Edge &edge : coarse.edges) is_on_outline[edge.first] = is_on_outline[edge.second] = true;
  for (Index e = 0; e < coarse.edges.size(); ++e)
    tagged_edges.insert(pair_key(coarse.edges[e].first, coarse.edges[e].second), e);
}

Element Mesh::element(Index cell) const {
  const CoarseMesh::Cell &points = coarse.cells[cell];
  Element result{cell_key(cell), n_corners(points), {}, {}};
  for (Index k = 0; k < result.n; ++k) {
    result.corners[k] = vertex(points[k]);
    result.tags[k] = tag(points[k], next_corner(points, k));
  }
  if (!coarse.manifolds) return result;
  const auto curve = [&](Index k) { return coarse.curving.find({points[k], points[(k + 1) % result.n]}); };
  for (Index k = 0; k < result.n; ++k)
    if (curve(k) != coarse.curving.end()) result.manifold = curve(k)->second.cell;
  for (Index k = 0; k < result.n; ++k)
    result.edge_manifolds[k] = curve(k) != coarse.curving.end() ? curve(k)->second.edge : result.manifold;
  return result;
}

Vec2 Mesh::mapped(Vec2 point) const {
  return {settings.map_x ? settings.map_x->checked(point) : point.x,
          settings.map_y ? settings.map_y->checked(point) : point.y};
}

OpenGround &Mesh::edit_open_ground() {
  const auto own = open_ground ? std::make_shared<OpenGround>(*open_ground) : std::make_shared<OpenGround>();
  for (const CoarseMesh::Cell &cell : coarse.cells)
    for (Index k = 0; k < 2; ++k)
      own->reach = std::max(
          own->reach, norm(mapped(coarse.points[cell[k]]) - mapped(coarse.points[cell[(k + 2) % n_corners(cell)]])));
  open_ground = own;
  return *own;
}

void Mesh::remove_cells() {
  OpenGround ground;
  ground.obstacles = settings.removed;
  bool has_cut_cells = false;
  const std::size_t removed = std::erase_if(coarse.cells, [&](const auto &cell) {
    if (!settings.keeps_cut_cells) return settings.removed->checked(mapped(coarse.centre(cell))) != 0;
    std::vector<Vec2> corners;
    for (Index k = 0; k < n_corners(cell); ++k) corners.push_back(mapped(coarse.points[cell[k]]));
    const std::array probes = probes_of(corners);
    const auto n_open = std::ranges::count(probes, OpenGround::Kind::open, [&](Vec2 at) { return ground.at(at); });
    // This refuses a field that has no value in the cell.
    if (n_open == std::ssize(probes)) settings.removed->checked(probes[0]);
    has_cut_cells = has_cut_cells || (n_open > 0 && n_open < std::ssize(probes));
    return n_open == 0;
  });
  if (coarse.cells.empty())
    settings.section.fail("Remove cells where", "removes every cell. It must be 0 where water may go.");
  if (has_cut_cells) edit_open_ground().obstacles = settings.removed;
  else if (removed == 0)
    settings.section.fail("Remove cells where", "holds at no cell's centre. Use smaller cells, or widen the obstacle.");
  label_outline(coarse, {"obstacle", {}, "wall"}, settings.section.where());
  index_edges();
}

} // namespace shoal
