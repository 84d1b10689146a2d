#include "schemes/fds/solver.h"
#include "base/dispatch.h"
#include "base/tolerances.h"
#include "schemes/fds/lattice.h"
#include <shoal/discretization/stores.h>
#include <shoal/explicit/cell_solver.h>
#include <shoal/physics/boundary_flux.h>

namespace shoal::fds {
namespace {

/// The part of the critical step that the automatic one takes.
constexpr double safety = 0.9;
/// What a boundary face counts in the choice of the first sweep: little, so that it decides only in even water.
constexpr double open_variation = 1e-3;
constexpr double wall_variation = 1e-6;
/// Water that enters at a given level keeps no slope of its discharge once this part of it is inward.
constexpr double inward_part = 0.25;

double minmod(double a, double b) { return a * b <= 0 ? 0 : std::abs(a) < std::abs(b) ? a : b; }

class FdsSolver final : public WithStores<CellSolver> {
public:
  FdsSolver(const SolverSetup &setup, Limiter limiter) : WithStores(setup), tables(grid, problem, beds, forcing) {
    tables.limiter = limiter;
    if (usage.face_volumes) tables.crossed.fill(tables.depth);
    if (viscosity) tables.viscous_x = tables.viscous_y = tables.depth;
    if (problem.has_drag()) tables.braking = tables.drag = tables.depth;
    for (Index p = 0; p < boundary.size(); ++p) sweeps[direction_of(boundary.points[p].site.normal)].push_back(p);
    for (const BoundaryPoints::Point &point : boundary.points)
      gives_level.push_back(problem.boundaries.of(point.boundary).usual_kind == Prescription::Kind::level);
    for (auto &points : sweeps)
      std::sort(points.begin(), points.end(),
                [&](Index a, Index b) { return side_of(boundary.points[a].face) < side_of(boundary.points[b].face); });
  }

  // The first sweep goes the way in which the water varies most, so that turning a problem turns its answer.
  SavedState initial_state() override {
    SavedState state = CellSolver::initial_state();
    std::array<double, 2> variation{};
    for (Index face = 0; face < grid.n_near_faces; ++face) {
      if (!grid.owns_face(face)) continue;
      const auto [a, b] = grid.faces[face].cells;
      const Water rise = b != no_index ? means[b] - means[a] : Water{};
      const double of_boundary = b != no_index                                     ? 0
                                 : is_wall(problem, grid.faces[face].tag.boundary) ? wall_variation
                                                                                   : open_variation;
      variation[direction_of(grid.face_normal(face))] +=
          std::abs(rise.elevation) + std::abs(rise.depth) + norm(rise.discharge) + of_boundary;
    }
    mpi::reduce(variation, mpi::Operation::sum);
    // Round-off must not choose between directions that are alike.
    constexpr double tie = 1e-9;
    state.set("first direction", variation[1] > (1 + tie) * variation[0] ? 1 : 0);
    return state;
  }

  void load(const SavedState &state, double time) override {
    for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
      tables.depth[tables.place[cell]] = state.cells[cell][0];
      for (Index k = 0; k < 2; ++k) tables.discharge[k][tables.place[cell]] = state.cells[cell][1 + k];
    }
    first_direction = static_cast<Index>(state.number("first direction"));
    forcing = Forcing(problem, tables.points, time);
    find_restless();
    stirred.fill(everywhere());
    share();
    survey = kernels.survey(tables);
  }

  SavedState save() override {
    SavedState state = saved_cells(observe());
    state.set("first direction", first_direction);
    return state;
  }

  void expect(const std::vector<double> &speeds) override {
    least_rate = (speeds.empty() ? 0 : std::ranges::max(speeds)) / std::min(tables.spacing.x, tables.spacing.y);
  }

  StepLimit step_limit(double time) override {
    const double viscous_rate = update_viscosity(time);
    for (Index cell = 0; cell < grid.n_owned_cells && viscosity; ++cell) {
      tables.viscous_x[tables.place[cell]] = viscosity->force[cell].x;
      tables.viscous_y[tables.place[cell]] = viscosity->force[cell].y;
    }
    for (Column *column : {&tables.viscous_x, &tables.viscous_y})
      if (viscosity) tables.exchange.update(*column);
    return step_limit_of(std::max(survey.rate, usage.fixed_step ? 0 : least_rate) + viscous_rate, safety);
  }

