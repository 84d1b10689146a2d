#include "simulation/checks/scheme_choice.h"
#include "mesh/generators/gis.h"
#include "mesh/generators/open_ground.h"
#include "physics/structures/structures.h"
#include <shoal/base/text.h>

namespace shoal {
namespace {

/// The initial water at a point.
struct Sounding {
  Vec2 point;
  double bed;
  Water water;
};

/// What the starting mesh's cells show of the initial water, on any rank.
class Start {
public:
  Start(const Problem &problem, const Mesh &mesh) : problem(problem) {
    const CoarseMesh &coarse = mesh.coarse;
    std::vector<Sounding> spots;
    for (Index k = 0; k < coarse.points.size(); ++k)
      spots.push_back(spot(mesh.mapped(coarse.points[k]), coarse.bed.empty() ? 0 : coarse.bed[k]));
    std::array<double, 4> sums{};
    auto &[jumps, fast, dry, all] = sums;
    for (const CoarseMesh::Cell &cell : coarse.cells)
      for (Index k = 0; k < n_corners(cell); ++k) {
        const Sounding &own = spots[cell[k]];
        if (std::isnan(own.bed)) continue;
        if (jumps == 0 && jumps_between(own, spots[cell[(k + 1) % n_corners(cell)]])) ++jumps;
        const Water &water = own.water;
        fast += dot(water.discharge, water.discharge) > problem.equations.gravity * std::pow(water.depth, 3) ? 1 : 0;
        dry += water.depth > 0 ? 0 : 1;
        ++all;
      }
    mpi::reduce(sums, mpi::Operation::sum);
    has_jump = jumps > 0;
    is_supercritical = fast > 0;
    has_land = dry > 0;
    is_mostly_land = dry > all / 2;
  }

  bool has_jump, is_supercritical, has_land, is_mostly_land;

private:
  /// Data need cover only the points at which a scheme samples them, so the bed may be NaN.
  Sounding spot(Vec2 point, double file_bed) const {
    if (const OpenGround *ground = problem.starting_mesh->open_ground.get();
        ground != nullptr && ground->at(point) != OpenGround::Kind::open)
      return {point, not_a_number, {}};
    try {
      const double bed = problem.bed ? problem.bed->checked(point) : file_bed;
      return {point, bed, problem.initial_water(point, bed)};
    } catch (const InputError &) {
      return {point, not_a_number, {}};
    }
  }

  /// How far the higher water would fall to the other's level, as far as it is deep, and how much its current differs.
  double difference(const Water &a, const Water &b) const {
    const Water &high = a.elevation > b.elevation ? a : b;
    const double depth = std::max(a.depth, b.depth);
    const double current = std::min(a.depth, b.depth) > 0 ? norm(a.discharge / a.depth - b.discharge / b.depth) : 0;
    return std::min(std::abs(a.elevation - b.elevation), high.depth) +
           current * std::sqrt(depth / problem.equations.gravity);
  }

  /// Halving the way between two points leaves a jump as it is, and takes any slope away.
  bool jumps_between(Sounding a, Sounding b) const {
    // A jump below this part of the depth moves as a linear wave does.
    constexpr double least_part = 0.02;
    constexpr int halvings = 16;
    const double least = least_part * std::max(a.water.depth, b.water.depth);
    for (int halving = 0; halving < halvings; ++halving) {
      if (std::isnan(a.bed + b.bed) || !(difference(a.water, b.water) > least)) return false;
      const Sounding middle = spot(0.5 * (a.point + b.point), (a.bed + b.bed) / 2);
      (difference(a.water, middle.water) > difference(middle.water, b.water) ? b : a) = middle;
    }
    return true;
  }

  const Problem &problem;
};

/// A level or a far field that changes in time, as a tide does.
bool has_moving_sea(const Problem &problem) {
  return std::ranges::any_of(problem.boundaries.groups, [](const Boundaries::Assignment &group) {
    return group.type == "nested" || (is_among(group.type, "elevation absorbing") &&
                                      std::ranges::any_of(group.condition->data(), &Field::varies_in_time));
  });
}

bool has_type(const Problem &problem, const std::string &type) {
  return std::ranges::count(problem.boundaries.groups, type, &Boundaries::Assignment::type) > 0;
}

bool has_tide(const Problem &problem) {
  return !problem.sources.named("tidal potential").empty() || has_type(problem, "tide");
}

} // namespace

SchemeChoice scheme_for(const Problem &problem, const Mesh &mesh) {
  if (!problem.equations.is_nonlinear()) return {"gwce", "the equations lack a nonlinear term"};
  if (mesh.open_ground && mesh.open_ground->channels)
    return {"godunov", "a channel between levees is narrower than the cells"};
  const Start start(problem, mesh);
  // A parent's shore leaves steps in the water of its nest.
  const Section initial = problem.top.subsection("Initial condition");
  const bool starts_from_parent =
      has_type(problem, "nested") && !initial.is_set("Elevation") && !initial.is_set("Depth");
  if (starts_from_parent && !start.is_mostly_land) return {"gwce", "the sea's level drives the water"};
  if (start.has_jump) return {"godunov", "the water starts with a jump, as in a dam break"};
  if (start.is_supercritical ||
      (problem.boundaries.with_kind(Prescription::Kind::outfall) != nullptr && !start.has_land))
    return {"godunov", "the flow is supercritical, or falls over an edge"};
  const bool is_fed = problem.has_rain() || (problem.structures && !problem.structures->inflows.empty()) ||
                      std::ranges::any_of(problem.boundaries.groups,
                                          [](const auto &group) { return is_among(group.type, "discharge state"); });
  if (start.is_mostly_land && is_fed) return {"godunov", "rain or rivers flood dry land"};
  if (has_tide(problem)) return {"gwce", "the case has a tide"};
  if (problem.has_wind() || problem.has_pressure()) return {"gwce", "the weather drives the water"};
  if (!problem.sources.named("wave stress").empty()) return {"gwce", "waves drive the water"};
  if (has_moving_sea(problem) && !start.is_mostly_land && !(start.has_land && problem.has_rain()))
    return {"gwce", "the sea's level drives the water"};
  if (const auto &sea = mesh.settings.gis->sea; sea && !sea->has_flood_plain() && !start.is_mostly_land)
    return {"gwce", "the mesh is a sea that ends at its shore"};
  if (start.has_land) return {"godunov", "water may flood dry land"};
  return {"gwce", "the water starts smooth, and covers the whole mesh"};
}

} // namespace shoal
