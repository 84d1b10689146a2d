#include <shoal/input/field.h>
#include <shoal/physics/time_means.h>

namespace shoal {
namespace {

/// Simpson's rule, given the values at the ends and the middle. Unlike Gauss's, it sees a jump next to an end.
template <typename Function>
double refined_integral(const Function &function, Interval span, std::array<double, 3> values, double tolerance) {
  const double width = span.to - span.from;
  const double middle = span.from + width / 2;
  const std::array quarters{function(span.from + width / 4), function(span.to - width / 4)};
  const double coarse = width / 6 * (values[0] + 4 * values[1] + values[2]);
  const double fine = width / 12 * (values[0] + 4 * quarters[0] + 2 * values[1] + 4 * quarters[1] + values[2]);
  if (std::abs(fine - coarse) <= tolerance || width <= 1e-14 * std::abs(middle)) return fine + (fine - coarse) / 15;
  return refined_integral(function, {span.from, middle}, {values[0], quarters[0], values[1]}, tolerance) +
         refined_integral(function, {middle, span.to}, {values[1], quarters[1], values[2]}, tolerance);
}

} // namespace

double integral_over(const Field &field, Vec2 point, Interval whole) {
  const double width = whole.to - whole.from;
  if (!field.varies_in_time()) return width * field.checked(point);
  const auto value = [&](double time) { return field.checked(point, time); };
  double sum = 0;
  for_pieces(field.times(), whole, [&](double middle, double part) {
    // The ends lie just inside, where a table has not jumped yet.
    const Interval span{middle - part * width / 2, middle + part * width / 2};
    const double inset = std::min(1e-15 * std::abs(span.to), part * width / 4);
    const std::array values{value(span.from + inset), value(middle), value(span.to - inset)};
    const double scale = std::max({std::abs(values[0]), std::abs(values[1]), std::abs(values[2]), 1e-6});
    sum += refined_integral(value, span, values, 1e-12 * scale * width);
  });
  return sum;
}

std::vector<double> record_times(const std::vector<Field> &fields) {
  std::vector<double> times;
  for (const Field &field : fields) times.insert(times.end(), field.times().begin(), field.times().end());
  std::sort(times.begin(), times.end());
  times.erase(std::unique(times.begin(), times.end()), times.end());
  return times;
}

} // namespace shoal
