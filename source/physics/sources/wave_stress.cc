#include "input/field/file_sources.h"
#include "physics/sources/implied_term.h"

namespace shoal {
namespace {

/// Wave models leave out their dry points, and often cover only the shore. Their results must still cover the run.
Field with_calm_gaps(const Section &physics, const std::string &name, const std::string &help) {
  Field given = physics.field(name, "0", help);
  if (!given.has_gaps()) return given;
  if (const auto times = given.times(); !times.empty())
    require_time_cover(times.front(), times.back(), physics.context(), physics.where(name));
  const auto value = [given](Vec2 point, double time) {
    const double own = given.value_or_gap(point, time);
    return std::isnan(own) ? 0 : own;
  };
  return Field({.value = value,
                .varies_in_time = given.varies_in_time(),
                .times = {given.times().begin(), given.times().end()},
                .is_linear_in_time = given.is_linear_in_time(),
                .first_axis = given.first_axis()},
               physics.where(name), "Physics/" + name);
}

/// The force of waves on the mean flow, ramp * stress / rho, where the stress is minus the divergence of their
/// radiation stress.
class WaveStress final : public ImpliedTerm {
public:
  explicit WaveStress(const Section &section) : ImpliedTerm(section) {
    const Section physics = section.top().subsection("Physics");
    stress = along_mesh_axes(
        {with_calm_gaps(physics, "Wave stress x",
                        "The force of waves on each area of sea, beside any wind; 0 where a file has no value [Pa]."),
         with_calm_gaps(physics, "Wave stress y", "The y component of the force of waves [Pa].")},
        physics.where("Wave stress x"), "Physics/Wave stress");
    own_ramp = OwnRamp(physics.only_if(acts(), "there is no wave stress"), "Wave ramp", "The wave stress's");
  }

  Traits traits(const Problem &problem) const override {
    const bool varies = stress[0].varies_in_time() || stress[1].varies_in_time();
    return {.force = acts(), .is_steady = !varies && ramp_in(problem).duration == 0};
  }

  std::optional<std::vector<Field>> data(const Problem & /*problem*/) const override {
    return {{stress[0], stress[1]}};
  }

  Sweep bind(const Sites &sites) const override {
    return [ramp = ramp_in(sites.problem), density = sites.problem.atmosphere.water_density,
            x = Sampler(stress[0], sites.points, sites.time),
            y = Sampler(stress[1], sites.points, sites.time)](const Now &now, const Columns &to) mutable {
      now.add(x, ramp(now.time) / density, to.force_x);
      now.add(y, ramp(now.time) / density, to.force_y);
    };
  }

private:
  bool acts() const { return !stress[0].is_zero() || !stress[1].is_zero(); }
  Ramp ramp_in(const Problem &problem) const { return own_ramp.or_else(problem.own_ramp()); }

  std::array<Field, 2> stress;
  OwnRamp own_ramp;
};

const Registration<SourceTerm, WaveStress> entry("wave stress", "The force of waves.");

} // namespace
} // namespace shoal
