// The conditions that give the water outside: its level, its whole state, or the far field.

#include "physics/boundaries/inverse_barometer.h"
#include <shoal/physics/problem.h>
#include <shoal/physics/sampler.h>

namespace shoal {
namespace {

using Kind = Prescription::Kind;

constexpr const char *elevation_help =
    "For elevation and state: the level. For absorbing: the far field's, by default the initial one [m].";

/// The water of the start as the far field. Dry land stays dry, and a given depth stands on the bed that the scheme
/// sees, which may differ from the site's by more than a sheet is deep.
Prescription starting_far_field(const Problem &problem, const Water &start, const Water &inside) {
  if (start.depth <= 0 && problem.equations.finite_amplitude) return {Kind::outfall};
  return {Kind::radiating, problem.starts_by_depth() ? inside.bed() + start.depth : start.elevation, start.discharge};
}

class Elevation final : public BoundaryCondition {
public:
  explicit Elevation(const Section &section)
      : absorbing_after(
            section.duration("Absorbing after", "", "For elevation: from this time on, waves leave freely [s].")
                .value_or(infinity)),
        elevation(section.until(absorbing_after).field("Elevation", "", elevation_help)), barometer(section, false) {
    section.require("Elevation");
  }

  std::vector<Kind> kinds() const override {
    return absorbing_after < infinity ? std::vector{Kind::level, Kind::radiating} : std::vector{Kind::level};
  }
  std::vector<Field> data() const override { return {elevation}; }

  Rule bind(const std::vector<BoundarySite> &sites, const Problem &problem) const override {
    std::vector<Water> start(sites.size());
    for (std::size_t i = 0; i < sites.size(); ++i) {
      start[i] = problem.initial_water(sites[i].point, sites[i].bed);
      start[i].discharge = {};
    }
    const Rule rule = [this, start, &problem, given = Sampler(elevation, points_of(sites))](
                          double time, std::span<const Water> inside, std::span<Prescription> result) mutable {
      const Column &levels = given.at(std::min(time, absorbing_after));
      const double rest = 1 - problem.ramp(time);
      for (std::size_t i = 0; i < start.size(); ++i)
        result[i] = time > absorbing_after
                        ? starting_far_field(problem, start[i], inside[i])
                        : Prescription{Kind::level, levels[i] + rest * (start[i].elevation - levels[i])};
    };
    return barometer.added_to(rule, sites, problem);
  }

private:
  double absorbing_after;
  Field elevation;
  InverseBarometer barometer;
};

template <Kind Only> class Outside final : public BoundaryCondition {
public:
  explicit Outside(const Section &section)
      : elevation(section.optional_field("Elevation", "", elevation_help)),
        discharge_x(section.optional_field("Discharge x", "",
                                           "For state and absorbing; by default 0 and the initial one [m^2/s].")),
        discharge_y(section.optional_field("Discharge y", "", "Likewise [m^2/s].")),
        barometer(section, Only == Kind::radiating) {
    if (Only == Kind::state) section.require("Elevation");
  }

  std::vector<Kind> kinds() const override { return {Only}; }
  std::vector<Field> data() const override {
    return {elevation.value_or(Field()), discharge_x.value_or(Field()), discharge_y.value_or(Field())};
  }

  Rule bind(const std::vector<BoundarySite> &sites, const Problem &problem) const override {
    std::vector<Water> start(sites.size());
    for (std::size_t i = 0; i < sites.size() && Only == Kind::radiating; ++i)
      start[i] = problem.initial_water(sites[i].point, sites[i].bed);
    const auto sampled = [&](const std::optional<Field> &field) {
      return Sampler(field.value_or(Field()), points_of(sites));
    };
    const Rule rule = [this, start, &problem,
                       given = std::array{sampled(elevation), sampled(discharge_x), sampled(discharge_y)}](
                          double time, std::span<const Water> inside, std::span<Prescription> result) mutable {
      const Column &level = given[0].at(time);
      const Column &x = given[1].at(time);
      const Column &y = given[2].at(time);
      for (std::size_t i = 0; i < start.size(); ++i) {
        result[i] = elevation ? Prescription{Only, level[i]} : starting_far_field(problem, start[i], inside[i]);
        result[i].discharge = {discharge_x ? x[i] : start[i].discharge.x, discharge_y ? y[i] : start[i].discharge.y};
      }
    };
    return barometer.added_to(rule, sites, problem);
  }

private:
  std::optional<Field> elevation, discharge_x, discharge_y;
  InverseBarometer barometer;
};

const Registration<BoundaryCondition, Elevation> level("elevation", "A given level.");
const Registration<BoundaryCondition, Outside<Kind::state>> state("state",
                                                                  "Level and discharge, as the flow regime allows.");
const Registration<BoundaryCondition, Outside<Kind::radiating>> absorbing("absorbing", "Waves leave into a far field.");

} // namespace
} // namespace shoal
