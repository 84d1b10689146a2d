#include <shoal/physics/boundary_points.h>

namespace shoal {
namespace {

BoundaryPoints::Point point_of(const Grid &grid, Index face, Vec2 point, double fraction, double bed, Index owner) {
  const Vec2 normal = grid.face_normal(face);
  const EdgeTag tag = grid.faces[face].tag;
  return {{point, normal / norm(normal), fraction * norm(normal), bed, tag.weir}, tag.boundary, face, owner};
}

} // namespace

BoundaryPoints::BoundaryPoints(const Problem &problem, std::vector<Point> unordered_points)
    : points(std::move(unordered_points)), inside(points.size()), prescribed(points.size()), outflow(points.size()),
      samples(points.size()), problem(&problem) {
  const auto group = [&](const Point &point) { return problem.boundaries.group_of[point.boundary]; };
  std::stable_sort(points.begin(), points.end(), [&](const Point &a, const Point &b) { return group(a) < group(b); });
  Index end = 0;
  for (std::size_t g = 0; g < problem.boundaries.groups.size(); ++g) {
    std::vector<BoundarySite> sites;
    const Index begin = end;
    for (; end < size() && group(points[end]) == g; ++end) sites.push_back(points[end].site);
    // A wall's prescription is the one that the points start with.
    if (const auto &own = problem.boundaries.groups[g]; !own.is_wall())
      groups.push_back({{begin, end}, own.condition->bind(sites, problem), record_times(own.condition->data())});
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

void BoundaryPoints::apply(Group &group, double time, std::vector<Prescription> &result) {
  const auto [begin, end] = group.points;
  group.rule(time, std::span(inside).subspan(begin, end - begin), std::span(result).subspan(begin, end - begin));
  // A level at or under the site's bed lets nothing in, though a scheme may see a lower bed at the side of its cell.
  for (Index p = begin; p < end && problem->equations.finite_amplitude; ++p)
    if (Prescription &given = result[p];
        given.kind != Prescription::Kind::flux && given.elevation <= points[p].site.bed)
      given.elevation = std::min(given.elevation, inside[p].bed());
}

void BoundaryPoints::prescribe(double time) {
  for (Group &group : groups) apply(group, time, prescribed);
}

void BoundaryPoints::prescribe(double time, Interval step) {
  prescribe(time);
  for (Group &group : groups) {
    if (group.times.empty()) continue;
    for (Index p = group.points.begin; p < group.points.end; ++p) prescribed[p].discharge = {};
    for_pieces(group.times, step, [&](double middle, double part) {
      apply(group, middle, samples);
      for (Index p = group.points.begin; p < group.points.end; ++p)
        prescribed[p].discharge += part * samples[p].discharge;
    });
  }
}

double BoundaryPoints::head(Index p, double time) {
  if (!heads) {
    std::vector<Vec2> places;
    for (const Point &point : points) places.push_back(point.site.point);
    heads.emplace(*problem, places, time, Forcing::of_head);
  } else if (time != time_of_heads) {
    heads->update_head(time, heads->all());
  }
  time_of_heads = time;
  return Forcing::entry(heads->head, p);
}

void BoundaryPoints::match_levees(std::span<double> volumes) const {
  const auto is_at_levee = [&](Index p) { return is_levee(problem->weirs, points[p].site.weir); };
  // By segment: what leaves, and what arrives.
  std::vector<double> sums(2 * problem->weirs.size());
  const auto sums_at = [&](Index p) { return &sums[points[p].site.weir - points[p].site.weir % 2]; };
  for (Index p = 0; p < size(); ++p)
    if (is_at_levee(p)) sums_at(p)[volumes[p] > 0 ? 0 : 1] += std::abs(volumes[p]);
  mpi::reduce(sums, mpi::Operation::sum);
  for (Index p = 0; p < size(); ++p)
    if (volumes[p] < 0 && is_at_levee(p)) volumes[p] = volumes[p] / sums_at(p)[1] * sums_at(p)[0];
}

void BoundaryPoints::follow_bed(std::span<const double> beds) {
  for (Point &point : points) point.site.bed = beds[point.owner];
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

bool is_wall(const Problem &problem, int boundary) { return problem.boundaries.of(boundary).is_wall(); }

} // namespace shoal