  std::vector<double> cell_rates() override {
    observe();
    std::vector<double> rates(grid.n_owned_cells);
    for (Index cell = 0; cell < rates.size(); ++cell) {
      const double c = std::sqrt(problem.equations.gravity * std::max(problem.equations.flow_depth(means[cell]), 0.));
      const Vec2 velocity = problem.equations.velocity(means[cell]);
      rates[cell] =
          std::max((c + std::abs(velocity.x)) / tables.spacing.x, (c + std::abs(velocity.y)) / tables.spacing.y);
    }
    return rates;
  }

  // Strang's splitting: half the sources, both sweeps in an order that alternates, and the other half.
  void advance(double time, double step) override {
    forcing.update_head(time + step / 2, forcing.all());
    add_sources({time, time + step / 2}, true);
    for (const Index direction : {first_direction, 1 - first_direction}) {
      cross_boundary(direction, time, step);
      Window window = restless;
      for (const Window &last : stirred) window.include(last);
      stirred[direction] = kernels.sweep(tables, direction, step, window);
      share();
    }
    add_sources({time + step / 2, time + step}, false);
    first_direction = 1 - first_direction;
    survey = kernels.survey(tables);
    ledger.record_step(grid.n_owned_cells, survey.least_depth);
  }

  void add_face_volumes(double /*step*/, std::vector<double> &volumes) override {
    for (Index face = 0; face < grid.n_near_faces; ++face) {
      const Vec2 normal = grid.face_normal(face);
      const Index direction = direction_of(normal);
      if (grid.faces[face].cells[1] != no_index)
        volumes[face] +=
            (normal.x + normal.y > 0 ? 1 : -1) * side_length(direction) * tables.crossed[direction][side_of(face)];
    }
    for (Column &column : tables.crossed) std::fill(column.begin(), column.end(), 0);
    boundary.add_outflow(grid, volumes);
  }

  double depth_at(Index cell) const override { return tables.depth[tables.place[cell]]; }

  void pour(Index cell, double depth) override {
    const Index i = tables.place[cell];
    for (Column &discharge : tables.discharge)
      discharge[i] *= momentum_kept(problem.equations, tables.depth[i], tables.depth[i] + depth);
    tables.depth[i] += depth;
    for (Window &last : stirred) last.include(i % tables.width, i / tables.width);
  }

  void take_beds() override {
    for (Index cell = 0; cell < grid.n_owned_cells; ++cell) tables.bed[tables.place[cell]] = beds[cell] - tables.datum;
    tables.exchange.update(tables.bed);
    stirred.fill(everywhere());
  }

  void settle() override {
    share();
    survey = kernels.survey(tables);
  }

  void hold_back_rain(const std::vector<double> &parts) override {
    forcing.infiltrated.resize(tables.depth.size());
    for (Index cell = 0; cell < grid.n_owned_cells; ++cell) forcing.infiltrated[tables.place[cell]] = parts[cell];
    tables.exchange.update(forcing.infiltrated);
  }

private:
  static Index direction_of(Vec2 normal) { return std::abs(normal.x) > std::abs(normal.y) ? 0 : 1; }
  Index stride(Index direction) const { return direction == 0 ? 1 : tables.width; }
  double side_length(Index direction) const { return direction == 0 ? tables.spacing.y : tables.spacing.x; }
  /// The place whose lower side the face is.
  Index side_of(Index face) const {
    const Index cell = grid.faces[face].cells[grid.owns_face(face) ? 0 : 1];
    const Vec2 normal = grid.outward(cell, face) * grid.face_normal(face);
    return tables.place[cell] + (normal.x + normal.y > 0 ? stride(direction_of(normal)) : 0);
  }

  Window everywhere() const { return {{0, tables.width}, {0, tables.rows}}; }

  /// A linear friction's stiffness follows the step, even in still water.
  void find_restless() {
    if (problem.sources.stir_still_water() || viscosity || problem.friction.kind == FrictionLaw::Kind::linear ||
        !forcing.linear_drag.empty())
      restless = everywhere();
    for (Index i = 0; i < tables.open.size(); ++i)
      if (tables.open[i] < 0) restless.include(i % tables.width, i / tables.width);
    for (const BoundaryPoints::Point &point : boundary.points)
      if (const Index i = tables.place[point.owner]; !is_wall(problem, point.boundary))
        restless.include(i % tables.width, i / tables.width);
  }

