#pragma once

#include <shoal/input/parameters.h>

namespace shoal {

/// The ground's capacity f to take water in. It falls with what the ground has taken, not with the clock.
///   constant: f = rate;   Horton: f = rate + (initial - rate) exp(-decay age);   Green and Ampt: f = rate (1 + S / F).
/// F is the depth taken, S the suction head times the moisture deficit, and the age the time in which a pond would
/// have given F. Chow, Maidment and Mays (1988), chapters 4 and 5.
class Infiltration {
public:
  /// Nothing if the model is 'none'.
  static std::optional<Infiltration> read(const Section &section);

  struct Soil {
    double rate = 0, initial_rate = 0, decay_rate = 0, storage_suction = 0;
  };
  struct Wetness {
    double depth = 0, age = 0;
  };

  Soil soil_at(Vec2 point) const;
  /// The depth that a pond loses in this time.
  double capacity(const Soil &soil, const Wetness &wetness, double span) const;
  /// Records that the ground has taken the depth `taken` in this time, which is at most its capacity.
  void soak(const Soil &soil, Wetness &wetness, double taken, double span) const;
  bool has_falling_capacity() const { return model != Model::constant; }

private:
  explicit Infiltration(const Section &section, const std::string &name);

  enum class Model { constant, horton, green_ampt } model;
  Section section;
  Field rate, initial_rate, decay_rate, suction_head, moisture_deficit;
};

} // namespace shoal
