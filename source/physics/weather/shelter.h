#pragma once

#include <shoal/input/parameters.h>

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

    /// The part of the wind that the roughness leaves.
    double slowing(const Problem &problem, Vec2 wind, double depth) const;
  };
  Cover cover_at(Vec2 point) const;

private:
  Field canopy, flooding;
  std::array<Field, n_directions> lengths;
};

} // namespace shoal
