#include "physics/sources/wind.h"
#include "base/dispatch.h"
#include "physics/sources/implied_term.h"
#include "physics/weather/sector_drag.h"

namespace shoal {
namespace {

Sectors sectors_in(const Sampler::Blend &weather, Index i) {
  return {weather(Weather::first_sector, i), weather(Weather::first_sector + 1, i),
          weather(Weather::first_sector + 2, i)};
}

/// At point i of the weather, which may be null.
DragLaw drag_law_at(const Problem &problem, Sampler *weather, Index i, double time) {
  const bool has_sectors = weather != nullptr && problem.weather->has_sectors;
  return {problem.atmosphere, has_sectors ? sectors_in(weather->blend(time), i) : Sectors{}};
}

/// The wind's ramped stress over the water's density, at fixed points on the open sea.
class OpenStress {
public:
  explicit OpenStress(const SourceTerm::Sites &sites)
      : problem(sites.problem), air(problem.atmosphere), weather(sites.weather),
        times(record_times({problem.wind_x, problem.wind_y})) {
    if (weather) return;
    for (const Field &component : {problem.wind_x, problem.wind_y})
      components.emplace_back(component, sites.points, sites.time);
    if (problem.wind_is_velocity) u = v = Column(sites.points.size());
  }

  void add(const SourceTerm::Now &now, double *x, double *y) {
    if (weather && problem.weather->has_sectors) return add_by_sectors(now, x, y);
    if (weather && problem.wind_is_velocity) {
      const auto [before, after, weight] = weather->blend(now.time);
      kernels.add_stress({before[0].data(), before[1].data(), after[0].data(), after[1].data()}, weight, air,
                         air.ramp(now.time), now.points, x, y);
      return;
    }
    const Interval step = times.empty() ? Interval{now.time, now.time} : now.step;
    for_pieces(times, step, [&](double middle, double part) {
      // The stress of a table of velocities is cubic in time, so it takes Gauss's two points.
      const double shift = problem.wind_is_velocity ? part * (step.to - step.from) / std::sqrt(12.) : 0;
      add_at(middle - shift, shift == 0 ? part : part / 2, now.points, x, y);
      if (shift != 0) add_at(middle + shift, part / 2, now.points, x, y);
    });
  }

  /// Returns the wind at point i, which lies at `point`.
  Vec2 velocity(Index i, Vec2 point, double time) const {
    if (!weather) return {problem.wind_x(point, time), problem.wind_y(point, time)};
    const Sampler::Blend now = weather->blend(time);
    return {now(Weather::wind_x, i), now(Weather::wind_y, i)};
  }

  DragLaw drag_law(Index i, double time) const { return drag_law_at(problem, weather.get(), i, time); }

private:
  void add_by_sectors(const SourceTerm::Now &now, double *x, double *y) const {
    const Sampler::Blend blend = weather->blend(now.time);
    const double scale = air.ramp(now.time) * air.air_density / air.water_density;
    for (Index i = now.points.begin; i < now.points.end; ++i) {
      const Vec2 wind{blend(Weather::wind_x, i), blend(Weather::wind_y, i)};
      const double size = scale * norm(wind) * DragLaw{air, sectors_in(blend, i)}(norm(wind));
      x[i] += size * wind.x;
      y[i] += size * wind.y;
    }
  }

  void add_component(std::size_t k, double time, double factor, Range range, double *target) {
    if (weather) weather->add(time, factor, range, target, k);
    else components[k].add(time, factor, range, target);
  }

  void add_at(double time, double part, Range range, double *x, double *y) {
    const double factor = part * air.ramp(time);
    if (!problem.wind_is_velocity) {
      add_component(0, time, factor / air.water_density, range, x);
      add_component(1, time, factor / air.water_density, range, y);
      return;
    }
    for (Column *column : {&u, &v}) std::fill(column->begin() + range.begin, column->begin() + range.end, 0);
    add_component(0, time, 1, range, u.data());
    add_component(1, time, 1, range, v.data());
    kernels.add_stress({u.data(), v.data(), u.data(), v.data()}, 0, air, factor, range, x, y);
  }

