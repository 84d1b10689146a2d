#include "input/coordinates/georeference.h"
#include "input/field/file_notes.h"
#include "input/text/dates.h"
#include "physics/weather/weather.h"
#include <shoal/base/log.h>
#include <shoal/physics/problem.h>
#include <shoal/physics/weather/vortex.h>

#include <fmt/core.h>

namespace shoal {

Place::Place(Vec2 degrees)
    : degrees(degrees), cos_latitude(std::cos(degree * degrees.y)),
      rotation(2 * earth_rotation * std::abs(std::sin(degree * degrees.y))), direction{cos_latitude *
                                                                                           std::cos(degree * degrees.x),
                                                                                       cos_latitude *
                                                                                           std::sin(degree * degrees.x),
                                                                                       std::sin(degree * degrees.y)} {}

double Place::distance_to(const Place &other) const {
  double chord = 0;
  for (std::size_t k = 0; k < 3; ++k) chord += square(direction[k] - other.direction[k]);
  return 2 * Metric::earth_radius * std::asin(std::min(std::sqrt(chord) / 2, 1.));
}

Vec2 Place::degrees_from(const Place &other) const {
  const Vec2 difference = degrees - other.degrees;
  return {std::abs(difference.x) > 180 ? longitude_near(difference.x, 0) : difference.x, difference.y};
}

namespace {

/// Between two sweeps the eye moves by at most this part of its radius, or of its distance from the mesh.
constexpr double stride_per_radius = 0.02;
/// Between two sweeps [s].
constexpr double longest_interval = 600;
/// No tropical cyclone reaches farther [m].
constexpr double farthest_felt = 2e6;

class Storm final : public Weather {
public:
  Storm(const Section &whole, const Path &path) : section(whole.only_if(whole.is_set("Track"), "there is no 'Track'")) {
    const std::string name = section.choice("Model", "holland", Registry<VortexModel>::names(), "Of the vortex.");
    reduction =
        section.number("Boundary layer factor", "0.9", "The wind at 10 m over the gradient wind.", {0, 2, true});
    averaging = section.number("Averaging factor", "0.8928",
                               "Turns the track's 1-minute winds into the 10-minute means of the drag law.", positive);
    may_end = section.flag("Calm where missing", false, "The track need not cover the run.");
    const auto origin = section.duration(
        "Hours from", "", "A fix then lies at this time plus its column of hours, whatever its date [s].", {});
    const bool with_minutes =
        section.only_if(!origin, "'Hours from' is set")
            .flag("Minutes", true, "False takes ATCF's fixes at their whole hours, as ADCIRC does.");
    for (const auto &[key, entry] : Registry<VortexModel>::entries())
      if (auto made = entry.make(section.subsection(key).only_if(key == name, "the model is " + name)); key == name)
        model = std::move(made);
    if (path.empty()) return;

    const auto [file, choice] = path_and_part(path.string());
    if (without_notes(path.string()) != path.string()) section.fail("Track", "takes no 'with'. Remove it.");
    fixes = read_track(file, section.where("Track"), with_minutes, choice);
    const std::optional<double> &start_date = section.context().start_date;
    if (!origin && !start_date)
      section.fail("Track", fmt::format("has dates, but the case has no 'Start date'. Add one; the track starts at {}.",
                                        format_date(fixes[0].time)));
    const double shift = origin ? *origin + 3600 * fixes[0].hours - fixes[0].time : -*start_date;
    for (Fix &fix : fixes) fix.time += shift;
  }

  void attach(const Problem &problem) override {
    atmosphere = &problem.atmosphere;
    if (!section.context().is_on_earth())
      section.fail("Track",
                   "is in degrees, but the mesh is not. Place the mesh with 'Mesh/CRS' or 'Physics/Map origin', "
                   "or set 'Mesh/Coordinates = geographic'.");
    globe = Georeference::of_globe(section.where("Track"), section.context());
    const bool misses = fixes.back().time <= problem.start_time || fixes[0].time >= problem.end_time;
    try {
      if (!may_end || misses)
        require_time_cover(fixes[0].time, fixes.back().time, section.context(), section.where("Track"));
    } catch (const InputError &error) {
      if (misses) throw;
      throw InputError({},
                       std::string(error.what()) + " Or set 'Calm where missing = true', as after a tide's spin-up.");
    }
    const Vec2 middle = globe->from_mesh(0.5 * (problem.lower + problem.upper));
    Extent box;
    for (const double x : {problem.lower.x, problem.upper.x})
      for (const double y : {problem.lower.y, problem.upper.y}) {
        const Vec2 corner = globe->from_mesh({x, y});
        box.enclose({longitude_near(corner.x, middle.x), corner.y});
      }
    lower = box.lower;
    upper = box.upper;
    const Fix &nearest = *std::min_element(fixes.begin(), fixes.end(),
                                           [&](const Fix &a, const Fix &b) { return gap(a.eye) < gap(b.eye); });
    const double turns = longitude_near(nearest.eye.x, (lower.x + upper.x) / 2) - nearest.eye.x;
    for (Fix &fix : fixes) fix.eye.x += turns;
    warn_of_lost_wind(problem);
    if (gap(nearest.eye) > farthest_felt)
      throw InputError(nearest.where,
                       fmt::format("the storm's nearest fix is {:.0f} km from the mesh, where no storm is felt. "
                                   "Check the track's hemispheres, and where the mesh is placed.",
                                   gap(nearest.eye) / 1000));
    model->prepare({&fixes, atmosphere->air_density, atmosphere->reference_pressure, reduction});

    find_times(problem.start_time, problem.end_time);
  }

