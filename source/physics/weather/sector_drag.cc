#include "physics/weather/sector_drag.h"

namespace shoal {
namespace {

/// 0 up to `from`, 1 from `to` on, and linear between.
double rise(double x, double from, double to) { return std::clamp((x - from) / (to - from), 0., 1.); }

} // namespace

// Clockwise from the heading, the right sector spans 40 to 130 degrees, the rear 170 to 220, and the left 260 to 360.
Sectors sectors_at(const Eye &eye, Vec2 point) {
  if (!(norm(eye.heading) > 0)) return {};
  const Vec2 offset = point - eye.point;
  const double to_the_right = (eye.degrees.y < 0 ? -1 : 1) * cross(offset, eye.heading);
  const double bearing = std::fmod(360 + std::atan2(to_the_right, dot(offset, eye.heading)) / degree, 360);
  const double right = rise(bearing, 0, 40) - rise(bearing, 130, 170);
  const double rear = rise(bearing, 130, 170) - rise(bearing, 220, 260);
  return {right, rear, 1 - right - rear};
}

// Each sector follows Garratt's line until it meets its own curve.
double DragLaw::operator()(double speed) const {
  const double garratt = atmosphere.drag + atmosphere.drag_per_speed * speed;
  const double right = std::min(garratt, 0.002) + 0.001 * rise(speed, 35, 45);
  const double rear = std::min(garratt, 0.002) - 0.001 * rise(speed, 35, 45);
  const double left = std::min(garratt, 0.0018) + 0.0027 * rise(speed, 25, 30) - 0.0035 * rise(speed, 30, 45);
  return weights[0] * right + weights[1] * rear + weights[2] * left +
         (1 - weights[0] - weights[1] - weights[2]) * atmosphere.drag_at(speed);
}

} // namespace shoal
