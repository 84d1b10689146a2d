#include <shoal/discretization/boundary_points.h>
#include <shoal/discretization/cell_geometry.h>

namespace shoal {
namespace {

BoundaryPoints::Point point_of(const Grid &grid, Index face, Vec2 point, double fraction, double bed, Index owner) {
  const Vec2 normal = grid.face_normal(face);
  const EdgeTag tag = grid.faces[face].tag;
  return {{point, normal / norm(normal), fraction * norm(normal), bed, tag.weir}, tag.boundary, face, owner};
}

} // namespace

BoundaryPoints::BoundaryPoints(const Problem &problem, std::vector<Point> unordered_points)
    : points(std::move(unordered_points)), inside(points.size()), prescribed(points.size()), outflow(points.size()) {
  const auto group = [&](const Point &point) { return problem.boundaries.group_of[point.boundary]; };
  std::stable_sort(points.begin(), points.end(), [&](const Point &a, const Point &b) { return group(a) < group(b); });
  Index end = 0;
  for (std::size_t g = 0; g < problem.boundaries.groups.size(); ++g) {
    std::vector<BoundarySite> sites;
    const Index begin = end;
    for (; end < size() && group(points[end]) == g; ++end) sites.push_back(points[end].site);
    // A wall's prescription is the one that the points start with.
    if (const auto &own = problem.boundaries.groups[g]; own.type != "wall")
      rules.emplace_back(Range{begin, end}, own.condition->bind(sites, problem));
  }
}

BoundaryPoints BoundaryPoints::at_faces(const Grid &grid, const Problem &problem) {
  std::vector<Point> points;
  for (Index face = 0; face < grid.n_near_faces; ++face)
    if (const Index cell = grid.faces[face].cells[0]; grid.faces[face].tag.boundary >= 0)
      points.push_back(point_of(grid, face, grid.face_centre(face), 1, problem.cell_bed(grid, cell), cell));
  return {problem, points};
}

BoundaryPoints BoundaryPoints::at_nodes(const Grid &grid, const Problem &problem, bool with_walls) {
  std::vector<Point> points;
  for (Index face = 0; face < grid.faces.size(); ++face)
    if (const int boundary = grid.faces[face].tag.boundary;
        boundary >= 0 && (with_walls || !is_wall(problem, boundary)))
      for (const Index node : grid.faces[face].nodes)
        if (node < grid.n_owned_nodes)
          points.push_back(point_of(grid, face, grid.points[node], 0.5, problem.node_bed(grid, node), node));
  return {problem, points};
}

void BoundaryPoints::prescribe(double time) {
  for (auto &[range, rule] : rules)
    rule(time, std::span(inside).subspan(range.begin, range.end - range.begin),
         std::span(prescribed).subspan(range.begin, range.end - range.begin));
}

void BoundaryPoints::add_outflow(const Grid &grid, std::vector<double> &face_volumes) {
  struct Part {
    Key face;
    double volume;
  };
  std::vector<Part> for_others;
  for (Index p = 0; p < size(); ++p) {
    if (grid.owns_face(points[p].face)) face_volumes[points[p].face] += outflow[p];
    else if (outflow[p] != 0) for_others.push_back({grid.face_key(points[p].face), outflow[p]});
    outflow[p] = 0;
  }
  if (mpi::size() == 1) return;
  const std::vector<Part> parts = mpi::joined(mpi::all_gather(for_others));
  for (Index face = 0; face < grid.n_near_faces && !parts.empty(); ++face)
    if (grid.faces[face].tag.boundary >= 0)
      for (const Part &part : parts) face_volumes[face] += part.face == grid.face_key(face) ? part.volume : 0;
}

bool is_wall(const Problem &problem, int boundary) { return problem.boundaries.of(boundary).type == "wall"; }

std::vector<double> incoming_speeds(const Grid &grid, const Problem &problem) {
  constexpr int samples = 64;
  std::vector<double> speeds(grid.n_cells(), 0);
  const auto &groups = problem.boundaries.groups;
  if (std::any_of(groups.begin(), groups.end(), [](const auto &group) { return group.type != "wall"; })) {
    BoundaryPoints boundary = BoundaryPoints::at_faces(grid, problem);
    for (Index p = 0; p < boundary.size(); ++p)
      boundary.inside[p] = problem.initial_water(grid.centres[boundary.points[p].owner], boundary.points[p].site.bed);
    for (int sample = 0; sample <= samples; ++sample) {
      boundary.prescribe(problem.end_time * sample / samples);
      for (Index p = 0; p < boundary.size(); ++p) {
        if (boundary.prescribed[p].kind == Prescription::Kind::wall) continue;
        const auto speed = [&](const Prescription &given) {
          return boundary_flux(problem.equations, boundary.inside[p], boundary.points[p].site.normal, given).speed;
        };
        if (const double forced = speed(boundary.prescribed[p]); forced > 1.3 * speed({}))
          speeds[boundary.points[p].owner] = std::max(speeds[boundary.points[p].owner], forced);
      }
    }
  }
  if (!problem.rainfall.is_zero()) {
    double rain = 0;
    for (int sample = 0; sample <= samples; ++sample)
      for (int k = 0; k < 25; ++k) {
        const Vec2 point =
            problem.lower + scaled(problem.upper - problem.lower, {(k % 5 + 0.5) / 5, (std::floor(k / 5.) + 0.5) / 5});
        // A raster need not cover the corners of the bounding box.
        try {
          rain = std::fmax(rain, problem.rainfall(point, problem.end_time * sample / samples));
        } catch (const InputError &) {
          rain = std::fmax(rain, problem.rainfall(problem.inner_point, problem.end_time * sample / samples));
        }
      }
    // A wave on the depth R dt crosses the cell in dt if its speed is (g R size)^(1/3).
    for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
      speeds[cell] = std::max(speeds[cell], 2 * std::cbrt(problem.equations.gravity * rain * cell_size(grid, cell)));
  }
  grid.cell_exchange.update(speeds);
  return speeds;
}

} // namespace shoal
