#include <shoal/input/field.h>
#include <shoal/physics/time_means.h>

namespace shoal {

std::vector<double> record_times(const std::vector<Field> &fields) {
  std::vector<double> times;
  for (const Field &field : fields) times.insert(times.end(), field.times().begin(), field.times().end());
  std::sort(times.begin(), times.end());
  times.erase(std::unique(times.begin(), times.end()), times.end());
  return times;
}

} // namespace shoal
