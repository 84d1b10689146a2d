#pragma once

#include "adcirc/case_folder.h"
#include "adcirc/deck/deck.h"

namespace shoal::adcirc {

/// A deck on its way to being a case. Each subject takes what it needs from the deck, and sets its parameters.
struct Translation : CaseFolder {
  explicit Translation(AdcircDeck &deck) : deck(deck) {}

  /// A number if the values are all alike, and otherwise a table of the points.
  std::string field(const std::string &name, const std::vector<Index> &points, const std::vector<double> &values);
  std::string nodal_field(const std::string &name, const std::vector<double> &values);
  /// The first value at each node; empty if the deck has no such attribute.
  std::vector<double> attribute(const std::string &name) const;

  /// Gives a constituent a subsection of `section`, with a name that is not in `used`, and returns that name.
  std::string add_constituent(const std::string &section, const Constituent &constituent,
                              std::vector<std::string> &used);

  /// The places of the ramps on DRAMP's line.
  enum class Force : std::size_t { rivers = 1, weirs = 3, levels, potential, weather, waves };
  Ramp ramp_of(Force force) const;
  /// Sets "`prefix` time" and "`prefix` start", as far as they differ from `fallback`.
  void set_ramp(const std::string &prefix, Force force, Ramp fallback);
  /// FluxSettlingTime, in whole steps.
  double settling_time() const;

  AdcircDeck &deck;
};

/// Reads the entries of one of the deck's namelists.
struct NamelistReader {
  const AdcircDeck &deck;
  std::string list;

  std::optional<std::string> text(const std::string &key) const;
  std::optional<double> number(const std::string &key) const;
  bool flag(const std::string &key) const;
  /// In lower case. The first is the default.
  std::string choice(const std::string &key, const std::vector<std::string> &allowed) const;
  [[noreturn]] void fail(const std::string &key, const std::string &wanted) const;
};

/// These note in the deck what cannot be carried over. They read no file.
void check_namelists(AdcircDeck &deck);
void check_attributes(AdcircDeck &deck);
void check_boundaries(AdcircDeck &deck);
void check_weather(AdcircDeck &deck);

bool has_wind_velocity(const AdcircDeck &deck);
bool has_inverse_barometer(const AdcircDeck &deck);

void translate_numerics(Translation &out, bool keep_numerics);
void translate_physics(Translation &out);
void translate_weather(Translation &out);
/// Those that stand by themselves. Friction, viscosity, tau0 and the initial state take their own.
void translate_attributes(Translation &out);
void translate_boundaries(Translation &out);
void translate_output(Translation &out);

} // namespace shoal::adcirc
