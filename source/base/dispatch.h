/// Picks the kernels for this processor.
#pragma once

#include <string>

/// Each *.simd.cc file is compiled once for each instruction set, and one version is picked at run time.
namespace shoal::simd {

/// The instruction sets, from the narrowest to the widest.
enum class Target { portable, avx2, avx512 };

/// The best that this processor has, or a lower one named in the environment variable SHOAL_SIMD. An unknown name
/// there is an InputError.
Target target();
/// Of target(), for messages.
std::string target_name();

/// A kernel file specialises this for its table of functions.
template <typename Kernels, Target> Kernels compiled();

/// The table of functions that was compiled for target().
template <typename Kernels> Kernels kernels() {
#ifdef __x86_64__
  if (target() == Target::avx512) return compiled<Kernels, Target::avx512>();
  if (target() == Target::avx2) return compiled<Kernels, Target::avx2>();
#endif
  return compiled<Kernels, Target::portable>();
}

} // namespace shoal::simd
