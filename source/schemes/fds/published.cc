// A step is a sweep (13) in x and one in y, or one sweep (A.3) of all faces; and then the sources. The numbers are
// those of the paper's equations.

#include "schemes/fds/published.h"
#include "explicit/cells/plain_cell_solver.h"
#include "explicit/cells/roe_waves.h"

namespace shoal::fds {
namespace {

using PerWave = RoeWaves::PerWave;

/// C_n in (20).
constexpr double courant_number = 0.9;

/// (19), for r = upwind / own. It is zero unless r > 0.
double van_albada(double upwind, double own) {
  return upwind * own > 0 ? upwind * (own + upwind) / (own * own + upwind * upwind) : 0;
}

/// Harten and Hyman's (15): |lambda| is at least delta = max(0, lambda - lambda_l, lambda_r - lambda).
double entropy_modulus(double speed, double on_left, double on_right) {
  return std::max({std::abs(speed), speed - on_left, on_right - speed});
}

class PublishedSolver final : public PlainCellSolver {
public:
  PublishedSolver(const SolverSetup &setup, Variant variant)
      : PlainCellSolver(setup, courant_number), variant(variant), strengths(grid.n_cells()), gains(grid.n_cells()),
        bed_slopes(grid.n_owned_cells) {
    for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
      const auto faces = grid.cell_faces(cell);
      double perimeter = 0;
      for (Index k = 0; k < faces.size(); ++k) {
        perimeter += sides[faces[k]].length;
        if (const Index other = grid.neighbour(cell, faces[k]); other != no_index)
          bed_slopes[cell] += (beds[other] - beds[cell]) * weights[cell][k];
      }
      spacings.push_back(is_split() ? cell_size(grid, cell) : 2 * grid.areas[cell] / perimeter);
    }
  }

  void advance(double time, double step) override {
    sweep({1, 0}, time, step);
    if (is_split()) sweep({0, 1}, time, step);
    add_sources(time, step);
    record_step();
  }

private:
  double rate_of(Index cell, double speed) const override { return speed / spacings[cell]; }

  bool is_split() const { return variant != Variant::finite_volume; }

  bool is_crossed(Index face, Vec2 ahead) const {
    return !is_split() || std::abs(dot(sides[face].normal, ahead)) > 0.5;
  }

  /// Calls use(face, the cell behind it, the cell ahead of it) for the inner faces of a sweep.
  template <typename Use> void for_inner_faces(Vec2 ahead, const Use &use) const {
    for (Index face = 0; face < grid.n_near_faces; ++face) {
      const auto [a, b] = grid.faces[face].cells;
      if (b == no_index || !is_crossed(face, ahead)) continue;
      if (dot(sides[face].normal, ahead) > 0) use(face, a, b);
      else use(face, b, a);
    }
  }

  /// A wall has the waves of a mirror image, and an open boundary none.
  void find_strengths(Vec2 ahead) {
    std::fill(strengths.begin(), strengths.end(), std::array<PerWave, 2>{});
    for_inner_faces(ahead, [&](Index /*face*/, Index left, Index right) {
      strengths[left][1] = strengths[right][0] =
          RoeWaves(problem.equations, means[left], means[right], ahead).strengths;
    });
    for (const BoundaryPoints::Point &point : boundary.points) {
      if (!is_crossed(point.face, ahead) || !is_wall(problem, point.boundary)) continue;
      const Water &own = means[point.owner];
      Water image = own;
      image.discharge -= 2 * dot(own.discharge, ahead) * ahead;
      if (dot(point.site.normal, ahead) > 0)
        strengths[point.owner][1] = RoeWaves(problem.equations, own, image, ahead).strengths;
      else strengths[point.owner][0] = RoeWaves(problem.equations, image, own, ahead).strengths;
    }
    grid.cell_exchange.update(strengths);
  }

