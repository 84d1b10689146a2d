#pragma once

#include "physics/nesting/ugrid_mesh.h"

#include <unordered_map>

namespace shoal {

/// The stored levels and velocities of a run on a larger domain, at the case's own points and on its clock.
class ParentRun {
public:
  /// The path is of a run's folder, a UGRID file or fort.63.nc, and `cited` is where the case names it.
  ParentRun(const Path &given, const Location &cited, const FieldContext &context);

  /// The parent's water at one place. Where it is dry, its depth is 0 and its level is its bed, or NaN.
  struct Sample {
    double level = not_a_number, depth = 0;
    /// Depth times velocity, along the case's axes.
    Vec2 discharge;

    bool is_wet() const { return depth > 0; }
  };
  /// By record.
  using Series = std::vector<Sample>;

  /// Returns the series at each point. A point that is far outside the parent's mesh is an InputError.
  std::vector<Series> series_at(const std::vector<Vec2> &points) const;
  /// Interpolates by cubics where four records in a row are wet, and otherwise by lines.
  Sample at_time(const Series &series, double time) const;
  /// Returns the weight of one of some records in the polynomial through them.
  double weight_of(std::size_t record, std::span<const std::size_t> records, double time) const;
  /// Returns the level and the two components of the velocity at a time. Over the parent's dry land and beyond its mesh
  /// the level is that of the nearest water, so that a harbour which it does not resolve is full.
  std::array<Field, 3> state_at(double time) const;

  bool has_velocity() const { return !velocity[0].name.empty(); }
  /// Of the records that the run needs.
  std::vector<double> times;
  Path path;

private:
  /// A variable, with what brings its values to SI units.
  struct Variable {
    std::shared_ptr<const NetcdfReader> file;
    std::string name;
    double factor = 1;

    bool varies_in_time() const { return file->dimensions(name).size() > 1; }
    /// Returns `count` values from place `first` on.
    std::vector<double> read(std::size_t record, std::size_t first, std::size_t count) const;
  };
  /// Returns the first of these that lies where the level does, or one without a name.
  Variable find(const std::shared_ptr<const NetcdfReader> &file, const std::string &names, const char *unit) const;
  void find_variables(const FieldContext &context);
  void choose_records(const FieldContext &context);
  /// Returns the samples of `count` places from `first` on, in one of the records that the run needs.
  std::vector<Sample> read(std::size_t record, std::size_t first, std::size_t count) const;
  void keep_series_of(std::vector<Index> places) const;

  Location cited;
  /// The depth is that of the water if it varies in time, and otherwise that of the bed below the datum.
  Variable level, depth, bed, is_dry;
  std::array<Variable, 2> velocity;
  std::size_t first_record = 0;
  /// Models keep a film on dry land, whose level is only that of the ground [m].
  double film_depth = 0;
  std::shared_ptr<const UgridMesh> mesh;
  /// By node or face of that mesh, along its own axes. A new grid asks for mostly the same ones.
  mutable std::unordered_map<Index, Series> kept;
};

} // namespace shoal
