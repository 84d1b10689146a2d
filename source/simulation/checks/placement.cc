// Checks that what a case places on its mesh is in the mesh's coordinates.

#include "fem/mesh/flat_view.h"
#include "input/gdal.h"
#include "input/grids/lattice.h"
#include "mesh/generators/gis.h"
#include "mesh/generators/slivers.h"
#include "mesh/grid/grid_builder.h"
#include "output/gauges/off_mesh.h"
#include "simulation/case.h"

#include <fmt/format.h>

namespace shoal {
namespace {

/// A flume in metres lies at the origin, and is longer than it is deep. A sea in degrees seldom is either.
bool looks_like_degrees(const Mesh &mesh, double greatest_depth) {
  const Vec2 lower = mesh.lower;
  const Vec2 upper = mesh.upper;
  if (lower.x < -360 || upper.x > 360 || lower.y < -90 || upper.y > 90) return false;
  const Vec2 nearest{std::clamp(0., lower.x, upper.x), std::clamp(0., lower.y, upper.y)};
  const double size = norm(upper - lower);
  // The corners of a rectangle are the user's own numbers.
  const bool may_be_sea = mesh.settings.source == "file" || mesh.settings.source == "domain" || greatest_depth > size;
  return (std::abs(nearest.y) > 1 && norm(nearest) > size && may_be_sea) ||
         (lower != Vec2{} && greatest_depth > 10 * size);
}

/// By gauge.
std::vector<double> tide_stations(const Case &the_case) {
  std::vector<double> stations(the_case.output.gauges.size());
  for (const auto &[name, kind] : the_case.observer_kinds)
    if (const auto *own = dynamic_cast<const TideStations *>(kind.get()))
      for (std::size_t g = 0; g < stations.size(); ++g) stations[g] = std::max(stations[g], own->amplitude_at(g));
  return stations;
}

/// The names of the gauges that quantities, the goal of adaptivity and structures read.
std::vector<std::string> gauges_in_use(const Case &the_case) {
  std::vector<std::string> names = the_case.adaptivity.goal;
  // For error bars, a case that names no quantity gets one at each gauge.
  const bool names_quantities = !the_case.top.subsection("Quantities").named_subsections().empty();
  for (const QuantityOfInterest &quantity : the_case.quantities)
    if (names_quantities && quantity.gauge != no_index) names.push_back(quantity.at);
  for (const auto &level : *the_case.parameters.context.gauge_levels) names.push_back(level.first);
  return names;
}

} // namespace

void Case::place_on_mesh() {
  if (mesh_settings.metric.geographic) {
    const auto shift = [middle = (mesh->lower.x + mesh->upper.x) / 2](Vec2 &point) {
      point.x = longitude_near(point.x, middle);
    };
    for (Gauge &gauge : output.gauges) shift(gauge.point);
    for (CrossSection &section : output.cross_sections) {
      for (Vec2 *end : {&section.from, &section.to}) shift(*end);
      std::ranges::for_each(section.bends, shift);
    }
    for (TracerSettings &tracer : transport.tracers)
      for (TracerSettings::PointSource &source : tracer.sources) shift(source.point);
  } else if (!mesh_settings.section.is_set("Coordinates") && !parameters.context.is_on_earth() &&
             looks_like_degrees(*mesh, problem.greatest_depth)) {
    throw InputError(mesh_settings.section.where("File"),
                     fmt::format("the mesh spans ({:g}, {:g}) to ({:g}, {:g}), which look like degrees. In 'Mesh', add "
                                 "'set Coordinates = geographic', or 'set Coordinates = cartesian' if they are metres.",
                                 mesh->lower.x, mesh->lower.y, mesh->upper.x, mesh->upper.y));
  }
  if (mesh->slivers)
    for (Gauge &gauge : output.gauges) gauge.point = mesh->slivers->across_edges(gauge.point);
  const int degree = scheme().mapping_degree(problem);
  move_gauges_to_water(output, tide_stations(*this), *mesh, problem,
                       [&] { return degree > 0 ? fem::make_grid(*mesh, degree) : uniform_grid(*mesh); });
  check_far_gauges(output, gauges_in_use(*this));
  check_scale(mesh_settings, 0.5 * (mesh->lower + mesh->upper));
  for (const auto &[name, kind] : observer_kinds) kind->check(*mesh, adaptivity.levels);
}

} // namespace shoal
