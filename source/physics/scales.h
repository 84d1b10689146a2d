#pragma once

#include <shoal/input/field.h>
#include <shoal/mesh/mesh.h>
#include <shoal/physics/time_means.h>

/// The scales of a case that steps and limiters must know beforehand.
namespace shoal {

/// sqrt(12 lambda), lambda the greater principal moment of the mesh's area: a rectangle's longer side, in metres.
/// Collective if the mesh is in parts.
double principal_length(const Mesh &mesh);

/// The least and the greatest value of a field, and when it has them.
struct Extremes {
  double least = infinity, least_time = 0;
  double greatest = -infinity, greatest_time = 0;
};

/// Over these points and the run. A table is read at every record, and a formula at 64 to 32768 times. Collective.
Extremes extremes_of(const Field &field, const std::vector<Vec2> &points, double end_time);
/// The same over the whole mesh.
Extremes extremes_of(const Field &field, const Mesh &mesh, double end_time);

/// A part of the run, in which a formula need not be read more often than every `spacing` seconds.
struct Lookout {
  Interval times;
  double spacing = 0;
};
/// The same over that part alone, whatever the end time is.
Extremes extremes_of(const Field &field, const std::vector<Vec2> &points, Lookout lookout);
Extremes extremes_of(const Field &field, const Mesh &mesh, Lookout lookout);
/// The times at which those read a field that is wanted at so many points.
std::vector<double> telling_times(const Field &field, Lookout lookout, double n_points);
/// The field's value, or NaN where its data do not reach.
double value_if_any(const Field &field, Vec2 point, double time);

} // namespace shoal