  void share() {
    for (Column *column : {&tables.depth, tables.discharge.data(), &tables.discharge[1]})
      tables.exchange.update(*column);
  }

  void add_sources(Interval half, bool is_first) {
    if (!forcing.has_drag && forcing.coriolis.empty() && forcing.force_x.empty() && forcing.rain.empty() && !viscosity)
      return;
    forcing.update((half.from + half.to) / 2, half, forcing.all(), [&](Index i) { return water_at(i); });
    ledger.rain +=
        tables.spacing.x * tables.spacing.y * source_kernels.add_sources(tables, half.to - half.from, is_first);
  }

  Water water_at(Index i) const {
    return {tables.depth[i] + tables.bed[i], tables.depth[i], {tables.discharge[0][i], tables.discharge[1][i]}};
  }

  /// The rise from place i to the one behind it, limited by the next rise; zero near a shore or a wall.
  Water slope_behind(Index i, Index back, double ratio) const {
    if (tables.limiter == Limiter::none || tables.open[i + back] == 0 || tables.open[i + 2 * back] == 0) return {};
    std::array water{water_at(i), water_at(i + back), water_at(i + 2 * back)};
    for (Index k = 0; k < 3 && !forcing.head.empty(); ++k) water[k].elevation += forcing.head[i + k * back];
    const Water near = water[0] - water[1];
    const Water far = water[1] - water[2];
    const Water slope{minmod(near.elevation, far.elevation),
                      minmod(near.depth, far.depth),
                      {minmod(near.discharge.x, far.discharge.x), minmod(near.discharge.y, far.discharge.y)}};
    return std::min({water[0].depth, water[1].depth, water[2].depth}) >
                   2 * (std::abs(slope.depth) + ratio * norm(slope.discharge)) + std::abs(near.bed())
               ? slope
               : Water{};
  }

  /// What a sweep towards `ahead` takes from place i in a step, given the water's rise over one cell that way.
  Water loss(Index i, Vec2 ahead, const Water &slope, double ratio) const {
    const Water water = water_at(i) + Water{tables.datum, 0, {}};
    const Vec2 velocity = problem.equations.advection ? problem.equations.velocity(water) : Vec2{};
    const double gain = dot(slope.discharge, ahead);
    return ratio * Water{gain, gain,
                         problem.equations.gravity * problem.equations.flow_depth(water) * slope.elevation * ahead +
                             gain * velocity + dot(velocity, ahead) * (slope.discharge - slope.depth * velocity)};
  }

  /// Halfway through a sweep, the water lacks half of the other sweep, or has half of it too much. Data on the water
  /// outside must too.
  void shift_prescription(Index p, Index direction, double step) {
    Prescription &given = boundary.prescribed[p];
    if (given.kind != Prescription::Kind::exact && given.kind != Prescription::Kind::level) return;
    const Index i = tables.place[boundary.points[p].owner];
    const Index across = stride(1 - direction);
    const double ratio = step / side_length(direction);
    const bool has_room_below = tables.open[i - across] != 0 && tables.open[i - 2 * across] != 0;
    const Vec2 ahead = (has_room_below ? 1 : -1) * (direction == 0 ? Vec2{0, 1} : Vec2{1, 0});
    const Water shift = (direction == first_direction ? 0.5 : -0.5) *
                        loss(i, ahead, slope_behind(i, has_room_below ? -across : across, ratio), ratio);
    given.elevation += shift.elevation;
    given.discharge += shift.discharge;
  }

