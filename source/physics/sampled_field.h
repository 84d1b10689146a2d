/// A field, kept at a solver's or a condition's points.
#pragma once

#include <shoal/base/arrays.h>
#include <shoal/input/field.h>

namespace shoal {

/// A field at fixed points. It is evaluated again only if it varies in time.
class SampledField {
public:
  SampledField() = default;
  /// Anything with a member `point`, or points themselves. The values at t = 0 go through Field::checked(), and later
  /// ones do not.
  template <typename Places> SampledField(const Field &field, const Places &places) : field(field) {
    for (const auto &place : places) {
      if constexpr (requires { place.point; }) add(place.point);
      else add(place);
    }
  }

  /// Brings the first `count` values, or all, to this time.
  const Column &at(double time, std::size_t count = no_index) {
    if (!field.varies_in_time()) return values;
    count = std::min(count, values.size());
    if (field.varies_in_space())
      for (std::size_t i = 0; i < count; ++i) values[i] = field(points[i], time);
    else std::fill_n(values.begin(), count, field({}, time));
    return values;
  }

private:
  void add(Vec2 point) {
    values.push_back(field.varies_in_space() || values.empty() ? field.checked(point) : values[0]);
    if (field.varies_in_time() && field.varies_in_space()) points.push_back(point);
  }

  Field field;
  std::vector<Vec2> points;
  Column values;
};

} // namespace shoal
