#include "physics/boundaries/inverse_barometer.h"
#include <shoal/physics/problem.h>
#include <shoal/physics/sampler.h>

namespace shoal {
namespace {

/// level = mean + ramp * (residual + sum f A cos(w t + V - phase)).
class Tide final : public BoundaryCondition {
public:
  explicit Tide(const Section &section)
      : mean(section.field("Mean level", "0", "For tide: the level about which it swings [m].")),
        residual(section.field("Residual", "0", "For tide: a level that is added to it, and ramped with it [m].")),
        barometer(section, true),
        radiating(section.flag("Radiating", false,
                               "For tide: it is the incoming wave of an absorbing boundary, not the level there.")) {
    if (!section.is_used() && !section.is_for_reference()) return;
    for (const std::string &name : section.named_subsections()) {
      const Section own = section.subsection(name);
      waves.push_back({read_constituent(own),
                       own.field("Amplitude", "", "Of this tidal constituent, named as M2 is or freely [m]."),
                       own.angle_field("Phase", "0", "Its lag [degrees].")});
      own.require("Amplitude");
    }
    if (waves.empty() && !section.is_set("Residual"))
      throw InputError(
          section.where(),
          "a tide needs a constituent. Add 'subsection M2' with 'set Amplitude = ...' inside this boundary.");
  }

  std::vector<Prescription::Kind> kinds() const override {
    return {radiating ? Prescription::Kind::radiating : Prescription::Kind::level};
  }
  std::vector<Field> data() const override { return {mean, residual}; }

  Rule bind(const std::vector<BoundarySite> &sites, const Problem &problem) const override {
    // A (cos phase, sin phase), by wave and site.
    std::vector<Vec2> phasors;
    for (const Wave &wave : waves)
      for (const BoundarySite &site : sites) phasors.push_back(wave.phasor(site.point, 0));
    const Rule rule = [this, sites, phasors, &problem, kind = kinds()[0], means = Sampler(mean, points_of(sites)),
                       residuals = Sampler(residual, points_of(sites))](double time, std::span<const Water> /*inside*/,
                                                                        std::span<Prescription> result) mutable {
      const Column &level = means.at(time);
      const Column &added = residuals.at(time);
      const double ramp = problem.ramp(time);
      for (std::size_t i = 0; i < sites.size(); ++i) result[i] = {kind, level[i] + ramp * added[i]};
      for (std::size_t w = 0; w < waves.size(); ++w) {
        const Vec2 turn = ramp * waves[w].constituent.turn(time);
        const bool steady = !waves[w].amplitude.varies_in_time() && !waves[w].phase.varies_in_time();
        for (std::size_t i = 0; i < sites.size(); ++i)
          result[i].elevation +=
              dot(turn, steady ? phasors[w * sites.size() + i] : waves[w].phasor(sites[i].point, time));
      }
      // A wave that travels inward carries the discharge c (level - mean).
      for (std::size_t i = 0; i < sites.size() && radiating; ++i)
        result[i].discharge = std::sqrt(problem.equations.gravity * std::max(0., level[i] - sites[i].bed)) *
                              (level[i] - result[i].elevation) * sites[i].normal;
    };
    return barometer.added_to(rule, sites, problem);
  }

private:
  struct Wave {
    Constituent constituent;
    Field amplitude;
    Field phase;

    Vec2 phasor(Vec2 point, double time) const {
      const double lag = degree * phase.checked(point, time);
      return amplitude.checked(point, time) * Vec2{std::cos(lag), std::sin(lag)};
    }
  };
  Field mean, residual;
  InverseBarometer barometer;
  bool radiating;
  std::vector<Wave> waves;
};

const Registration<BoundaryCondition, Tide> entry("tide", "A level made of tidal constituents.");

} // namespace
} // namespace shoal
