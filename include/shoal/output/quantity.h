/// @file
/// The catalogue of output quantities, a kind of plugin.
#pragma once

#include <shoal/output/observer.h>
#include <shoal/physics/weather/atmosphere.h>

namespace shoal {

/// Something that results can show at every place. It has at least one of the three functions, unless an observer
/// gathers it over the run.
struct OutputQuantity {
  /// As files and columns call it. It may have letters, digits and underscores.
  std::string name;
  /// In words, as in the middle of a sentence.
  std::string title;
  /// Such as "m/s".
  std::string unit;
  /// From the table of the CF conventions, if that has one.
  std::string standard_name = {};
  /// Finds it from the water at one place.
  std::function<double(const Equations &, const Water &)> of_water = {};
  /// Finds it from the wind and the pressure that the water feels.
  std::function<double(const Air &)> of_air = {};
  /// Finds it in every cell, for a quantity that needs more than that. The result must have an entry for each owned
  /// cell. It is called on all ranks together.
  std::function<std::vector<double>(View &)> in_cells = {};
  /// Takes the place of `standard_name` on a geographic mesh, if it is not empty.
  std::string geographic_name = {};
};

/// Defining one of these at namespace scope adds a quantity to the catalogue. If 'Output/Variables' names it, then the
/// snapshots, the gauges, final.csv, the maxima and the report all show it.
struct QuantityRegistration {
  /// A name that is taken already is a logic error, which the first case to name it gets.
  explicit QuantityRegistration(OutputQuantity quantity);
};

/// Some quantities of the catalogue.
using Quantities = std::vector<const OutputQuantity *>;

/// Returns shoal's own quantities of these names, which have blanks between them.
Quantities quantities_named(const std::string &names);
/// Returns all of shoal's own.
Quantities own_quantities();
/// Returns all that plugins have registered.
Quantities registered_quantities();

/// The water at some places, from which any quantity can be read. It refers to what it is made from.
class Samples {
public:
  /// Takes the cells of a view, ghosts included. It is collective, and so is each reading.
  explicit Samples(View &view);
  /// Takes any points. A quantity that is known only in cells cannot be read there.
  Samples(const Problem &problem, double time, std::span<const Vec2> points, std::span<const Water> water)
      : problem(problem), time(time), points(points), water(water) {}

  /// Returns the quantity at each place.
  std::vector<double> operator()(const OutputQuantity &quantity);
  /// Does the same for one of shoal's own, by its name.
  std::vector<double> operator()(const std::string &name) { return (*this)(*quantities_named(name)[0]); }

  /// The number of places.
  std::size_t size() const { return water.size(); }

private:
  View *cells = nullptr;
  const Problem &problem;
  double time;
  std::span<const Vec2> points;
  std::span<const Water> water;
  /// It is found on first use.
  std::vector<Air> air;
};

} // namespace shoal
