/// Arithmetic on several numbers at once. For `*.simd.cc` files only. `Real` is a vector of doubles as wide as the
/// instruction set being compiled for; the compiler gives it arithmetic, comparisons and `mask ? a : b`. Everything has
/// internal linkage, so that the linker cannot mix instruction sets.
#pragma once

#include "base/dispatch.h"
#include <shoal/base/arrays.h>

#include <cstring>

#ifdef __x86_64__
#include <immintrin.h>
#endif

/// Inlined whatever the compiler thinks, since a call would spill every vector register.
#define SHOAL_INLINE inline __attribute__((always_inline))

namespace shoal::simd {
namespace {

#if defined(__AVX512F__)
/// The doubles in a Real: 8 with AVX-512, 4 with AVX2, and otherwise 2.
constexpr Index lanes = 8;
#define SHOAL_LIBMVEC(name) _ZGVeN8v_##name
#elif defined(__AVX2__)
constexpr Index lanes = 4;
#define SHOAL_LIBMVEC(name) _ZGVdN4v_##name
#else
constexpr Index lanes = 2;
#endif
/// From the macro SHOAL_TARGET, which the build defines for each version of a kernel file.
constexpr Target this_target = Target::SHOAL_TARGET;

/// A double in each lane.
using Real = double __attribute__((vector_size(8 * lanes)));
/// What a comparison gives: all bits set in the lanes where it holds.
using Mask = std::int64_t __attribute__((vector_size(8 * lanes)));
/// A Real's bits, for shifts without sign.
using Bits = std::uint64_t __attribute__((vector_size(8 * lanes)));
/// @{
/// In every lane.
constexpr Real zero = {};
constexpr Real one = zero + 1.;
/// @}
/// Keeps a denominator above zero without changing any physical value.
constexpr double tiny = 1e-100;

/// The four numbers of a 32-byte record, one record in each lane.
struct Four {
  /// In the record's order.
  Real a, b, c, d;
};

/// The value in every lane.
SHOAL_INLINE Real all(double value) { return value - zero; }

/// `lanes` numbers in a row, which need no alignment.
SHOAL_INLINE Real load(const double *values) {
  Real result;
  std::memcpy(&result, values, sizeof result);
  return result;
}
/// The reverse of load().
SHOAL_INLINE void store(double *values, Real value) {
  using Unaligned = double __attribute__((vector_size(8 * lanes), aligned(8)));
  *reinterpret_cast<Unaligned *>(values) = value;
}
/// Kernels sweep more arrays side by side than the processor can follow by itself, so loads ask for what comes next.
template <typename T> SHOAL_INLINE const T *with_prefetch(const T *place) {
  __builtin_prefetch(place + 64);
  return place;
}
/// @{
/// Entries i to i + lanes - 1, so the column must be padded.
SHOAL_INLINE Real load(const Column &column, Index i) { return load(with_prefetch(column.data() + i)); }
SHOAL_INLINE void store(Column &column, Index i, Real value) { store(column.data() + i, value); }
/// @}
/// Entries i to i + lanes - 1, widened to double.
SHOAL_INLINE Real load(const Array<float> &column, Index i) {
  const float *values = with_prefetch(column.data() + i);
  // GCC 12 makes four instructions and a trip to the stack of the portable form.
#if defined(__AVX512F__)
  return _mm512_maskz_cvtps_pd(0xff, _mm256_loadu_ps(values));
#elif defined(__AVX2__)
  return _mm256_cvtps_pd(_mm_loadu_ps(values));
#else
  return Real{values[0], values[1]};
#endif
}
/// An empty column stands for zeros.
SHOAL_INLINE Real load_or_zero(const Column &column, Index i) { return column.empty() ? zero : load(column, i); }

/// Clears the sign of each lane.
SHOAL_INLINE Real abs(Real x) { return Real(Mask(x) & std::numeric_limits<std::int64_t>::max()); }

#if defined(__AVX512F__)
/// @{
/// Lane by lane. If either is NaN, min and max give `b`.
SHOAL_INLINE Real min(Real a, Real b) { return _mm512_maskz_min_pd(0xff, a, b); }
SHOAL_INLINE Real max(Real a, Real b) { return _mm512_maskz_max_pd(0xff, a, b); }
SHOAL_INLINE Real sqrt(Real x) { return _mm512_maskz_sqrt_pd(0xff, x); }
/// @}
/// One bit for each lane.
SHOAL_INLINE unsigned bits(Mask mask) { return _mm512_movepi64_mask(__m512i(mask)); }
#elif defined(__AVX2__)
SHOAL_INLINE Real min(Real a, Real b) { return _mm256_min_pd(a, b); }
SHOAL_INLINE Real max(Real a, Real b) { return _mm256_max_pd(a, b); }
SHOAL_INLINE Real sqrt(Real x) { return _mm256_sqrt_pd(x); }
SHOAL_INLINE unsigned bits(Mask mask) { return _mm256_movemask_pd(Real(mask)); }
#else
SHOAL_INLINE Real min(Real a, Real b) { return a < b ? a : b; }
SHOAL_INLINE Real max(Real a, Real b) { return a > b ? a : b; }
SHOAL_INLINE Real sqrt(Real x) { return Real{__builtin_sqrt(x[0]), __builtin_sqrt(x[1])}; }
SHOAL_INLINE unsigned bits(Mask mask) { return static_cast<unsigned>((mask[0] & 1) | (mask[1] & 2)); }
#endif

#if defined(SHOAL_LIBMVEC) && defined(__GLIBC__)
} // namespace
extern "C" Real SHOAL_LIBMVEC(exp)(Real);
extern "C" Real SHOAL_LIBMVEC(log)(Real);
namespace {
SHOAL_INLINE Real exp(Real x) { return SHOAL_LIBMVEC(exp)(x); }
SHOAL_INLINE Real log(Real x) { return SHOAL_LIBMVEC(log)(x); }
#else
/// Lane by lane, with glibc's vector routine where there is one.
SHOAL_INLINE Real exp(Real x) {
  for (Index l = 0; l < lanes; ++l) x[l] = __builtin_exp(x[l]);
  return x;
}
/// The natural logarithm, likewise.
SHOAL_INLINE Real log(Real x) {
  for (Index l = 0; l < lanes; ++l) x[l] = __builtin_log(x[l]);
  return x;
}
#endif

/// Against one number in all lanes.
SHOAL_INLINE Real min(Real a, double b) { return min(a, all(b)); }
/// Likewise.
SHOAL_INLINE Real max(Real a, double b) { return max(a, all(b)); }
/// sqrt(x^2 + y^2), with no guard against overflow.
SHOAL_INLINE Real hypot(Real x, Real y) { return sqrt(x * x + y * y); }
/// True if a lane is set. It lets a kernel skip rare work.
SHOAL_INLINE bool any(Mask mask) { return bits(mask) != 0; }

/// @{
/// Over the lanes.
SHOAL_INLINE double sum_of(Real x) {
  double result = 0;
  for (Index l = 0; l < lanes; ++l) result += x[l];
  return result;
}
SHOAL_INLINE double max_of(Real x) {
  double result = x[0];
  for (Index l = 1; l < lanes; ++l) result = x[l] > result ? x[l] : result;
  return result;
}
SHOAL_INLINE double min_of(Real x) { return -max_of(-x); }
/// @}

/// Calls `use(lane)` for each lane that is set.
template <typename Use> SHOAL_INLINE void for_lanes(unsigned set, const Use &use) {
  for (; set != 0; set &= set - 1) use(static_cast<Index>(__builtin_ctz(set)));
}

/// Lane l gets column[index[l]].
SHOAL_INLINE Real gather(const Column &column, const Index *index) {
  with_prefetch(index);
  Real result;
  for (Index l = 0; l < lanes; ++l) result[l] = column[index[l]];
  return result;
}
/// column[index[l]] += value[l]. Lanes may share an index.
SHOAL_INLINE void scatter_add(Column &column, const Index *index, Real value) {
  double *values = column.data();
  for (Index l = 0; l < lanes; ++l) values[index[l]] += value[l];
}

// Records are moved whole and transposed in registers, which beats gather instructions severalfold.
/// The four doubles of one node or cell.
using Record = double __attribute__((vector_size(32), aligned(8)));

#if defined(__AVX2__)
#if defined(__AVX512F__)
#define SHOAL_MIX(a, b, i, j, k, l)                                                                                    \
  __builtin_shufflevector(a, b, i, j, (k) + 6, (l) + 6, (i) + 4, (j) + 4, (k) + 10, (l) + 10)
#define SHOAL_ZIP(a, b, i)                                                                                             \
  __builtin_shufflevector(a, b, i, (i) + 8, (i) + 2, (i) + 10, (i) + 4, (i) + 12, (i) + 6, (i) + 14)
#else
#define SHOAL_MIX(a, b, i, j, k, l) __builtin_shufflevector(a, b, i, j, (k) + 2, (l) + 2)
#define SHOAL_ZIP(a, b, i) __builtin_shufflevector(a, b, i, (i) + 4, (i) + 2, (i) + 6)
#endif

/// Transposes each 4 x 4 block.
SHOAL_INLINE Four transposed(const Four &m) {
  const Real ab_even = SHOAL_ZIP(m.a, m.b, 0);
  const Real ab_odd = SHOAL_ZIP(m.a, m.b, 1);
  const Real cd_even = SHOAL_ZIP(m.c, m.d, 0);
  const Real cd_odd = SHOAL_ZIP(m.c, m.d, 1);
  return {SHOAL_MIX(ab_even, cd_even, 0, 1, 2, 3), SHOAL_MIX(ab_odd, cd_odd, 0, 1, 2, 3),
          SHOAL_MIX(ab_even, cd_even, 2, 3, 4, 5), SHOAL_MIX(ab_odd, cd_odd, 2, 3, 4, 5)};
}

/// Lane l gets the record at(l).
template <typename At> SHOAL_INLINE Four read_records(const At &at) {
#if defined(__AVX512F__)
  const auto row = [&](Index l) __attribute__((always_inline))->Real {
    return _mm512_maskz_insertf64x4(0xff, _mm512_castpd256_pd512(*at(l)), *at(l + 4), 1);
  };
  return transposed({row(0), row(1), row(2), row(3)});
#else
  // Loads by halves spare the shuffles that cross the register's middle.
  const auto halves = [&](Index l, Index part) __attribute__((always_inline))->Real {
    return _mm256_loadu2_m128d(reinterpret_cast<const double *>(at(l + 2)) + part,
                               reinterpret_cast<const double *>(at(l)) + part);
  };
  const Four m{halves(0, 0), halves(1, 0), halves(0, 2), halves(1, 2)};
  return {SHOAL_ZIP(m.a, m.b, 0), SHOAL_ZIP(m.a, m.b, 1), SHOAL_ZIP(m.c, m.d, 0), SHOAL_ZIP(m.c, m.d, 1)};
#endif
}

/// Calls use(l, record) with the record in each lane.
template <typename Use> SHOAL_INLINE void write_records(const Four &values, const Use &use) {
  const Four m = transposed(values);
  const auto row = [&](Index l, Real r) __attribute__((always_inline)) {
    use(l, Record(__builtin_shufflevector(r, r, 0, 1, 2, 3)));
#if defined(__AVX512F__)
    use(l + 4, Record(__builtin_shufflevector(r, r, 4, 5, 6, 7)));
#endif
  };
  row(0, m.a);
  row(1, m.b);
  row(2, m.c);
  row(3, m.d);
}
#else
template <typename At> SHOAL_INLINE Four read_records(const At &at) {
  const Record &p = *at(0);
  const Record &q = *at(1);
  return {Real{p[0], q[0]}, Real{p[1], q[1]}, Real{p[2], q[2]}, Real{p[3], q[3]}};
}
template <typename Use> SHOAL_INLINE void write_records(const Four &v, const Use &use) {
  for (Index l = 0; l < lanes; ++l) use(l, Record{v.a[l], v.b[l], v.c[l], v.d[l]});
}
#endif

/// @{
/// An array of structs of four doubles, seen as records.
template <typename T> SHOAL_INLINE const Record *records(const Array<T> &array) {
  static_assert(sizeof(T) == sizeof(Record));
  return reinterpret_cast<const Record *>(array.data());
}
template <typename T> SHOAL_INLINE Record *records(Array<T> &array) {
  static_assert(sizeof(T) == sizeof(Record));
  return reinterpret_cast<Record *>(array.data());
}
/// @}

/// Lane l gets array[index[l]].
template <typename T> SHOAL_INLINE Four gather_records(const Array<T> &array, const Index *index) {
  return read_records([base = records(array), index = with_prefetch(index)](Index l) { return base + index[l]; });
}
/// Lane l gets array[first + l].
template <typename T> SHOAL_INLINE Four load_records(const Array<T> &array, Index first) {
  for (Index l = 0; l < lanes; l += 2) with_prefetch(array.data() + first + l);
  return read_records([base = records(array) + first](Index l) { return base + l; });
}
/// The reverse of load_records().
template <typename T> SHOAL_INLINE void store_records(Array<T> &array, Index first, const Four &values) {
  write_records(values, [base = records(array) + first](Index l, const Record &r) { base[l] = r; });
}

/// Adds the record in lane l to array[index[l]]. Lanes may share an index.
template <typename T> SHOAL_INLINE void scatter_add_records(Array<T> &array, const Index *index, const Four &values) {
  write_records(values, [base = records(array), index](Index l, const Record &r) { base[index[l]] += r; });
}

} // namespace
} // namespace shoal::simd
