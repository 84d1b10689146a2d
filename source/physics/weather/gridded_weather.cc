#include "base/tolerances.h"
#include "physics/weather/grid_layer.h"
#include "physics/weather/lows.h"
#include "physics/weather/weather.h"
#include <shoal/base/log.h>
#include <shoal/base/mpi.h>
#include <shoal/physics/problem.h>

#include <fmt/core.h>

namespace shoal {
namespace {

/// A grid that glides is swept so many times from one record to the next.
constexpr int gliding_sweeps = 12;

/// Grids that lie over each other.
class GriddedWeather final : public Weather {
public:
  explicit GriddedWeather(const Section &whole) : section(whole) {
    for (const std::string &name : whole.named_subsections())
      for (GridLayer &layer : GridLayer::read(whole.subsection(name))) layers.push_back(std::move(layer));
    const Section used = whole.only_if(!layers.empty(), "there is no grid");
    interval = used.duration("Interval", "auto",
                             "At which the grids are brought to the mesh; by default at their records [s].", positive);
    may_lack = used.flag("Calm where missing", false, "The grids need not cover the mesh, or the run.");
    if (layers.empty()) return;
    gives_stress = layers[0].gives_stress;
    has_pressure = false;
    for (const GridLayer &layer : layers) {
      has_pressure = has_pressure || layer.pressure;
      if (layer.gives_stress != gives_stress)
        throw InputError(layer.where,
                         "one grid gives the wind's stress and another its velocity. Give the same in all.");
    }
  }

  bool empty() const { return layers.empty(); }

  void attach(const Problem &problem) override {
    for (const GridLayer &layer : layers)
      if (layer.may_miss_pressure && !problem.pressure)
        throw InputError(layer.where,
                         "this file has a pressure, but none that is known as that at sea level. Name the two "
                         "winds and the pressure in 'Variables', or only the winds to run without it.");
    find_times(problem.start_time, problem.end_time);
    if (has_sectors) lows = Lows(layers, problem);
    section.context().files->record_checks.emplace_back([this, &problem] { rehearse(*problem.starting_mesh); });
  }

  Sweep bind(const std::vector<Vec2> &points) const override {
    return [this, bindings = std::vector(layers.size(), GridSeries::Binding{points}),
            is_covered = std::vector<bool>()](double time, std::span<Air> air) mutable {
      is_covered.assign(air.size(), false);
      for (std::size_t l = 0; l < layers.size(); ++l) layers[l].cover(time, bindings[l], air, is_covered);
      const auto bare = std::find(is_covered.begin(), is_covered.end(), false);
      if (may_lack || bare == is_covered.end()) return;
      const Vec2 point = bindings[0].points[bare - is_covered.begin()];
      throw InputError(layers[0].where,
                       fmt::format("there is no weather at ({:.8g}, {:.8g}) at t = {:g} s. Give a grid that "
                                   "covers it, or set 'Physics/Weather/Calm where missing'.",
                                   point.x, point.y, time));
    };
  }

  std::optional<Eye> eye(double time) const override { return lows.at(time); }

private:
  void find_times(double start, double end) {
    double first = infinity;
    double last = -infinity;
    times.clear();
    for (const GridLayer &layer : layers) {
      first = std::min(first, layer.times.front());
      last = std::max(last, layer.times.back());
    }
    for (const GridLayer &layer : layers) {
      const std::vector<double> &own = layer.times;
      const int parts = layer.wind.glides() ? gliding_sweeps : 1;
      for (std::size_t k = 0; k + 1 < own.size(); ++k)
        for (int i = 0; i < parts; ++i) times.push_back(own[k] + (own[k + 1] - own[k]) * i / parts);
      // A grid comes out of a calm over one of its intervals, and takes over from another at once.
      const double rise = (own[1] - own[0]) * (own[0] > first ? sudden_part : 1);
      const double fall = (own.back() - own[own.size() - 2]) * (own.back() < last ? sudden_part : 1);
      times.insert(times.end(), {own[0] - rise, own.back(), own.back() + fall});
    }
    if (!may_lack || last < start || first > end) require_time_cover(first, last, section.context(), layers[0].where);
    if (last < (1 - time_round_off) * end)
      log::warn(fmt::format("{}the weather ends at t = {:g} s, and the rest of the run is calm.",
                            layers[0].where.prefix(), last));
    if (interval) {
      if ((end - start) / *interval > 1e8) section.fail("Interval", "asks for more than 1e8 sweeps. Lengthen it.");
      times = {start};
      while (times.back() < end) times.push_back(start + *interval * static_cast<double>(times.size()));
      if (last >= end) times.back() = std::min(times.back(), last);
    }
    std::sort(times.begin(), times.end());
    times.erase(std::unique(times.begin(), times.end()), times.end());
    // Times that only the run's round-off reaches need no weather.
    const double slack = time_round_off * end;
    const auto after = std::lower_bound(times.begin(), times.end() - 1, end - slack);
    times.erase(after + 1, times.end());
    times.erase(times.begin(), std::upper_bound(times.begin() + 1, times.end(), start + slack) - 1);
  }

  bool is_felt(const GridLayer &layer, const std::vector<Vec2> &points) const {
    GridSeries::Binding binding{points};
    std::vector<Air> air(points.size());
    std::vector<bool> is_covered(points.size());
    for (const double time : times) {
      layer.cover(time, binding, air, is_covered);
      if (mpi::any(std::find(is_covered.begin(), is_covered.end(), true) != is_covered.end())) return true;
    }
    return false;
  }

  /// Reads every record that the run needs, so that what is wrong with one is found before the first step.
  void rehearse(const Mesh &mesh) const {
    std::vector<bool> is_taken(mesh.coarse.points.size());
    std::vector<Vec2> points;
    for (const CoarseMesh::Cell &cell : mesh.coarse.cells)
      for (Index k = 0; k < n_corners(cell); ++k)
        if (!is_taken[cell[k]]) {
          is_taken[cell[k]] = true;
          points.push_back(mesh.mapped(mesh.coarse.points[cell[k]]));
        }
    const std::string advice = "this grid covers no node of the mesh during the run. Check its place and its dates.";
    std::size_t n_idle = 0;
    for (const GridLayer &layer : layers) {
      if (is_felt(layer, points)) continue;
      // A nest that follows a storm may well stay away.
      if (++n_idle == layers.size()) throw InputError(layers[0].where, advice);
      log::warn(layer.where.prefix() + advice);
    }
    if (may_lack) points.clear();
    const Sweep sweep = bind(points);
    std::vector<Air> air(points.size());
    for (const double time : times) sweep(time, air);
  }

  Section section;
  std::vector<GridLayer> layers;
  Lows lows;
  std::optional<double> interval;
  bool may_lack;
};

} // namespace

std::unique_ptr<Weather> read_weather_grids(const Section &section) {
  auto grids = std::make_unique<GriddedWeather>(section);
  return grids->empty() ? nullptr : std::move(grids);
}

} // namespace shoal