  PerWave speeds_in(Index cell, Vec2 ahead) const {
    return RoeWaves::speeds_of(dot(advecting_velocity(problem.equations, means[cell]), ahead),
                               celerity_of(problem.equations, means[cell]));
  }

  /// (14) and (17): each wave is damped by |lambda| (1 - phi (1 - gamma |lambda|)), with gamma = dt / dx.
  Water flux_between(Index left, Index right, Vec2 ahead, double gamma) const {
    const RoeWaves waves(problem.equations, means[left], means[right], ahead);
    const PerWave on_left = speeds_in(left, ahead);
    const PerWave on_right = speeds_in(right, ahead);
    PerWave damping{};
    for (std::size_t k = 0; k < damping.size(); ++k) {
      const double modulus = entropy_modulus(waves.speeds[k], on_left[k], on_right[k]);
      const double upwind = waves.speeds[k] > 0 ? strengths[left][0][k] : strengths[right][1][k];
      damping[k] = modulus * (1 - van_albada(upwind, waves.strengths[k]) * (1 - gamma * modulus));
    }
    return waves.flux(damping);
  }

  void sweep(Vec2 ahead, double time, double step) {
    if (variant == Variant::second_order) find_strengths(ahead);
    std::fill(gains.begin(), gains.end(), Water{});
    for_inner_faces(ahead, [&](Index face, Index left, Index right) {
      const double length = sides[face].length;
      const Vec2 normal = is_split() ? ahead : grid.outward(left, face) * sides[face].normal;
      const Water crossing = step * length * flux_between(left, right, normal, step * length / grid.areas[left]);
      gains[left] += -1 * crossing;
      gains[right] += crossing;
      crossed[face] += grid.outward(left, face) * crossing.depth;
    });
    for (Index p = 0; p < boundary.size(); ++p) boundary.inside[p] = means[boundary.points[p].owner];
    boundary.prescribe(time + step / 2, {time, time + step});
    for (Index p = 0; p < boundary.size(); ++p) {
      if (!is_crossed(boundary.points[p].face, ahead)) continue;
      const Water leaving = step * boundary.points[p].site.length * flux_at_boundary(p);
      gains[boundary.points[p].owner] += -1 * leaving;
      ledger.record_outflow(boundary, p, leaving.depth);
    }
    for (Index cell = 0; cell < grid.n_owned_cells; ++cell) means[cell] += 1 / grid.areas[cell] * gains[cell];
    keep_dry_cells();
  }

  /// (2d), which the paper adds apart without saying how. Friction is implicit, or thin water would stop the run.
  void add_sources(double time, double step) {
    update_forcing(forcing, time + step / 2, {time, time + step}, means);
    for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
      Water &water = means[cell];
      const double drag = drag_of(problem, forcing, cell, water);
      const Water source = source_in(cell, step);
      const Vec2 push = -problem.equations.gravity * pressure_height(problem.equations, water) * bed_slopes[cell];
      water += step * (source + change_of(0, push));
      water.discharge = water.discharge / (1 + step * drag);
      ledger.rain += step * grid.areas[cell] * source.depth;
    }
    keep_dry_cells();
  }

  /// The paper floods dry beds, but has no rule for them. Here they are at rest, and never below empty.
  void keep_dry_cells() { ledger.created += fill_thin_cells(0, problem.dry_depth); }

  const Variant variant;
  /// By cell: alpha at its sides behind and ahead, which stays zero at first order; and what a sweep brings it.
  std::vector<std::array<PerWave, 2>> strengths;
  std::vector<Water> gains;
  /// By owned cell: the bed's gradient by least squares; and min(dx, dy), or for finite volumes 2 area / perimeter.
  std::vector<Vec2> bed_slopes;
  std::vector<double> spacings;
};

} // namespace

std::unique_ptr<Solver> published_solver(const SolverSetup &setup, Variant variant) {
  return std::make_unique<PublishedSolver>(setup, variant);
}

} // namespace shoal::fds
