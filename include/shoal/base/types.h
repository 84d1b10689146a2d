/// @file
/// Indices, keys, constants and vectors of the plane.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numbers>
#include <utility>

/// The shallow-water model. Units are SI, and elevations are positive up, unless a comment says otherwise.
namespace shoal {

/// Position in one rank's arrays.
using Index = std::uint32_t;
/// Stands for none, as beyond a boundary.
constexpr Index no_index = std::numeric_limits<Index>::max();

/// Name of a node, face or cell that is the same on every rank and for every number of ranks.
using Key = std::uint64_t;

/// Stands for no limit.
constexpr double infinity = std::numeric_limits<double>::infinity();
/// Stands for no value.
constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
/// Half a turn, in radians.
constexpr double pi = std::numbers::pi;
/// In radians.
constexpr double degree = pi / 180;
/// Of the sphere on which longitudes and latitudes lie [m]. It is ADCIRC's.
constexpr double earth_radius = 6378206.4;
/// Of the mean solar day.
constexpr double seconds_per_day = 86400;

/// The SplitMix64 finaliser: a bijection that spreads every input bit over the output.
constexpr Key scramble(Key key) {
  key += 0x9e3779b97f4a7c15U;
  key = (key ^ (key >> 30U)) * 0xbf58476d1ce4e5b9U;
  key = (key ^ (key >> 27U)) * 0x94d049bb133111ebU;
  return key ^ (key >> 31U);
}

/// A key for the unordered pair {a, b}.
constexpr Key pair_key(Key a, Key b) { return a < b ? scramble(scramble(a) + b) : scramble(scramble(b) + a); }

/// x^2, with x evaluated once.
template <typename Number> constexpr Number square(Number x) { return x * x; }

/// A point or a vector of the plane.
struct Vec2 {
  /// East, or the longitude in degrees.
  double x = 0;
  /// North, or the latitude in degrees.
  double y = 0;

  /// @{
  /// Component by component.
  Vec2 &operator+=(Vec2 other) { return *this = {x + other.x, y + other.y}; }
  Vec2 &operator-=(Vec2 other) { return *this = {x - other.x, y - other.y}; }
  bool operator==(const Vec2 &) const = default;
  /// @}
};

/// @{
/// Component by component.
inline Vec2 operator+(Vec2 a, Vec2 b) { return a += b; }
inline Vec2 operator-(Vec2 a, Vec2 b) { return a -= b; }
inline Vec2 operator-(Vec2 a) { return {-a.x, -a.y}; }
inline Vec2 operator*(double s, Vec2 a) { return {s * a.x, s * a.y}; }
inline Vec2 operator/(Vec2 a, double s) { return {a.x / s, a.y / s}; }
/// @}
/// a.x b.x + a.y b.y.
inline double dot(Vec2 a, Vec2 b) { return a.x * b.x + a.y * b.y; }
/// a.x b.y - a.y b.x: positive if b lies to the left of a.
inline double cross(Vec2 a, Vec2 b) { return a.x * b.y - a.y * b.x; }
/// The Euclidean length.
inline double norm(Vec2 a) { return std::sqrt(dot(a, a)); }
/// k x a: a quarter turn to the left.
inline Vec2 turn_left(Vec2 a) { return {-a.y, a.x}; }
/// Each component times its own factor.
inline Vec2 scaled(Vec2 a, Vec2 factors) { return {a.x * factors.x, a.y * factors.y}; }

/// Kahan-Neumaier summation, for budgets that take millions of small terms.
class Sum {
public:
  /// Adds the term, and keeps what rounding loses.
  Sum &operator+=(double term) {
    const double next = total + term;
    lost += std::abs(total) >= std::abs(term) ? (total - next) + term : (term - next) + total;
    total = next;
    return *this;
  }
  /// The total, with that loss put back.
  double value() const { return total + lost; }

  /// For Boost's archives.
  template <typename Archive> void serialize(Archive &archive, unsigned /*version*/) { archive &total &lost; }

private:
  double total = 0;
  double lost = 0;
};

} // namespace shoal
