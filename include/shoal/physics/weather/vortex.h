#pragma once

#include <shoal/base/registry.h>
#include <shoal/physics/weather/atmosphere.h>
#include <shoal/physics/weather/track.h>

namespace shoal {

/// A point of the earth, with what sweeps need of it worked out.
struct Place {
  explicit Place(Vec2 degrees);

  /// Along the great circle [m].
  double distance_to(const Place &other) const;
  /// The differences of longitude, the short way round, and of latitude [degrees].
  Vec2 degrees_from(const Place &other) const;

  Vec2 degrees;
  double cos_latitude;
  /// The size of the Coriolis parameter.
  double rotation;

private:
  std::array<double, 3> direction;
};

/// A storm between the fixes `before` and `before` + 1, of which the second has this weight.
struct StormMoment : StormState {
  std::size_t before;
  double weight;
};

/// A model of a storm's wind and pressure. It reads its parameters from the subsection of `Physics/Storm` that has its
/// name.
class VortexModel {
public:
  struct Setting {
    const Track *track = nullptr;
    double air_density = 0, ambient_pressure = 0;
    /// The wind at 10 m over the gradient wind.
    double reduction = 0;
  };

  virtual ~VortexModel() = default;
  /// Called once, before any sweep.
  virtual void prepare(const Setting &given) { setting = given; }
  /// Finds the pressure and the 1-minute wind at each place.
  virtual void sweep(const StormMoment &storm, std::span<const Place> places, std::span<Air> air) const = 0;

protected:
  Setting setting;
};

/// The wind that balances a pressure gradient which alone would give `squared` at the distance r.
inline double gradient_wind(double squared, double r, double rotation) {
  return std::sqrt(squared + square(r * rotation / 2)) - r * rotation / 2;
}

/// `a` turned anticlockwise.
inline Vec2 turned(Vec2 a, double angle) { return std::cos(angle) * a + std::sin(angle) * turn_left(a); }

} // namespace shoal
