#include "input/coordinates/georeference.h"
#include "physics/weather/weather.h"
#include <shoal/physics/problem.h>
#include <shoal/physics/weather/vortex.h>

namespace shoal {
namespace {

/// Returns the wind that has this stress. Each round of the iteration leaves under half of the error.
Vec2 wind_of_stress(const Atmosphere &atmosphere, Vec2 stress, double speed) {
  constexpr int rounds = 20;
  const double size = norm(stress);
  if (size == 0) return {};
  for (int k = 0; k < rounds; ++k)
    speed = std::sqrt(size * atmosphere.water_density / (atmosphere.air_density * atmosphere.drag_at(speed)));
  return speed / size * stress;
}

/// A vortex near its eye, and gridded weather far from it. Between two radii, the stress and the pressure go linearly
/// from the one to the other.
class StormOverGrids final : public Weather {
public:
  StormOverGrids(Section section, std::unique_ptr<Weather> storm, std::unique_ptr<Weather> grids, Vec2 radii)
      : section(std::move(section)), storm(std::move(storm)), grids(std::move(grids)), radii(radii) {}

  void attach(const Problem &problem) override {
    atmosphere = &problem.atmosphere;
    storm->attach(problem);
    grids->attach(problem);
    globe = Georeference::of_globe(section.where("Track"), section.context());
    times.clear();
    std::ranges::set_union(storm->times, grids->times, std::back_inserter(times));
    times.erase(std::lower_bound(times.begin(), times.end() - 1, problem.end_time) + 1, times.end());
    times.erase(times.begin(), std::upper_bound(times.begin() + 1, times.end(), problem.start_time) - 1);
  }

  Sweep bind(const std::vector<Vec2> &points) const override {
    std::vector<Place> places;
    places.reserve(points.size());
    for (const Vec2 point : points) places.emplace_back(globe->from_mesh(point));
    return [this, places = std::move(places), sweep_storm = storm->bind(points), sweep_grids = grids->bind(points),
            vortex = std::vector<Air>()](double time, std::span<Air> air) mutable {
      vortex.assign(air.begin(), air.end());
      sweep_grids(std::clamp(time, grids->times.front(), grids->times.back()), air);
      const std::optional<Eye> centre = storm->eye(time);
      if (!centre) return;
      sweep_storm(time, vortex);
      const Place middle(centre->degrees);
      for (std::size_t i = 0; i < air.size(); ++i)
        air[i] = blended(vortex[i], air[i], places[i].distance_to(middle) / centre->radius);
    };
  }

  std::vector<Vec2> track() const override { return storm->track(); }
  std::optional<Eye> eye(double time) const override { return storm->eye(time); }

private:
  /// `distance` is from the eye, in radii of the greatest wind. Grids without a pressure leave the vortex its own.
  Air blended(const Air &vortex, const Air &around, double distance) const {
    if (distance <= radii.x) return vortex;
    const double part = std::min((distance - radii.x) / (radii.y - radii.x), 1.);
    const double pressure = grids->has_pressure ? std::lerp(vortex.pressure, around.pressure, part) : vortex.pressure;
    if (part == 1) return {around.wind, pressure};
    const Vec2 stress = (1 - part) * atmosphere->stress(vortex.wind) + part * atmosphere->stress(around.wind);
    return {wind_of_stress(*atmosphere, stress, std::lerp(norm(vortex.wind), norm(around.wind), part)), pressure};
  }

  Section section;
  std::unique_ptr<Weather> storm, grids;
  Vec2 radii;
  const Atmosphere *atmosphere = nullptr;
  std::optional<Georeference> globe;
};

} // namespace

std::unique_ptr<Weather> storm_over_grids(const Section &section, std::unique_ptr<Weather> storm,
                                          std::unique_ptr<Weather> grids) {
  const Vec2 radii =
      section.only_if(storm && grids, "no storm lies over gridded weather")
          .pair("Blend radii", "3, 5",
                "Over gridded weather: the vortex holds within the first, and the grids beyond the second. "
                "They count in radii of the greatest wind.",
                not_negative);
  if (!storm || !grids) return storm ? std::move(storm) : std::move(grids);
  if (radii.x > radii.y) section.fail("Blend radii", "must not fall. Give the inner radius first.");
  if (grids->gives_stress)
    section.fail("Track", "cannot lie over grids of the wind's stress. Give grids of its velocity.");
  return std::make_unique<StormOverGrids>(section, std::move(storm), std::move(grids), radii);
}

} // namespace shoal