  Sweep bind(const std::vector<Vec2> &points) const override {
    std::vector<Place> places;
    std::vector<Vec2> easts;
    for (const Vec2 point : points) {
      places.emplace_back(globe->from_mesh(point));
      if (globe->is_turned()) easts.push_back(globe->x_axis(point));
    }
    return [this, places = std::move(places), easts = std::move(easts)](double time, std::span<Air> air) {
      const std::optional<StormMoment> storm = moment_at(time);
      if (!storm) return;
      model->sweep(*storm, places, air);
      for (Air &own : air) own.wind = averaging * own.wind;
      for (std::size_t i = 0; i < easts.size(); ++i) air[i].wind = from_axis(easts[i], air[i].wind);
    };
  }

  std::vector<Vec2> track() const override {
    std::vector<Vec2> eyes;
    for (const Fix &fix : fixes)
      if (const Vec2 eye = globe->to_mesh(fix.eye); !fix.is_calm && !std::isnan(eye.x)) eyes.push_back(eye);
    return eyes;
  }

  std::optional<Eye> eye(double time) const override {
    const std::optional<StormMoment> storm = moment_at(time);
    if (!storm) return std::nullopt;
    // A storm that stalls keeps the heading that it had.
    std::size_t k = storm->before;
    while (k > 0 && fixes[k + 1].eye == fixes[k].eye && !fixes[k - 1].is_calm) --k;
    constexpr double short_way = 1e-3;
    const Vec2 point = globe->to_mesh(storm->eye);
    const Vec2 ahead = globe->to_mesh(storm->eye + short_way * (fixes[k + 1].eye - fixes[k].eye));
    return Eye{point, ahead - point, storm->eye, storm->radius};
  }

private:
  /// From an eye to the mesh's bounding box [m].
  double gap(Vec2 eye) const {
    const Vec2 near{longitude_near(eye.x, (lower.x + upper.x) / 2), eye.y};
    return Place(near).distance_to(Place({std::clamp(near.x, lower.x, upper.x), std::clamp(near.y, lower.y, upper.y)}));
  }

  /// Of the sweeps: the fixes, more between those that the run needs, and a calm one at each end.
  void find_times(double start, double end) {
    times = {fixes[0].time - longest_interval};
    for (std::size_t k = 0; k + 1 < fixes.size(); ++k) {
      const Fix &a = fixes[k];
      const Fix &b = fixes[k + 1];
      const double way = Place(a.eye).distance_to(Place(b.eye));
      const double length = std::max({std::min(a.radius, b.radius), (gap(a.eye) + gap(b.eye) - way) / 4, 1e3});
      const auto count = static_cast<int>(
          std::ceil(std::max(way / (stride_per_radius * length), (b.time - a.time) / longest_interval)));
      const bool is_needed = b.time > start && a.time < end;
      for (int i = 0; i < (is_needed ? count : 1); ++i) times.push_back(a.time + (b.time - a.time) * i / count);
    }
    times.insert(times.end(), {fixes.back().time, fixes.back().time + longest_interval});
  }

  /// The vortex has what the motion leaves of the greatest wind, and is driven by the fall of the pressure.
  void warn_of_lost_wind(const Problem &problem) const {
    for (std::size_t k = 0; k < fixes.size(); ++k) {
      const Fix &fix = fixes[k];
      const bool is_felt = !fix.is_calm && fixes[std::min(k + 1, fixes.size() - 1)].time > problem.start_time &&
                           fixes[std::max<std::size_t>(k, 1) - 1].time < problem.end_time;
      const bool is_too_fast = norm(fix.stated_motion.value_or(fix.motion)) > 0.9 * fix.greatest_wind;
      if (!is_felt || (!is_too_fast && fix.central_pressure <= atmosphere->reference_pressure)) continue;
      return log::warn(
          fix.where.prefix() +
          (is_too_fast ? "the storm moves about as fast as its greatest wind, which leaves its vortex little or none."
                       : "the central pressure is above 'Reference pressure', so there is no low.") +
          " Correct the fix, or use gridded weather.");
    }
  }

  std::optional<StormMoment> moment_at(double time) const {
    if (time < fixes[0].time || time > fixes.back().time) return std::nullopt;
    auto next =
        std::partition_point(fixes.begin() + 1, fixes.end() - 1, [&](const Fix &fix) { return fix.time <= time; });
    // The last fix before a calm one still has its storm.
    if (next->is_calm && next - 1 != fixes.begin() && time == (next - 1)->time) --next;
    const Fix &a = *(next - 1);
    const Fix &b = *next;
    if (a.is_calm || b.is_calm) return std::nullopt;
    const double weight = (time - a.time) / (b.time - a.time);
    const auto between = [&](auto StormState::*part) { return a.*part + weight * (b.*part - a.*part); };
    return StormMoment{{between(&StormState::eye), between(&StormState::greatest_wind),
                        between(&StormState::central_pressure), between(&StormState::radius),
                        between(&StormState::motion)},
                       static_cast<std::size_t>(next - fixes.begin() - 1),
                       weight};
  }

  Section section;
  Track fixes;
  std::unique_ptr<VortexModel> model;
  double reduction, averaging;
  bool may_end;
  /// The corners of the mesh's bounding box, in degrees.
  Vec2 lower, upper;
  const Atmosphere *atmosphere = nullptr;
  std::optional<Georeference> globe;
};

} // namespace

std::unique_ptr<Weather> read_storm(const Section &section) {
  const Path path = section.file("Track", "A track in the form of ATCF, HURDAT2 or IBTrACS, dated by 'Start date'. "
                                          "PATH[IRENE 2011] or PATH[OFCL 2011082600] picks one of several.");
  auto storm = std::make_unique<Storm>(section, path);
  return path.empty() ? nullptr : std::move(storm);
}

} // namespace shoal
