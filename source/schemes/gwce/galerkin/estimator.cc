#include "schemes/gwce/galerkin/estimator.h"
#include "fem/evaluation.h"

#include <numeric>

namespace shoal::gwce {
namespace {

/// The estimate is taken at least this often in a run, and at least once in this many steps.
constexpr double least_samples = 32, most_steps_between_samples = 32;

/// sqrt(integral of weight(cell) function^2).
double l2_size(const fem::Spaces &spaces, const VectorType &function, const std::function<double(Index)> &weight) {
  function.update_ghost_values();
  fem::FEEvaluation<1> own(*spaces.matrix_free, fem::Spaces::scalar_index);
  double sum = 0;
  for (Index cell = 0, point = 0; cell < spaces.n_cells(); ++cell) {
    own.reinit(spaces.batches[cell]);
    own.gather_evaluate(function, dealii::EvaluationFlags::values);
    for (Index q = 0; q < own.n_q_points; ++q, ++point)
      sum += weight(cell) * square(own.get_value(q)[0]) * own.JxW(q)[0] * fem::PointMetric(spaces, point).area();
  }
  return std::sqrt(mpi::sum(sum));
}

} // namespace

Estimator::Estimator(Rates &rates)
    : rates(rates), spaces(rates.spaces), equations(rates.problem.equations),
      residuals(spaces, rates.boundary.faces, [&rates](VectorType &rhs) { return rates.project(rhs); }) {
  found.cells.resize(spaces.n_cells());
}

Water Estimator::mean_water(const Flow &flow, Index cell) const {
  Water sum;
  for (const Index i : spaces.dofs(cell)) sum += rates.form.water(flow, i);
  return 1. / spaces.dofs_per_cell() * sum;
}

QuadratureVectors Estimator::level_slopes(const Flow &flow) const {
  QuadratureVectors slopes;
  fem::FEEvaluation<1> xi(*spaces.matrix_free, fem::Spaces::scalar_index);
  for (Index cell = 0; cell < spaces.n_cells(); ++cell) {
    xi.reinit(spaces.batches[cell]);
    xi.gather_evaluate(flow.level, dealii::EvaluationFlags::gradients);
    for (Index q = 0; q < xi.n_q_points; ++q)
      slopes.push_back(fem::PointMetric(spaces, slopes.size()).gradient(xi.get_gradient(q)));
  }
  return slopes;
}

std::vector<double> Estimator::squared_errors(const State &state, double time) {
  const Flow &flow = state.now;
  rates.form.set_time(time, {time - state.last_step, time});
  Forces forces = rates.forces(flow, 0);
  VectorType acceleration = rates.discharge_increments(time, flow, flow.discharge);
  acceleration -= rates.discharge_increments(time - state.last_step, flow, flow.discharge);
  acceleration /= state.last_step;
  rates.solve_discharge(forces.rhs, &flow.discharge, 0, 0, acceleration);

  QuadratureVectors flux(flow.defect.size());
  rates.form.drive_defect(forces, rates.project(forces.drive_rhs), flux);
  fem::FEEvaluation<2> of_discharge(*spaces.matrix_free, fem::Spaces::vector_index);
  for (Index cell = 0, point = 0; cell < spaces.n_cells(); ++cell) {
    of_discharge.reinit(spaces.batches[cell]);
    of_discharge.gather_evaluate(acceleration, dealii::EvaluationFlags::values);
    for (Index q = 0; q < spaces.n_q_points(); ++q, ++point) flux[point] += of_discharge.get_value(q);
  }
  const Boundary &boundary = rates.boundary;
  std::vector<double> squares = residuals.of(flux, [&](Index f, const auto &point) -> std::optional<double> {
    const Index site = f * boundary.sites_per_face;
    if (boundary.dirichlet_kinds[site] == Dirichlet::level) return std::nullopt;
    if (boundary.given(site).kind == Prescription::Kind::wall) return 0;
    return dot(boundary.faces[f].get_value(point, acceleration), point.normal);
  });

  // The head of the air and the tide is interpolated, so F does not show what the elements miss of a level that
  // balances it.
  if (rates.problem.sources.any(&SourceTerm::Traits::head)) {
    const std::vector<double> own = residuals.of(level_slopes(flow), [](Index, const auto &) { return std::nullopt; });
    for (Index cell = 0; cell < squares.size(); ++cell)
      squares[cell] =
          std::max(squares[cell], own[cell] * square(equations.gravity * equations.flow_depth(mean_water(flow, cell))));
  }

  // F . n jumps by g H [d xi / dn], and with advection by up to 2 |u| [dU / dn].
  const std::vector<double> level_jumps = fem::jump_residuals(spaces, spaces.scalar, flow.level);
  const std::vector<double> discharge_jumps = equations.advection
                                                  ? fem::jump_residuals(spaces, spaces.vector, flow.discharge)
                                                  : std::vector<double>(squares.size());
  for (Index cell = 0; cell < squares.size(); ++cell) {
    const Water water = mean_water(flow, cell);
    const double advected = square(2 * norm(equations.velocity(water))) * discharge_jumps[cell];
    squares[cell] =
        level_jumps[cell] + (squares[cell] + advected) / square(equations.gravity * equations.flow_depth(water));
  }
  return squares;
}

void Estimator::sample(const State &state, double time) {
  const std::vector<double> squares = squared_errors(state, time);
  for (Index cell = 0; cell < squares.size(); ++cell)
    found.cells[cell] = std::max(found.cells[cell], std::sqrt(squares[cell]));
  found.space = std::max(found.space, std::sqrt(mpi::sum(std::accumulate(squares.begin(), squares.end(), 0.))));
  steps_since_sample = 0;
  sample_time = time;
}

void Estimator::follow(const State &state, double time) {
  const Stopwatch watch;
  const double end = rates.problem.end_time;
  const bool is_due = ++steps_since_sample >= most_steps_between_samples ||
                      time - sample_time >= (end - rates.problem.start_time) / least_samples || longest_step == 0 ||
                      time + state.last_step / 2 > end;
  if (is_due) sample(state, time);
  if (earlier_level.size() > 0) {
    VectorType rate = state.now.level;
    rate -= earlier_level;
    rate /= state.last_step;
    if (is_due && earlier_rate.size() > 0) {
      const auto evenly = [](Index) { return 1.; };
      const auto over_celerity = [&](Index cell) {
        return 1 / (equations.gravity * equations.flow_depth(mean_water(state.now, cell)));
      };
      earlier_rate -= rate;
      rate_size = std::max(rate_size, l2_size(spaces, rate, evenly));
      slope_size = std::max(slope_size, l2_size(spaces, rate, over_celerity));
      acceleration_size =
          std::max(acceleration_size, l2_size(spaces, earlier_rate, evenly) * 2 / (state.last_step + earlier_step));
    }
    earlier_rate = rate;
  }
  earlier_level = state.now.level;
  earlier_step = state.last_step;
  longest_step = std::max(longest_step, state.last_step);
  found.seconds += watch.seconds();
}

// A wave of frequency w, whose slope has the size |xi_t| / c, drifts in phase at the rate C w (w step)^order.
double Estimator::error_of_steps() const {
  if (rate_size == 0) return 0;
  const double frequency = acceleration_size / rate_size;
  const double turn = frequency * longest_step;
  const double theta = rates.settings.implicit_weight;
  const double drift = rates.settings.fourth_order
                           ? std::abs(1. / 120 - 1. / 135 + square(theta) / 2) * square(square(turn))
                           : std::abs(1. / 24 - theta / 2) * square(turn);
  // The projected formulation starts U half a step out.
  const double phase = drift * frequency * (rates.problem.end_time - rates.problem.start_time) +
                       (rates.settings.projected ? turn / 2 : 0);
  return slope_size * std::min(phase, 2.);
}

// The error of an eigenvalue is the square of its eigenfunction's in the energy norm (Strang and Fix, 1973, ch. 6).
double Estimator::drift_of_mesh() const {
  if (rate_size == 0) return 0;
  const double phase = acceleration_size / rate_size * (rates.problem.end_time - rates.problem.start_time);
  const double slope = std::hypot(slope_size, found.space);
  return slope_size * std::min(phase * square(found.space / slope) / 2, 2.);
}

RunEstimate Estimator::estimate() const {
  RunEstimate result = found;
  result.time = error_of_steps();
  result.drift = drift_of_mesh();
  return result;
}

std::vector<double> Estimator::cell_errors(const Flow &flow, bool from_jumps_alone) const {
  std::vector<double> of_level = fem::jump_residuals(spaces, spaces.scalar, flow.level);
  std::vector<double> of_discharge = fem::jump_residuals(spaces, spaces.vector, flow.discharge);
  if (!from_jumps_alone) {
    std::array<QuadratureVectors, 3> slopes{level_slopes(flow)};
    fem::FEEvaluation<2> discharge(*spaces.matrix_free, fem::Spaces::vector_index);
    for (Index cell = 0, point = 0; cell < spaces.n_cells(); ++cell) {
      discharge.reinit(spaces.batches[cell]);
      discharge.gather_evaluate(flow.discharge, dealii::EvaluationFlags::gradients);
      for (Index q = 0; q < discharge.n_q_points; ++q, ++point) {
        const auto gradient = fem::PointMetric(spaces, point).gradient(discharge.get_gradient(q));
        for (Index c = 0; c < 2; ++c) slopes[1 + c].push_back(gradient[c]);
      }
    }
    for (Index c = 0; c < slopes.size(); ++c) {
      const std::vector<double> own = residuals.of(slopes[c], [](Index, const auto &) { return std::nullopt; });
      std::vector<double> &sum = c == 0 ? of_level : of_discharge;
      std::transform(sum.begin(), sum.end(), own.begin(), sum.begin(), std::plus());
    }
  }
  for (Index cell = 0; cell < spaces.n_cells(); ++cell)
    of_level[cell] = std::sqrt(of_level[cell] +
                               of_discharge[cell] / (equations.gravity * equations.flow_depth(mean_water(flow, cell))));
  return of_level;
}

} // namespace shoal::gwce