  const Problem &problem;
  const Atmosphere &air;
  WindKernels kernels = simd::kernels<WindKernels>();
  std::shared_ptr<Sampler> weather;
  /// Without weather: the wind's two fields, the times of their records, and room for its velocity.
  std::vector<Sampler> components;
  std::vector<double> times;
  Column u, v;
};

/// The same stress, less what the land takes from it. Without the flow, it is that of the open sea.
class ShelteredStress {
public:
  explicit ShelteredStress(const SourceTerm::Sites &sites)
      : problem(sites.problem), open(sites), x(sites.points.size()), y(x) {
    for (Index i = 0; i < sites.points.size(); ++i)
      if (const Shelter::Cover cover = problem.shelter->cover_at(sites.points[i]);
          cover.canopy != 1 || cover.roughest > 0)
        covered.push_back({i, sites.points[i], cover});
  }

  void operator()(const SourceTerm::Now &now, const SourceTerm::Columns &to) {
    open.add(now, x.data(), y.data());
    for (auto site = std::ranges::lower_bound(covered, now.points.begin, {}, &Site::index);
         now.flow && site != covered.end() && site->index < now.points.end; ++site) {
      const double part = exposure(*site, now.time, now.flow(site->index).depth);
      x[site->index] *= part;
      y[site->index] *= part;
    }
    for (Index i = now.points.begin; i < now.points.end; ++i) {
      to.force_x[i] += std::exchange(x[i], 0);
      to.force_y[i] += std::exchange(y[i], 0);
    }
  }

private:
  struct Site {
    Index index;
    Vec2 point;
    Shelter::Cover cover;
  };

  /// Returns the part of the stress that reaches the water.
  double exposure(const Site &site, double time, double depth) const {
    const Shelter::Cover &cover = site.cover;
    if (cover.canopy == 0 || cover.roughest == 0 || depth <= 0) return cover.canopy;
    const Vec2 wind = open.velocity(site.index, site.point, time);
    const DragLaw drag = open.drag_law(site.index, time);
    const double speed = norm(wind);
    const double part = cover.slowing(problem, wind, drag(speed), depth);
    return part == 1 ? cover.canopy : cover.canopy * part * part * drag(part * speed) / drag(speed);
  }

  const Problem &problem;
  OpenStress open;
  std::vector<Site> covered;
  Column x, y;
};

class Wind final : public ImpliedTerm {
public:
  using ImpliedTerm::ImpliedTerm;

  Traits traits(const Problem &problem) const override {
    const bool varies = problem.weather || problem.wind_x.varies_in_time() || problem.wind_y.varies_in_time();
    return {.force = problem.has_wind(),
            .is_steady = !varies && !problem.shelter && problem.atmosphere.ramp.duration == 0};
  }

  std::optional<std::vector<Field>> data(const Problem &problem) const override {
    if (problem.weather) return std::nullopt;
    return {{problem.wind_x, problem.wind_y}};
  }

