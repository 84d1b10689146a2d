#include "base/dispatch.h"
#include <shoal/base/errors.h>

#include <algorithm>
#include <array>
#include <cstdlib>

namespace shoal::simd {
namespace {

constexpr std::array<std::string_view, 3> names{"portable", "avx2", "avx512"};

Target best_target() {
#ifdef __x86_64__
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return Target::portable;
  const bool wide = __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl");
  return wide ? Target::avx512 : Target::avx2;
#else
  return Target::portable;
#endif
}

} // namespace

Target target() {
  const char *wish = std::getenv("SHOAL_SIMD");
  if (wish == nullptr) return best_target();
  const auto *found = std::find(names.begin(), names.end(), wish);
  if (found == names.end()) throw InputError({"SHOAL_SIMD"}, "set it to portable, avx2 or avx512, or unset it.");
  return std::min(static_cast<Target>(found - names.begin()), best_target());
}

std::string target_name() { return std::string(names[static_cast<std::size_t>(target())]); }

} // namespace shoal::simd
