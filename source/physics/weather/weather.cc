#include "physics/weather/weather.h"
#include "physics/weather/sector_drag.h"
#include <shoal/physics/external_forces.h>

namespace shoal {
namespace {

void add_sectors(const std::optional<Eye> &eye, const std::vector<Vec2> &points, Sampler::Record &record) {
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Sectors weights = eye ? sectors_at(*eye, points[i]) : Sectors{};
    for (std::size_t k = 0; k < weights.size(); ++k) record[Weather::first_sector + k][i] = weights[k];
  }
}

} // namespace

std::shared_ptr<Sampler> sample_weather(const ExternalForces &forces, const std::vector<Vec2> &points) {
  const Weather &weather = *forces.weather;
  return std::make_shared<Sampler>(
      weather.times, [&weather, reference = forces.atmosphere.reference_pressure, sweep = weather.bind(points),
                      kept_points = weather.has_sectors ? points : std::vector<Vec2>(),
                      air = std::vector<Air>(points.size())](std::size_t number, Sampler::Record &record) mutable {
        std::ranges::fill(air, Air{{}, reference});
        sweep(weather.times[number], air);
        record.resize(Weather::first_sector + (weather.has_sectors ? Sectors().size() : 0));
        for (Column &column : record) column.resize(air.size());
        for (std::size_t i = 0; i < air.size(); ++i) {
          record[Weather::wind_x][i] = air[i].wind.x;
          record[Weather::wind_y][i] = air[i].wind.y;
          record[Weather::pressure][i] = air[i].pressure - reference;
        }
        if (weather.has_sectors) add_sectors(weather.eye(weather.times[number]), kept_points, record);
      });
}

} // namespace shoal