  Sweep bind(const Sites &sites) const override {
    if (sites.problem.shelter) return ShelteredStress(sites);
    return [stress = OpenStress(sites)](const Now &now, const Columns &to) mutable {
      stress.add(now, to.force_x, to.force_y);
    };
  }
};

const Registration<SourceTerm, Wind> entry("wind", "The wind's stress.");

} // namespace

std::shared_ptr<const Shelter> Shelter::read(const Section &section) {
  const auto steady = [](const Section &own, const std::string &name, const std::string &fallback,
                         const std::string &help) {
    Field field = own.field(name, fallback, help).not_negative();
    own.require_steady(name, field);
    return field;
  };
  auto shelter = std::make_shared<Shelter>();
  shelter->canopy = steady(section, "Canopy", "1", "The part of the wind's stress that is left: 0 under forest [1].");
  const Field all = steady(section, "Roughness length", "0", "Of the land upwind, which slows the wind [m].");
  bool is_rough = !all.is_zero();
  for (std::size_t k = 0; k < n_directions; ++k) {
    const std::string name = "Roughness toward " + std::to_string(30 * k);
    const Field own = steady(section, name, "",
                             k == 0 ? "In its place, for wind that blows toward the east [m]."
                                    : "Likewise, so many degrees anticlockwise from east [m].");
    shelter->lengths[k] = section.is_set(name) ? own : all;
    is_rough = is_rough || !own.is_zero();
  }
  shelter->flooding = steady(section.only_if(is_rough, "there is no roughness"), "Flooding factor", "1/30",
                             "This part of the water's depth is taken from the roughness length [1].");
  return section.is_used() && (is_rough || section.is_set("Canopy")) ? shelter : nullptr;
}

Shelter::Cover Shelter::cover_at(Vec2 point) const {
  Cover cover{canopy.checked(point), {}, 0, flooding.checked(point)};
  for (std::size_t k = 0; k < n_directions; ++k) cover.lengths[k] = static_cast<float>(lengths[k].checked(point));
  cover.roughest = *std::max_element(cover.lengths.begin(), cover.lengths.end());
  return cover;
}

// Two logarithmic profiles under one wind aloft, over the land's length z0 and Charnock's for the sea,
// zm = 0.018 Cd W^2 / g:   (z0 / zm)^0.0706 ln(10 / z0) / ln(10 / zm).
double Shelter::Cover::slowing(const Problem &problem, Vec2 wind, double drag, double depth) const {
  constexpr double charnock = 0.018;
  constexpr double roughness_power = 0.0706;
  constexpr double wind_height = 10;
  const double drowned = depth > 2 * problem.dry_depth ? flooding * depth : 0;
  if (roughest <= drowned || wind == Vec2{}) return 1;
  const double turn = std::atan2(wind.y, wind.x) / (30 * degree) + n_directions;
  const auto k = static_cast<std::size_t>(turn);
  const double before = lengths[k % n_directions];
  const double land = before + (turn - static_cast<double>(k)) * (lengths[(k + 1) % n_directions] - before) - drowned;
  const double sea = charnock * drag * dot(wind, wind) / problem.equations.gravity;
  if (land <= sea || sea <= 0) return 1;
  const double over_land = std::log(wind_height / land);
  const double over_sea = std::log(wind_height / sea);
  return std::clamp(std::exp(roughness_power * (over_sea - over_land)) * over_land / over_sea, 0., 1.);
}

std::vector<Air> felt_air(const Problem &problem, const std::vector<Vec2> &points, const std::vector<double> &depths,
                          double time) {
  const double reference = problem.atmosphere.reference_pressure;
  const double ramp = problem.atmosphere.ramp(time);
  const std::shared_ptr<Sampler> weather = problem.weather ? sample_weather(problem, points) : nullptr;
  const auto air_at = [&](Index i) -> Air {
    if (!weather) return {{problem.wind_x(points[i], time), problem.wind_y(points[i], time)}, reference};
    const Sampler::Blend now = weather->blend(time);
    return {{now(Weather::wind_x, i), now(Weather::wind_y, i)}, reference + now(Weather::pressure, i)};
  };
  std::vector<Air> result;
  for (Index i = 0; i < points.size(); ++i) {
    Air air = air_at(i);
    if (problem.pressure) air.pressure = (*problem.pressure)(points[i], time);
    if (!problem.wind_is_velocity) air.wind = {};
    if (problem.shelter) {
      const Shelter::Cover cover = problem.shelter->cover_at(points[i]);
      const double drag = drag_law_at(problem, weather.get(), i, time)(norm(air.wind));
      air.wind = cover.canopy * cover.slowing(problem, air.wind, drag, depths[i]) * air.wind;
    }
    result.push_back({ramp * air.wind, reference + ramp * (air.pressure - reference)});
  }
  return result;
}

} // namespace shoal
