#pragma once

#include "input/grids/gridded_data.h"

#include <span>

namespace shoal {

/// A gridded wind or pressure, swept over many points at a time. Only a few records are in memory.
class GridSeries {
public:
  /// The wind's two components share their lattices and times. The pressure has one.
  GridSeries(std::vector<GriddedData> given, const std::vector<FieldContext> &contexts);

  /// Where some points lie on the lattices that were last used.
  struct Binding {
    std::vector<Vec2> points;
    struct Found {
      Lattice::Pointer lattice;
      std::vector<std::optional<Stencil>> stencils;
      /// Of the first component, if it is turned.
      std::vector<Vec2> axes;
    };
    std::vector<std::shared_ptr<Found>> found = {};
  };
  /// Replaces the values at the binding's points: a wind in the mesh's axes, or a pressure in x. Where one of two
  /// records has nothing, the value that was there stands in for it. Where both have nothing, it becomes NaN.
  void lay_over(double time, Binding &binding, std::span<Vec2> values) const;

  bool glides() const { return components[0].glides; }

  /// They rise. A mean holds over its period, and gives way to the next at once.
  std::vector<double> times;
  double factor = 1;
  /// The wind's speed is interpolated by itself, and its components give only the direction.
  bool blends_speed = false;

private:
  struct Record {
    std::size_t number;
    Lattice::Pointer lattice;
    /// In SI units, with NaN for what is missing.
    std::vector<Vec2> values;
  };
  /// Values that cannot be weather are an InputError.
  std::shared_ptr<const Record> record(std::size_t corner) const;
  std::shared_ptr<const Binding::Found> bind(const Lattice::Pointer &lattice, std::size_t record,
                                             Binding &binding) const;

  std::vector<GriddedData> components;
  std::vector<Conversion> conversions;
  Timeline line;
  GridPlacement placement;
  mutable std::map<std::size_t, std::shared_ptr<const Record>> records;
};

/// A jump in the weather takes this part of the interval between records.
constexpr double sudden_part = 1e-4;

} // namespace shoal
