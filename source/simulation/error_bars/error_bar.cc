#include "simulation/error_bars/error_bar.h"

#include <boost/math/tools/roots.hpp>

namespace shoal {
namespace {

/// The factors of safety on an extrapolation of first order, and on one of an order that a fourth mesh has confirmed.
constexpr double safety = 1.4, confirmed_safety = 2.2;
/// No scheme is trusted with more. Cases have kinks in their data, and higher orders are mostly chance.
constexpr double highest_order = 2;

/// Returns p in change = C (size^p - 1), from two meshes whose sizes and changes are relative to the finest. It is NaN
/// unless the changes grow with the size.
double observed_order(MeshValue finer, MeshValue coarser) {
  const double ratio = coarser.value / finer.value;
  if (!(ratio > 1 && std::isfinite(ratio))) return not_a_number;
  const auto excess = [&](double p) {
    return std::expm1(p * std::log(coarser.size)) / std::expm1(p * std::log(finer.size)) - ratio;
  };
  constexpr double lowest = -7, highest = 12;
  if (excess(lowest) >= 0 || excess(highest) <= 0) return excess(lowest) >= 0 ? lowest : highest;
  return boost::math::tools::bisect(excess, lowest, highest, [](double low, double high) { return high - low < 1e-9; })
      .first;
}

/// The meshes that a bar rests on, relative to the finest: about twice and four times its size, and any other.
struct Ladder {
  MeshValue first, second;
  std::optional<MeshValue> witness;
  /// The greatest difference between `first` and any coarser mesh.
  double earlier_change = 0;
};

std::optional<Ladder> ladder_of(std::vector<MeshValue> meshes) {
  // Meshes that are nearer in size than these ratios differ by chance as much as by their size.
  constexpr double least_first = 1.7, least_second = 1.4;
  const auto first = std::ranges::find_if(meshes, [](const MeshValue &own) { return own.size >= least_first; });
  if (first == meshes.end()) return std::nullopt;
  Ladder ladder{*first, {}, {}};
  std::erase_if(meshes, [&](const MeshValue &own) { return own.size < least_second * ladder.first.size; });
  if (meshes.empty()) return std::nullopt;
  for (const MeshValue &own : meshes)
    ladder.earlier_change = std::max(ladder.earlier_change, std::abs(own.value - ladder.first.value));
  ladder.second =
      std::ranges::min(meshes, {}, [&](const MeshValue &own) { return std::abs(own.size - 2 * ladder.first.size); });
  std::erase_if(meshes, [&](const MeshValue &own) { return own.size == ladder.second.size; });
  if (!meshes.empty()) ladder.witness = meshes[0];
  return ladder;
}

ErrorBar bar_of_finest(const Ladder &ladder, double round_off, double noise) {
  const MeshValue first = ladder.first;
  const MeshValue witness = ladder.witness.value_or(ladder.second);
  const double order = observed_order(first, ladder.second);
  const double other_order = observed_order(first, witness);

  constexpr double most_growth = 4;
  if (std::abs(first.value) > round_off &&
      ((order <= 0 && other_order <= 0) || std::abs(first.value) > most_growth * ladder.earlier_change))
    return std::abs(first.value) < noise ? ErrorBar{most_growth * std::abs(first.value)}
                                         : ErrorBar{not_a_number, "the meshes show no convergence"};

  const auto extrapolated = [&](double p) {
    return std::max(std::abs(first.value) / (std::pow(first.size, p) - 1),
                    std::abs(ladder.second.value) / (std::pow(ladder.second.size, p) - 1));
  };
  double bar = safety * extrapolated(1);
  if (ladder.witness && order > 1 && other_order > 1 && std::abs(order - other_order) < 1)
    bar = std::min(bar, confirmed_safety * extrapolated(std::min({order, other_order, highest_order})));
  return {std::max(bar, round_off), {}, std::abs(first.value) > round_off && order > 0 ? order : not_a_number};
}

} // namespace

ErrorBar error_bar(std::vector<MeshValue> values, double size, double scale, double noise) {
  // Of two runs on one mesh, the later counts.
  std::ranges::reverse(values);
  const double value = std::ranges::find(values, size, &MeshValue::size)->value;
  std::ranges::stable_sort(values, {}, &MeshValue::size);
  const MeshValue finest = values[0];
  if (std::isnan(finest.value)) return {not_a_number, "a finer mesh gives it no value"};
  std::erase_if(values, [](const MeshValue &own) { return std::isnan(own.value); });
  for (MeshValue &own : values) own = {own.size / finest.size, own.value - finest.value};
  const std::optional<Ladder> ladder = ladder_of(values);
  if (!ladder) return {not_a_number, "too few meshes give it a value"};
  constexpr double round_off_part = 1e-12;
  ErrorBar found = bar_of_finest(*ladder, round_off_part * scale, noise);
  found.bar += std::abs(value - finest.value);
  return found;
}

std::vector<Summary::Quantity> with_error_bars(const MeshResult &result, const std::vector<MeshResult> &all) {
  std::vector<Summary::Quantity> quantities = result.quantities;
  for (std::size_t k = 0; k < quantities.size(); ++k) {
    Summary::Quantity &own = quantities[k];
    if (!own.remark.empty()) continue;
    std::vector<MeshValue> values;
    for (const MeshResult &mesh : all) values.push_back({mesh.size, mesh.quantities[k].value});
    // A level or a time has no size of its own, since its zero is arbitrary.
    constexpr double noise_part = 0.005;
    const double noise = own.unit == "m" || own.unit == "s" ? 0 : noise_part * std::abs(own.value);
    const ErrorBar found = error_bar(values, result.size, 1 + std::abs(own.value), noise);
    own.error_bar = std::max(found.bar, result.resolutions[k]);
    own.remark = found.remark;
  }
  return quantities;
}

} // namespace shoal
