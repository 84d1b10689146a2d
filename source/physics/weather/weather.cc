#include "physics/weather/weather.h"
#include <shoal/physics/external_forces.h>

namespace shoal {

std::shared_ptr<Sampler> sample_weather(const ExternalForces &forces, const std::vector<Vec2> &points) {
  const Weather &weather = *forces.weather;
  return std::make_shared<Sampler>(
      weather.times, [&weather, reference = forces.atmosphere.reference_pressure, sweep = weather.bind(points),
                      air = std::vector<Air>(points.size())](std::size_t number, Sampler::Record &record) mutable {
        std::ranges::fill(air, Air{{}, reference});
        sweep(weather.times[number], air);
        record.resize(Weather::n_components);
        for (Column &column : record) column.resize(air.size());
        for (std::size_t i = 0; i < air.size(); ++i) {
          record[Weather::wind_x][i] = air[i].wind.x;
          record[Weather::wind_y][i] = air[i].wind.y;
          record[Weather::pressure][i] = air[i].pressure - reference;
        }
      });
}

} // namespace shoal
