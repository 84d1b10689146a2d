#include "output/meters/step_means.h"

namespace shoal {

void StepMeans::add(double span, const std::vector<double> &means) {
  const std::size_t width = 1 + means.size();
  rows.resize(n_rows * width);
  std::shift_right(rows.begin(), rows.end(), static_cast<std::ptrdiff_t>(width));
  rows[0] = span;
  std::ranges::copy(means, rows.begin() + 1);
}

std::vector<double> StepMeans::at_end() const {
  const std::size_t width = rows.size() / n_rows;
  const auto rate = [&](std::size_t row, std::size_t k) {
    return 2 * (rows[row * width + k] - rows[(row + 1) * width + k]) / (rows[row * width] + rows[(row + 1) * width]);
  };
  std::vector<double> values;
  for (std::size_t k = 1; k < width; ++k) {
    const double last = rows[width] > 0 ? rate(0, k) : 0;
    const double before = rows[2 * width] > 0 ? 2 * rate(1, k) : 0;
    values.push_back(rows[k] + rows[0] / 2 * std::clamp(last, std::min(before, 0.), std::max(before, 0.)));
  }
  return values;
}

} // namespace shoal
