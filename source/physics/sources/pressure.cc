#include "physics/sources/implied_term.h"
#include "physics/weather/weather.h"

namespace shoal {
namespace {

/// The head of the air's pressure: ramp (p - reference) / (rho g).
class Pressure final : public ImpliedTerm {
public:
  using ImpliedTerm::ImpliedTerm;

  Traits traits(const Problem &problem) const override { return {.head = problem.has_pressure()}; }

  std::optional<std::vector<Field>> data(const Problem &problem) const override {
    if (!problem.pressure) return std::nullopt;
    const Field &whole = *problem.pressure;
    const auto above = [whole, reference = problem.atmosphere.reference_pressure](Vec2 point, double time) {
      return whole(point, time) - reference;
    };
    return {
        {Field({above, whole.varies_in_space(), whole.varies_in_time(), {whole.times().begin(), whole.times().end()}},
               {}, "")}};
  }

  Sweep bind(const Sites &sites) const override {
    const Atmosphere &air = sites.problem.atmosphere;
    const double weight = air.water_density * sites.problem.equations.gravity;
    if (!sites.problem.pressure)
      return [&air, weight, weather = sites.weather](const Now &now, const Columns &to) {
        weather->add(now.time, air.ramp(now.time) / weight, now.points, to.head, Weather::pressure);
      };
    return [&air, weight, pressure = Sampler(*sites.problem.pressure, sites.points, sites.time),
            above = Column(sites.points.size())](const Now &now, const Columns &to) mutable {
      std::fill(above.begin() + now.points.begin, above.begin() + now.points.end, -air.reference_pressure);
      pressure.add(now.time, 1, now.points, above.data());
      const double head_per_pressure = air.ramp(now.time) / weight;
      for (Index i = now.points.begin; i < now.points.end; ++i) to.head[i] += head_per_pressure * above[i];
    };
  }
};

const Registration<SourceTerm, Pressure> entry("pressure", "The air's pressure.");

} // namespace

} // namespace shoal
