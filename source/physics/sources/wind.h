#pragma once

#include <shoal/physics/sampler.h>
#include <shoal/physics/weather/atmosphere.h>

namespace shoal {

struct Problem;

/// What the land takes from a wind that is given for the open sea.
class Shelter {
public:
  static constexpr std::size_t n_directions = 12;

  /// Null if the section sets nothing.
  static std::shared_ptr<const Shelter> read(const Section &section);

  struct Cover {
    /// The part of the wind, and of its stress, that reaches the water.
    double canopy;
    /// Roughness lengths, for wind toward 0, 30, ... degrees anticlockwise from east.
    std::array<float, n_directions> lengths;
    /// The greatest of them, and what each metre of water takes from them.
    double roughest, flooding;

    /// The part of the wind that the roughness leaves. `drag` is the wind's Cd on the open sea.
    double slowing(const Problem &problem, Vec2 wind, double drag, double depth) const;
  };
  Cover cover_at(Vec2 point) const;

private:
  Field canopy, flooding;
  std::array<Field, n_directions> lengths;
};

struct WindKernels {
  /// Adds `factor` times the stress of the wind that lies the part `weight` of the way from (u0, v0) to (u1, v1).
  void (*add_stress)(std::array<const double *, 4> u0_v0_u1_v1, double weight, const Atmosphere &, double factor, Range,
                     double *x, double *y);
};

/// Returns the wind and pressure that the water feels at these points, given its depth there: ramped and sheltered. The
/// wind is 0 if the case gives only its stress.
std::vector<Air> felt_air(const Problem &problem, const std::vector<Vec2> &points, const std::vector<double> &depths,
                          double time);

} // namespace shoal
