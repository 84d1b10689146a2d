#include "input/field/voids.h"
#include <shoal/base/log.h>

#include <fmt/core.h>

namespace shoal {
namespace {

/// No bed on Earth is lower [m].
constexpr double lowest_ground = -11000;

bool is_usual_mark(double value, bool is_bed) {
  constexpr std::array marks{-999.F, -999.9F, -999.99F, -9999.F, -9999.9F, -99999.F, -999999.F, -32767.F, -32768.F};
  if (std::abs(value) < 999) return false;
  return std::abs(value) >= 1e20 || (is_bed && (value == 32767 || value == 65535)) ||
         std::find(marks.begin(), marks.end(), static_cast<float>(value)) != marks.end();
}

} // namespace

std::vector<double> VoidFinder::operator()(std::span<const double> values) const {
  const bool is_bed = bed_factor != 0;
  const auto is_pit = [&](double value) { return bed_factor * value < lowest_ground; };
  // A basin that is that deep in many places is meant to be, so a few suspects are enough.
  constexpr std::size_t most_suspects = 16;
  std::vector<double> suspects;
  for (const double value : values)
    if ((is_usual_mark(value, is_bed) || (is_pit(value) && suspects.size() < most_suspects)) &&
        suspects.size() < 4 * most_suspects && std::find(suspects.begin(), suspects.end(), value) == suspects.end())
      suspects.push_back(value);
  std::erase_if(suspects, [&](double suspect) {
    const auto is_like = [&](double value) {
      return value != suspect && std::abs(value - suspect) < 0.2 * std::abs(suspect) && !is_usual_mark(value, is_bed);
    };
    const auto is_on_earth = [&](double value) { return bed_factor * value >= lowest_ground; };
    return std::any_of(values.begin(), values.end(), is_like) ||
           (!is_usual_mark(suspect, is_bed) && std::none_of(values.begin(), values.end(), is_on_earth));
  });
  if (!only_warns) return suspects;
  for (const double mark : suspects)
    log::warn(file.prefix() + fmt::format("{:g} looks like a mark for missing data, but is used as a value.", mark));
  return {};
}

} // namespace shoal
