// For c = (xi, U, V), their equations (6) to (11) with the signs of the pressure and the Coriolis force put right:
//   c_t = h - sum over the faces of (Roe's flux) length / area,   h = g xi grad(h_b) - tau U - f k x U + F.

#include "schemes/godunov/published.h"
#include "explicit/cells/plain_cell_solver.h"
#include "explicit/cells/roe_waves.h"
#include "explicit/runge_kutta.h"

namespace shoal::godunov {
namespace {

/// Parts of the critical step. Limited slopes make no new extremes up to half of it.
constexpr double first_order_safety = 0.9;
constexpr double second_order_safety = 0.5;

/// A cell keeps its slopes only if each face has this part of its depth or more.
constexpr double least_face_depth = 0.5;

/// Of xi, U and V.
struct Slopes {
  Vec2 level, x, y;
};

class PublishedSolver final : public PlainCellSolver {
public:
  PublishedSolver(const SolverSetup &setup, int order, double cut_off)
      : PlainCellSolver(setup, order == 2 ? second_order_safety : first_order_safety), has_slopes(order == 2),
        cut_off(cut_off), stages(stages_of(has_slopes ? RungeKutta::rk2 : RungeKutta::euler)), slopes(grid.n_cells()),
        gains(grid.n_cells()) {
    for (Index face = 0; face < grid.n_near_faces; ++face) {
      const auto [a, b] = grid.faces[face].nodes;
      face_beds.push_back((problem.node_bed(grid, a) + problem.node_bed(grid, b)) / 2);
    }
  }

  void advance(double time, double step) override {
    ledger.created += fill_thin_cells(cut_off, cut_off);
    start = means;
    for (const Stage &stage : stages) {
      const double now = time + stage.start * step;
      update_forcing(forcing, now, {time, time + step}, means);
      if (has_slopes) find_slopes();
      add_sources(step, stage.weight * step);
      cross_inner_faces(stage.weight * step);
      cross_boundary(now, {time, time + step}, stage.weight * step);
      for (Index cell = 0; cell < grid.n_owned_cells; ++cell)
        means[cell] =
            start[cell] + (1 - stage.kept) * (means[cell] - start[cell] + step / grid.areas[cell] * gains[cell]);
      ledger.created += stage.weight / (1 - stage.kept) * fill_thin_cells(cut_off, cut_off);
    }
    record_step();
  }

private:
  // Friction is explicit, so it limits the step too.
  double rate_of(Index cell, double speed) const override {
    double perimeter = 0;
    for (const Index face : grid.cell_faces(cell)) perimeter += sides[face].length;
    return speed * perimeter / (2 * grid.areas[cell]) + drag_of(problem, forcing, cell, means[cell]);
  }

  /// The linear function (11) at the middle of a face, over the bed there.
  Water linear_at(Index cell, Index face) const {
    const Vec2 offset = grid.offset(cell, grid.face_centre(face));
    const double level = means[cell].elevation + dot(slopes[cell].level, offset);
    return {level, level - face_beds[face],
            means[cell].discharge + Vec2{dot(slopes[cell].x, offset), dot(slopes[cell].y, offset)}};
  }

  /// The same, but where the bed stands out of that water it carries the thin layer, at rest.
  Water water_at(Index cell, Index face) const {
    const Water water = linear_at(cell, face);
    return problem.equations.finite_amplitude && water.depth < cut_off ? Water{face_beds[face] + cut_off, cut_off, {}}
                                                                       : water;
  }

  /// U and H are limited apart, so in thin water their ratio at a face may be anything.
  bool is_plausible(const Water &at_face, const Water &mean) const {
    const Equations &equations = problem.equations;
    return at_face.depth >= least_face_depth * mean.depth &&
           norm(equations.velocity(at_face) - equations.velocity(mean)) <= celerity_of(equations, mean);
  }

  // The paper leaves its limiter to another. This is Barth and Jespersen's.
  void find_slopes() {
    for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
      const auto slope = [&](const auto &value) { return limited_gradient(grid, cell, weights[cell], value); };
      slopes[cell] = {slope([&](Index i) { return means[i].elevation; }),
                      slope([&](Index i) { return means[i].discharge.x; }),
                      slope([&](Index i) { return means[i].discharge.y; })};
      const auto faces = grid.cell_faces(cell);
      if (std::any_of(faces.begin(), faces.end(),
                      [&](Index face) { return !is_plausible(linear_at(cell, face), means[cell]); }))
        slopes[cell] = {};
    }
    grid.cell_exchange.update(slopes);
  }

  /// `share` is the time for which the stage counts in the budget, here and below.
  void add_sources(double step, double share) {
    std::fill(gains.begin(), gains.end(), Water{});
    for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
      const Water friction = change_of(0, drag_of(problem, forcing, cell, means[cell]) * means[cell].discharge);
      gains[cell] = grid.areas[cell] * (source_in(cell, step) - friction);
      ledger.rain += share * gains[cell].depth;
    }
  }

  /// Takes a flux out of a cell. Their pressure's -g h_b^2 / 2 and their source g xi grad(h_b), by Green's theorem,
  /// add up to the pressure of the cell's own level over the bed of each face.
  void take(Index cell, Index face, const Water &flux) {
    const double level = means[cell].elevation;
    const Vec2 held = pressure_of(problem.equations, {level, level - face_beds[face], {}}) * sides[face].normal;
    gains[cell] += grid.outward(cell, face) * sides[face].length * (change_of(0, held) - flux);
  }

  // They give Roe's flux no entropy fix.
  void cross_inner_faces(double share) {
    for (Index face = 0; face < grid.n_near_faces; ++face) {
      const auto [left, right] = grid.faces[face].cells;
      if (right == no_index) continue;
      const RoeWaves waves(problem.equations, water_at(left, face), water_at(right, face), sides[face].normal);
      const Water flux = waves.flux({std::abs(waves.speeds[0]), std::abs(waves.speeds[1]), std::abs(waves.speeds[2])});
      take(left, face, flux);
      take(right, face, flux);
      crossed[face] += share * sides[face].length * flux.depth;
    }
  }

  void cross_boundary(double time, Interval step, double share) {
    for (Index p = 0; p < boundary.size(); ++p)
      boundary.inside[p] = water_at(boundary.points[p].owner, boundary.points[p].face);
    boundary.prescribe(time, step);
    for (Index p = 0; p < boundary.size(); ++p) {
      const Water flux = flux_at_boundary(p);
      take(boundary.points[p].owner, boundary.points[p].face, flux);
      ledger.record_outflow(boundary, p, share * boundary.points[p].site.length * flux.depth);
    }
  }

  const bool has_slopes;
  const double cut_off;
  const std::vector<Stage> stages;
  std::vector<double> face_beds;
  std::vector<Slopes> slopes;
  /// By cell: the water at the start of the step, and the integral of its rate.
  std::vector<Water> start, gains;
};

} // namespace

std::unique_ptr<Solver> published_solver(const SolverSetup &setup, int order, double cut_off) {
  return std::make_unique<PublishedSolver>(setup, order, cut_off);
}

} // namespace shoal::godunov
