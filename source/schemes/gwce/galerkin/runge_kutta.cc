// ARK4(3)6L[2]SA of Kennedy and Carpenter (2003), Appl. Numer. Math. 44.

#include "schemes/gwce/galerkin/time_stepping.h"

#include <deal.II/base/polynomial.h>

namespace shoal::gwce {
namespace {

constexpr Index stages = 6;
using Row = std::array<double, stages>;
constexpr Row times{0, 1. / 2, 83. / 250, 31. / 50, 17. / 20, 1};
constexpr Row weights{82889. / 524892, 0, 15625. / 83664, 69875. / 102672, -2260. / 8211, 1. / 4};
constexpr std::array<Row, stages> explicit_table{
    {{},
     {1. / 2},
     {13861. / 62500, 6889. / 62500},
     {-116923316275. / 2393684061468, -2731218467317. / 15368042101831, 9408046702089. / 11113171139209},
     {-451086348788. / 2902428689909, -2682348792572. / 7519795681897, 12662868775082. / 11960479115383,
      3355817975965. / 11060851509271},
     {647845179188. / 3216320057751, 73281519250. / 8382639484533, 552539513391. / 3454668386233,
      3354512671639. / 8306763924573, 4040. / 17871}}};
constexpr std::array<Row, stages> implicit_table{
    {{},
     {1. / 4, 1. / 4},
     {8611. / 62500, -1743. / 31250, 1. / 4},
     {5012029. / 34652500, -654441. / 2922500, 174375. / 388108, 1. / 4},
     {15267082809. / 155376265600, -71443401. / 120774400, 730878875. / 902184768, 2285395. / 8070912, 1. / 4},
     weights}};

/// The rates of the Dirichlet values within a step, from the quartic through their data. Stages that took the data
/// itself would not match the stages inside, and the order would fall as the mesh is refined.
class DirichletRates {
public:
  DirichletRates(Rates &rates, const Flow &flow, double time, double step) : step(step) {
    for (Index k = 0; k <= degree; ++k) {
      levels.push_back(rates.level_increments(time + step * k / degree, flow, flow.level));
      discharges.push_back(rates.discharge_increments(time + step * k / degree, flow, flow.discharge));
    }
  }

  VectorType level(double fraction) const { return slope(levels, fraction); }
  VectorType discharge(double fraction) const { return slope(discharges, fraction); }

private:
  static constexpr Index degree = 4;

  /// What is lacking at the start is made up evenly.
  VectorType slope(const std::vector<VectorType> &increments, double fraction) const {
    static const auto basis = dealii::Polynomials::LagrangeEquidistant::generate_complete_basis(degree);
    VectorType sum = increments[0];
    for (Index k = 0; k <= degree; ++k) {
      std::array<double, 2> value_and_slope{};
      basis[k].value(fraction, 1, value_and_slope.data());
      sum.add(value_and_slope[1], increments[k]);
    }
    sum /= step;
    return sum;
  }

  double step;
  std::vector<VectorType> levels, discharges;
};

/// The rate k of viscosity and tau0 at the flow + `implicit` k.
Flow stiff_rate(Rates &rates, const Flow &flow, double implicit, double span) {
  Flow rate(rates.spaces);
  if (rates.problem.has_viscosity())
    rates.solve_discharge(rates.spaces.vector.make_vector(), &flow.discharge, implicit, span, rate.discharge);
  for (std::size_t q = 0; q < rate.defect.size(); ++q)
    rate.defect[q] = Number(-rates.form.tau0[q] / (1 + implicit * rates.form.tau0[q])) * flow.defect[q];
  return rate;
}

/// At the form's time. `rate` comes with its Dirichlet values.
void find_explicit_rate(Rates &rates, const Flow &flow, double step, double span, Flow &rate) {
  rates.solve_levels_closely(rates.continuity(rates.form.time(), flow, span), step, span, rate.level);
  Forces forces = rates.forces(flow, span);
  rates.solve_discharge(forces.rhs, nullptr, 0, span, rate.discharge);
  rates.drive_defect(forces, rate.defect);
  for (std::size_t q = 0; q < rate.defect.size(); ++q) rate.defect[q] -= Number(forces.tau0[q]) * flow.defect[q];
}

} // namespace

void runge_kutta_step(Rates &rates, State &state, double time, double step) {
  rates.begin_step({time, time + step}, state.now);
  rates.recovery.begin_step(time + step / 2);
  const DirichletRates prescribed(rates, state.now, time, step);
  std::vector<Flow> explicit_rates(stages, Flow(rates.spaces));
  std::vector<Flow> stiff_rates;
  for (Index i = 0; i < stages; ++i) {
    Flow stage = state.now;
    for (Index j = 0; j < i; ++j) {
      stage.add(step * explicit_table[i][j], explicit_rates[j]);
      stage.add(step * implicit_table[i][j], stiff_rates[j]);
    }
    stiff_rates.push_back(stiff_rate(rates, stage, step * implicit_table[i][i], step * weights[i]));
    stage.add(step * implicit_table[i][i], stiff_rates[i]);
    explicit_rates[i].level = prescribed.level(times[i]);
    explicit_rates[i].discharge = prescribed.discharge(times[i]);
    rates.form.set_time(time + times[i] * step, {time, time + step});
    find_explicit_rate(rates, stage, step, step * weights[i], explicit_rates[i]);
  }
  for (Index i = 0; i < stages; ++i) {
    state.now.add(step * weights[i], explicit_rates[i]);
    state.now.add(step * weights[i], stiff_rates[i]);
  }
  state.staggered = state.now;
}

} // namespace shoal::gwce
