#include <shoal/base/limits.h>
#include <shoal/base/log.h>
#include <shoal/base/mpi.h>
#include <shoal/input/raster_tiles.h>
#include <shoal/mesh/gis.h>
#include <shoal/mesh/manifolds.h>

#include <fmt/core.h>

#include <algorithm>

namespace shoal {
namespace {

Key child_key(Key parent, Index child) { return scramble(5 * parent + child + 1); }

/// A mesh file is in the system of the .prj file beside it, if there is one.
CoarseMesh mesh_from_file(const MeshSettings &settings) {
  const FieldContext &context = settings.section.context();
  const Crs::Pointer own = context.crs ? Crs::beside(settings.file) : nullptr;
  const Location file{settings.file.string()};
  const Transformation to_mesh = Reprojection(own, file, context).to_mesh;
  CoarseMesh mesh =
      read_mesh(settings.file, settings.section.where("File"), own ? own->is_geographic() : settings.metric.geographic);
  for (Vec2 &point : mesh.points) {
    if (to_mesh) point = to_mesh(point);
    if (std::isnan(point.x))
      throw InputError(file, "its nodes have no place in " + context.crs->title() + ". Check the .prj file beside it.");
  }
  FieldContext as_bed = context;
  as_bed.meaning = FieldContext::Meaning::bed;
  const double unit = mesh.bed.empty() ? 1 : height_factor(own, file, as_bed);
  for (double &bed : mesh.bed) bed *= unit * settings.bed_factor;
  label_outline(mesh, {"unnamed", {"0"}}, file);
  return mesh;
}

} // namespace

Mesh::Mesh(const MeshSettings &settings, bool for_adaptivity) : settings(settings), refinements(settings.refinements) {
  if (settings.source == "file") {
    coarse = mesh_from_file(settings);
  } else if (settings.source == "domain") {
    coarse = settings.gis->has_polygons ? polygon_mesh(settings) : raster_mesh(settings);
    label_outline(coarse, {"edge"}, settings.section.where("Domain"));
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
  const bool cut = settings.shape == "triangle" || !has_only_convex_quadrilaterals(coarse);
  if (cut) cut_into_triangles(coarse);
  check_size(std::ldexp(coarse.cells.size(), 2 * refinements));
  index_edges();
  if (cut && settings.shape == "quadrilateral") refine_coarse_mesh(true);

  if (settings.removed) remove_cells();
  // Lines pick their edges among the refined ones.
  if (!settings.gis->boundary_lines.empty() || !settings.cuts.empty())
    for (; refinements > 0; --refinements) refine_coarse_mesh(false);
  if (!settings.gis->boundary_lines.empty()) {
    name_boundaries(*this);
    index_edges();
  }
  if (!settings.cuts.empty()) make_cuts();
  if (for_adaptivity && has_triangles()) refine_coarse_mesh(true);
  sort_cells(coarse);
  find_bounds();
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
  Element result{scramble(~Key{cell}), n_corners(points), {}, {}};
  for (Index k = 0; k < result.n; ++k) {
    result.corners[k] = {scramble(points[k]), coarse.points[points[k]], coarse.bed.empty() ? 0 : coarse.bed[points[k]]};
    if (!is_on_outline[points[k]]) continue;
    if (const Index edge = tagged_edges.find(pair_key(points[k], points[(k + 1) % result.n])); edge != no_index)
      result.tags[k] = coarse.edges[edge].tag;
  }
  if (!coarse.manifolds) return result;
  const auto curve = [&](Index k) { return coarse.curving.find({points[k], points[(k + 1) % result.n]}); };
  for (Index k = 0; k < result.n; ++k)
    if (curve(k) != coarse.curving.end()) result.manifold = curve(k)->second.cell;
  for (Index k = 0; k < result.n; ++k)
    result.edge_manifolds[k] = curve(k) != coarse.curving.end() ? curve(k)->second.edge : result.manifold;
  return result;
}

// A file's bent edges are left to the finite element mapping.
bool Mesh::follows(Index manifold) const { return manifold != no_index && settings.source == "generator"; }

Vertex Mesh::midpoint(const Vertex &a, const Vertex &b, bool on_boundary) const {
  Vertex middle{pair_key(a.key, b.key), 0.5 * (a.point + b.point), (a.bed + b.bed) / 2};
  if (settings.source == "annulus") {
    const Vec2 bisector = a.point / norm(a.point) + b.point / norm(b.point);
    middle.point = (norm(a.point) + norm(b.point)) / (2 * norm(bisector)) * bisector;
  }
  for (const auto &circle : settings.circles) {
    if (on_boundary && circle.passes_through(a.point) && circle.passes_through(b.point))
      middle.point =
          circle.centre + circle.radius / norm(middle.point - circle.centre) * (middle.point - circle.centre);
  }
  return middle;
}

Vertex Mesh::centre(const Element &element, const std::array<Vertex, 4> &midpoints) const {
  // A quadrilateral's centre is the transfinite one, which follows curved edges.
  const double of_midpoints = element.n == 4 ? 0.5 : 1. / 3;
  const double of_corners = element.n == 4 ? -0.25 : 0;
  const Vertex &origin = element.corners[0];
  Vertex result{child_key(element.key, 4), origin.point, origin.bed};
  for (Index k = 0; k < element.n; ++k) {
    result.point +=
        of_midpoints * (midpoints[k].point - origin.point) + of_corners * (element.corners[k].point - origin.point);
    result.bed += (element.corners[k].bed - origin.bed) / element.n;
  }
  if (!follows(element.manifold)) return result;
  std::vector<Vec2> points;
  std::vector<double> weights;
  for (Index k = 0; k < element.n; ++k) {
    points.insert(points.end(), {element.corners[k].point, midpoints[k].point});
    weights.insert(weights.end(), {of_corners, of_midpoints});
  }
  result.point = blend(*coarse.manifolds, element.manifold, points, weights);
  return result;
}

std::array<Element, 4> Mesh::corner_quadrilaterals(const Element &parent) const {
  const Index n = parent.n;
  std::array<Vertex, 4> middle;
  for (Index k = 0; k < n; ++k) {
    const Vertex &a = parent.corners[k];
    const Vertex &b = parent.corners[(k + 1) % n];
    middle[k] = midpoint(a, b, parent.tags[k].boundary >= 0);
    if (const Index manifold = parent.edge_manifolds[k]; follows(manifold))
      middle[k].point = blend(*coarse.manifolds, manifold, std::array{a.point, b.point}, std::array{0.5, 0.5});
  }
  const Vertex inner = centre(parent, middle);
  std::array<Element, 4> result;
  // Each child keeps its parent's orientation: its corner k is the parent's.
  for (Index k = 0; k < n; ++k) {
    const Index before = (k + n - 1) % n;
    result[k] = {child_key(parent.key, k), 4, {}, {}};
    result[k].corners[k] = parent.corners[k];
    result[k].corners[(k + 1) % 4] = middle[k];
    result[k].corners[(k + 2) % 4] = inner;
    result[k].corners[(k + 3) % 4] = middle[before];
    result[k].tags[k] = parent.tags[k];
    result[k].tags[(k + 3) % 4] = parent.tags[before];
    result[k].edge_manifolds.fill(result[k].manifold = parent.manifold);
    result[k].edge_manifolds[k] = parent.edge_manifolds[k];
    result[k].edge_manifolds[(k + 3) % 4] = parent.edge_manifolds[before];
  }
  return result;
}

std::array<Element, 4> Mesh::children(const Element &parent) const {
  std::array<Element, 4> result = corner_quadrilaterals(parent);
  if (parent.n == 4) return result;
  result[3] = {child_key(parent.key, 3), 3, {}, {}};
  result[3].edge_manifolds.fill(result[3].manifold = parent.manifold);
  for (Index k = 0; k < 3; ++k) {
    const Element kite = result[k];
    result[k] = {kite.key,
                 3,
                 {kite.corners[k], kite.corners[k + 1], kite.corners[(k + 3) % 4]},
                 {kite.tags[k], {}, kite.tags[(k + 3) % 4]},
                 {kite.edge_manifolds[k], kite.manifold, kite.edge_manifolds[(k + 3) % 4], no_index},
                 kite.manifold};
    result[3].corners[k] = kite.corners[k + 1];
  }
  return result;
}

Vec2 Mesh::mapped(Vec2 point) const {
  return {settings.map_x ? settings.map_x->checked(point) : point.x,
          settings.map_y ? settings.map_y->checked(point) : point.y};
}

void Mesh::refine_coarse_mesh(bool into_quadrilaterals) {
  CoarseMesh finer{{}, {}, {}, {}, {}, coarse.boundaries, coarse.weirs, coarse.manifolds};
  KeyMap indices(4 * coarse.cells.size());
  for (Index c = 0; c < coarse.cells.size(); ++c)
    for (const Element &child : into_quadrilaterals ? corner_quadrilaterals(element(c)) : children(element(c))) {
      if (child.n == 0) continue;
      CoarseMesh::Cell &cell = finer.cells.emplace_back(CoarseMesh::Cell{0, 0, 0, no_index});
      for (Index k = 0; k < child.n; ++k) {
        cell[k] = indices.insert(child.corners[k].key, finer.points.size());
        if (cell[k] < finer.points.size()) continue;
        finer.points.push_back(child.corners[k].point);
        if (!coarse.bed.empty()) finer.bed.push_back(child.corners[k].bed);
      }
      for (Index k = 0; k < child.n; ++k) {
        const Index next = cell[(k + 1) % child.n];
        if (child.tags[k].boundary >= 0) finer.edges.push_back({cell[k], next, child.tags[k]});
        if (coarse.manifolds) finer.curving[{cell[k], next}] = {child.edge_manifolds[k], child.manifold};
      }
    }
  coarse = std::move(finer);
  index_edges();
}

void Mesh::remove_cells() {
  const std::size_t removed = std::erase_if(
      coarse.cells, [&](const auto &cell) { return settings.removed->checked(mapped(coarse.centre(cell))) != 0; });
  if (coarse.cells.empty())
    settings.section.fail("Remove cells where", "removes every cell. It must be 0 where water may go.");
  if (removed == 0)
    settings.section.fail("Remove cells where", "holds at no cell's centre. Use smaller cells, or widen the obstacle.");
  label_outline(coarse, {"obstacle", {}, "wall"}, settings.section.where());
  index_edges();
}

} // namespace shoal
