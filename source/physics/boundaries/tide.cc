#include "input/grids/lattice.h"
#include "physics/boundaries/atlas/atlas.h"
#include "physics/boundaries/inverse_barometer.h"
#include <shoal/physics/problem.h>
#include <shoal/physics/sampler.h>

namespace shoal {
namespace {

/// Water that enters at a given level brings its velocity head for nothing, so a jet can feed itself. Returns the part
/// of that head which is beyond that of a strong tidal stream [m].
double excess_head(const Equations &equations, const Water &inside, Vec2 normal) {
  // That stream is a progressive wave's of this amplitude [m], within these speeds [m/s].
  constexpr double great_amplitude = 3, slowest = 0.5, fastest = 2;
  if (!equations.advection || inside.depth <= 0) return 0;
  const double celerity = std::sqrt(equations.gravity * inside.depth);
  const double stream = std::clamp(great_amplitude / inside.depth * celerity, slowest, fastest);
  const double entering = std::min(-dot(equations.velocity(inside), normal), celerity);
  return entering > stream ? (square(entering) - square(stream)) / (2 * equations.gravity) : 0;
}

/// Returns a raster's value, or on its land the nearest one at sea, within the default reach of an atlas.
double carried_to_shore(const Field &field, Vec2 point, double time, const Metric &metric) {
  constexpr int rings = 200, directions = 64;
  const Extent extent = field.extent();
  const Vec2 scale = metric.scale(point);
  const bool is_on_raster =
      field.has_gaps() && field.resolution() > 0 && extent.lower.y <= point.y && point.y <= extent.upper.y;
  const double reach = AtlasGrid::default_reach(field.resolution() * scale.y);
  const double x = metric.geographic ? longitude_near(point.x, extent.centre().x) : point.x;
  for (int ring = 0; ring <= rings && is_on_raster && extent.lower.x <= x && x <= extent.upper.x; ++ring)
    for (int k = 0; k < (ring == 0 ? 1 : directions); ++k) {
      const double angle = 2 * pi * k / directions;
      const Vec2 way = reach * ring / rings * Vec2{std::cos(angle) / scale.x, std::sin(angle) / scale.y};
      if (const double value = field.value_or_gap(point + way, time); std::isfinite(value)) return value;
    }
  return field.checked(point, time);
}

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
      constituents.push_back(read_constituent(own));
      waves.push_back({own.field("Amplitude", "", "Of this tidal constituent, named as M2 is or freely [m]."),
                       own.angle_field("Phase", "0", "Its lag [degrees].")});
      own.require("Amplitude");
    }
    atlas.emplace(section, constituents);
    constituents.insert(constituents.end(), atlas->constituents.begin(), atlas->constituents.end());
    if (constituents.empty() && !section.is_set("Residual"))
      throw InputError(section.where(), "a tide needs a constituent. Set 'Atlas', or add 'subsection M2' with 'set "
                                        "Amplitude = ...' inside this boundary.");
  }

  std::vector<Prescription::Kind> kinds() const override {
    return {radiating ? Prescription::Kind::radiating : Prescription::Kind::level};
  }
  std::vector<Field> data() const override { return {mean, residual}; }

  Rule bind(const std::vector<BoundarySite> &sites, const Problem &problem) const override {
    // A (cos phase, sin phase), by constituent and site.
    std::vector<Vec2> phasors;
    for (const Wave &wave : waves)
      for (const BoundarySite &site : sites) phasors.push_back(wave.phasor(site.point, 0, problem.metric));
    std::vector<bool> is_land(sites.size());
    for (std::size_t i = 0; i < sites.size(); ++i) is_land[i] = sites[i].bed > mean(sites[i].point, problem.start_time);
    std::ranges::copy(atlas->phasors(points_of(sites), is_land), std::back_inserter(phasors));
    const Rule rule = [this, sites, phasors, &problem, kind = kinds()[0], means = Sampler(mean, points_of(sites)),
                       residuals = Sampler(residual, points_of(sites))](double time, std::span<const Water> inside,
                                                                        std::span<Prescription> result) mutable {
      const Column &level = means.at(time);
      const Column &added = residuals.at(time);
      const double ramp = problem.ramp(time);
      for (std::size_t i = 0; i < sites.size(); ++i) result[i] = {kind, level[i] + ramp * added[i]};
      for (std::size_t w = 0; w < constituents.size(); ++w) {
        const Vec2 turn = ramp * constituents[w].turn(time);
        const bool steady =
            w >= waves.size() || (!waves[w].amplitude.varies_in_time() && !waves[w].phase.varies_in_time());
        for (std::size_t i = 0; i < sites.size(); ++i)
          result[i].elevation +=
              dot(turn, steady ? phasors[w * sites.size() + i] : waves[w].phasor(sites[i].point, time, problem.metric));
      }
      for (std::size_t i = 0; i < sites.size() && !radiating && !problem.as_published; ++i)
        result[i].elevation -= excess_head(problem.equations, inside[i], sites[i].normal);
      // A wave that travels inward carries the discharge c (level - mean).
      for (std::size_t i = 0; i < sites.size() && radiating; ++i)
        result[i].discharge = std::sqrt(problem.equations.gravity * std::max(0., level[i] - sites[i].bed)) *
                              (level[i] - result[i].elevation) * sites[i].normal;
    };
    return barometer.added_to(rule, sites, problem);
  }

private:
  struct Wave {
    Field amplitude;
    Field phase;

    Vec2 phasor(Vec2 point, double time, const Metric &metric) const {
      const double lag = degree * carried_to_shore(phase, point, time, metric);
      return carried_to_shore(amplitude, point, time, metric) * Vec2{std::cos(lag), std::sin(lag)};
    }
  };
  Field mean, residual;
  InverseBarometer barometer;
  bool radiating;
  /// Those of the case's own `waves`, and then those of the atlas.
  std::vector<Constituent> constituents;
  std::vector<Wave> waves;
  std::optional<Atlas> atlas;
};

const Registration<BoundaryCondition, Tide> entry("tide", "A level made of tidal constituents.");

} // namespace
} // namespace shoal