  /// Makes a point's `inside` the water at the boundary itself, half a step on, and finds its pressure.
  void carry_to_side(Index p, Index direction, double time, double step) {
    const double ratio = step / side_length(1 - direction);
    const Vec2 normal = boundary.points[p].site.normal;
    const Index i = tables.place[boundary.points[p].owner];
    const Index back = normal.x + normal.y > 0 ? -stride(direction) : stride(direction);
    Water slope = slope_behind(i, back, ratio);
    // Water that enters at a given level has the cell's own discharge. Carried upstream, a slope would feed jets.
    if (const double entering = -dot(boundary.inside[p].discharge, normal);
        problem.equations.advection && gives_level[p] && entering > 0)
      slope.discharge =
          (1 - std::min(entering / inward_part / (norm(boundary.inside[p].discharge) + least_divisor), 1.)) *
          slope.discharge;
    Water change = 0.5 * (slope - loss(i, normal, slope, ratio));
    // Stiff friction holds the slope's push, and a sheet's surface falls with the bed as far as the boundary.
    if (const double braking = tables.braking.empty() ? 0 : tables.braking[i];
        braking > 0 && tables.open[i + back] != 0) {
      change.discharge += braking * step / 2 * problem.equations.gravity * tables.depth[i] * slope.elevation /
                          side_length(1 - direction) * normal;
      if (slope.elevation == 0 && slope.depth == 0)
        change.elevation =
            braking / 2 *
            minmod(water_at(i).elevation - water_at(i + back).elevation, tables.bed[i] - tables.bed[i + back]);
    }
    boundary.inside[p] += change;
    if (!forcing.head.empty()) boundary.inside[p].elevation += forcing.head[i] - boundary.head(p, time + step / 2);
    pressures[p] = problem.equations.gravity *
                   (problem.equations.flow_depth(boundary.inside[p]) -
                    (problem.equations.finite_amplitude ? change.depth / 2 : 0)) *
                   change.elevation;
  }

  void cross_boundary(Index direction, double time, double step) {
    const double ratio = step / side_length(1 - direction);
    pressures.resize(boundary.size());
    for (Index p = 0; p < boundary.size(); ++p)
      boundary.inside[p] = water_at(tables.place[boundary.points[p].owner]) + Water{tables.datum, 0, {}};
    for (const Index p : sweeps[direction]) carry_to_side(p, direction, time, step);
    boundary.prescribe(time + step / 2, {time, time + step});
    tables.crossings.clear();
    for (const Index p : sweeps[direction]) {
      const Vec2 normal = boundary.points[p].site.normal;
      const double sign = normal.x + normal.y > 0 ? 1 : -1;
      const Index i = tables.place[boundary.points[p].owner];
      shift_prescription(p, direction, step);
      BoundaryFlux flux = boundary_flux(problem.equations, boundary.inside[p], normal, boundary.prescribed[p]);
      const Vec2 velocity = problem.equations.velocity(water_at(i) + Water{tables.datum, 0, {}});
      if (const double room =
              tables.depth[i] / (2 * ratio) * (1 + std::clamp(speed_lead * ratio * dot(velocity, normal), -1., 1.));
          problem.equations.finite_amplitude && flux.volume > room) {
        flux.advected = room / flux.volume * flux.advected;
        flux.volume = room;
      }
      const Vec2 momentum = sign * (flux.advected + (flux.pressure + pressures[p]) * normal);
      tables.crossings.push_back({sign > 0 ? i + stride(direction) : i, sign * flux.volume,
                                  direction == 0 ? momentum.x : momentum.y, direction == 0 ? momentum.y : momentum.x,
                                  2 * flux.speed + norm(velocity)});
      ledger.record_outflow(boundary, p, step * side_length(direction) * flux.volume);
    }
  }

  void show_cells() override {
    for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
      means[cell] = water_at(tables.place[cell]);
      means[cell].elevation = beds[cell] + means[cell].depth;
    }
  }

  const Kernels kernels = simd::kernels<Kernels>();
  const SourceKernels source_kernels = simd::kernels<SourceKernels>();
  Lattice tables;
  /// By direction, the boundary points in the order of their sides.
  std::array<std::vector<Index>, 2> sweeps;
  /// At each boundary point, the pressure of its water above that of its cell.
  std::vector<double> pressures;
  std::vector<bool> gives_level;
  Index first_direction = 0;
  /// Where the last sweep of each direction moved water; and where a force, an open boundary or another rank may.
  std::array<Window, 2> stirred;
  Window restless;
  Survey survey{};
  /// That of the water yet to come.
  double least_rate = 0;
};

} // namespace

std::unique_ptr<Solver> make_solver(const SolverSetup &setup, Limiter limiter) {
  return std::make_unique<FdsSolver>(setup, limiter);
}

} // namespace shoal::fds
