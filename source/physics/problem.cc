#include "input/field/file_sources.h"
#include "mesh/generators/gis.h"
#include "mesh/generators/slivers.h"
#include "physics/nesting/nested.h"
#include "physics/scales.h"
#include "physics/structures/structures.h"
#include "physics/weather/weather.h"
#include <shoal/base/text.h>
#include <shoal/physics/forcing.h>
#include <shoal/physics/problem.h>

namespace shoal {

Problem::Problem(const Section &top)
    : top(top), start_time(top.context().start_time), end_time(top.context().end_time),
      boundaries(top.subsection("Boundaries")) {
  bed = top.subsection("Bed").optional_field(
      "Elevation", "", "Positive up. By default Mesh/Sea, or the mesh file's, or the exact solution's, or 0 [m].");
  if (bed && bed->varies_in_time())
    top.subsection("Bed").fail("Elevation", "may not vary in time. Move what does to 'Bed/Change'.");

  const Section physics = top.subsection("Physics");
  equations.gravity = physics.number("Gravity", "9.81", "[m/s^2]", positive);
  read_resistance(physics);
  read_forces(physics);
  if (pressure)
    physics.context().files->record_checks.emplace_back([this, where = physics.where("Atmospheric pressure")] {
      const Vec2 node = starting_mesh->mapped(starting_mesh->coarse.points[starting_mesh->coarse.cells[0][0]]);
      if (std::abs((*pressure)(node, start_time) - atmosphere.reference_pressure) > greatest_pressure_difference)
        throw InputError(where,
                         "'Atmospheric pressure' and 'Reference pressure' are more than 3 m of water apart. Give "
                         "both in Pa, or name a file's unit after it, as in 'with unit = hPa'.");
    });
  equations.advection = physics.flag("Advection", true, "False leaves out the advection of momentum.");
  equations.finite_amplitude = physics.flag(
      "Finite amplitude", true, "False puts the still-water depth in place of the depth. Nothing then dries.");
  equations.still_level = physics.only_if(!equations.finite_amplitude, "'Finite amplitude' is true")
                              .number("Still water level", "0", "About which the equations are linearised [m].");
  given_dry_depth =
      physics.optional_number("Dry depth", "auto",
                              "A node with less water is dry. By default gwce and fevm find it for each cell, from its "
                              "size and the rise of its bed. Results count as dry what is thinner than a thousandth of "
                              "the greatest initial depth, within 0.01 mm and 50 mm, or 1 mm in rain [m].",
                              positive);
  sources = SourceTerms(physics);

  const Section solution = top.subsection("Exact solution");
  exact = read_exact_solution(solution);
  manufactured =
      solution.flag("Manufactured", false, "Adds the sources that make it a solution of the equations in force.");
  if (manufactured && !exact) solution.require("Elevation");
  read_initial_condition(top.subsection("Initial condition"));
  structures = Structures::read(top);
  if (!structures) return;
  for (const Levee &levee : structures->levees)
    boundaries.add({levee.cut.alias(), "levee", levee.section, levee.condition});
}

void Problem::read_initial_condition(const Section &section) {
  const std::array names{"Elevation", "Depth", "Discharge x", "Discharge y", "Velocity x", "Velocity y"};
  const bool is_empty = std::ranges::none_of(names, [&](const char *name) { return section.is_set(name); });
  starts_from_exact = exact && is_empty;
  const Section own = section.only_if(!starts_from_exact, "the exact solution gives the initial state");
  initial_depth = own.optional_field("Depth", "", "In place of the elevation [m].");
  initial_elevation = own.only_if(!initial_depth, "'Depth' is set")
                          .field("Elevation", "0",
                                 "Dry where it is below the bed. If this section is empty, an exact solution or the "
                                 "parent of a nested boundary gives the state [m].");
  initial_is_velocity = own.is_set("Velocity x") || own.is_set("Velocity y");
  const Section by_discharge = own.only_if(!initial_is_velocity, "a velocity is given");
  const Section by_velocity = own.only_if(initial_is_velocity, "no velocity is given");
  const std::array discharge{by_discharge.field("Discharge x", "0", "[m^2/s]"),
                             by_discharge.field("Discharge y", "0", "[m^2/s]")};
  const std::array velocity{by_velocity.field("Velocity x", "0", "In place of the discharge [m/s]."),
                            by_velocity.field("Velocity y", "0", "Likewise [m/s].")};
  const std::string name = initial_is_velocity ? "Velocity" : "Discharge";
  const std::array flow =
      along_mesh_axes(initial_is_velocity ? velocity : discharge, own.where(name + " x"), "Initial condition/" + name);
  initial_x = flow[0];
  initial_y = flow[1];
  if (const auto state = is_empty && !exact ? parent_state(boundaries, start_time) : std::nullopt) {
    // The parent's level has moved with the bed already, and the model moves this one with it again.
    const auto unmoved = [this, level = (*state)[0]](Vec2 point, double /*time*/) {
      return level(point) - bed_change(point, start_time);
    };
    initial_elevation = Field({unmoved}, section.where(), "Parent");
    initial_x = (*state)[1];
    initial_y = (*state)[2];
    initial_is_velocity = true;
  }
}

void Problem::check_against(const Mesh &mesh) const {
  if (const auto *group = boundaries.with_kind(Prescription::Kind::exact); group != nullptr && !exact)
    throw InputError(group->section.where(),
                     "boundary '" + group->name + "' is of type exact, but the case has no 'Exact solution'. Add one.");
  if (manufactured && (metric.geographic || (!bed && !mesh.coarse.bed.empty())))
    top.subsection("Exact solution")
        .fail("Manufactured", "needs cartesian coordinates, and 'Bed/Elevation' as a formula. Give them.");
}

void Problem::attach(const Mesh &mesh) {
  starting_mesh = &mesh;
  length = principal_length(mesh);
  metric = mesh.settings.metric;
  lower = mesh.lower;
  upper = mesh.upper;
  weirs = mesh.coarse.weirs;
  boundaries.attach(mesh.coarse.boundaries);
  check_against(mesh);
  sources.attach(*this);
  inner_point = mesh.samples[0].centre;
  if (!bed && mesh.settings.gis->sea) bed = mesh.settings.gis->sea->bed();
  if (exact) exact->prepare(*this);
  if (!bed && exact && exact->bed(inner_point))
    bed = Field({[this](Vec2 point, double /*time*/) { return *exact->bed(point); }}, top.where(), "Bed/Elevation");
  if (!bed && mesh.coarse.bed.empty()) bed = Field();

  find_depths(mesh);
  if (weather) weather->attach(*this);
  if (local_smagorinsky.varies_in_space()) smagorinsky = extremes_of(local_smagorinsky, mesh, end_time).greatest;
  if (smagorinsky > 1)
    top.subsection("Physics").fail(
        "Smagorinsky coefficient",
        "is above 1, where 0.2 is usual. Lower it, or give a viscosity as 'Eddy viscosity'.");
  renew_sources();
}

void Problem::renew_sources() {
  const Mesh &mesh = *starting_mesh;
  sources.attach(*this);
  find_dry_depth();
  if (!rainfall.is_zero()) {
    const Extremes rain = extremes_of(rainfall, mesh, end_time);
    greatest_rain = std::max(0., rain.greatest);
    evaporates = rain.least < 0;
  }
  find_longest_step(mesh);
}

void Problem::find_depths(const Mesh &mesh) {
  // A sample of the cells is enough for these scales.
  greatest_depth = -1;
  for (const auto &[point, file_bed, area] : mesh.samples) {
    const Water water = initial_water(point, bed ? bed->checked(point) : file_bed);
    if (water.depth <= greatest_depth) continue;
    greatest_depth = water.depth;
    datum = water.elevation;
    inner_point = point;
  }
}

void Problem::find_dry_depth() {
  // As the help of 'Dry depth' says. The last is for a start without water.
  constexpr double dry_part = 1e-3;
  constexpr double least_dry_depth = 1e-5;
  constexpr double most_dry_depth = 0.05;
  constexpr double of_dry_start = 1e-3;
  dry_depth = given_dry_depth.value_or(
      greatest_depth > 0 ? std::clamp(dry_part * greatest_depth, least_dry_depth, most_dry_depth) : of_dry_start);
  if (!given_dry_depth && has_rain()) dry_depth = std::min(dry_depth, of_dry_start);
}

double Problem::local_dry_depth(double size, double bed_rise) const {
  if (given_dry_depth) return *given_dry_depth;
  constexpr double part_of_size = 1e-6;
  // Rain runs off in sheets that are far thinner than the bed's rise within a cell.
  const double part_of_rise = has_rain() ? 0 : 3e-3;
  return std::min(part_of_size * size + part_of_rise * bed_rise, dry_depth);
}

void Problem::find_longest_step(const Mesh &mesh) {
  // At this f dt, a turn of an inertial circle is right to a thousandth.
  constexpr double greatest_turn = 0.1;
  if (const Extremes f = coriolis.is_zero() ? Extremes{} : extremes_of(coriolis, mesh, end_time); f.least <= f.greatest)
    longest_step = greatest_turn / std::max(std::abs(f.least), std::abs(f.greatest));
  // An explicit term may take this part of the discharge in a step.
  constexpr double greatest_loss = 0.2;
  for (const SourceTerms::Entry &entry : sources.active)
    if (const double rate = entry.term->rate(*this); rate > 0)
      longest_step = std::min(longest_step, greatest_loss / rate);
}

bool Problem::has_friction() const {
  return friction.kind != FrictionLaw::Kind::none &&
         (!friction_coefficient.is_zero() || friction.least_drag > 0 || sources.any(&SourceTerm::Traits::friction));
}

bool Problem::has_drag() const {
  return has_friction() || sources.any(&SourceTerm::Traits::linear_drag) ||
         sources.any(&SourceTerm::Traits::quadratic_drag);
}

bool Problem::has_rain() const {
  return std::ranges::any_of(sources.active,
                             [](const auto &entry) { return entry.traits.volume && !entry.traits.is_smooth; });
}

double Problem::head(Vec2 point, double time) const {
  return Forcing::entry(Forcing(*this, {point}, time, Forcing::of_head).head, 0);
}

Vec2 Problem::wind_stress(Vec2 point, double time) const {
  return Forcing(*this, {point}, time, Forcing::of_momentum, sources.named("wind")).force(0);
}

double Problem::node_bed(const Grid &grid, Index node) const {
  return bed ? bed->checked(grid.points[node]) : grid.file_bed[node];
}

double Problem::cell_bed(const Grid &grid, Index cell) const {
  if (bed) return bed->checked(grid.centres[cell]);
  const auto nodes = grid.cell_nodes[cell];
  double rise = 0;
  for (Index k = 0; k < nodes.size(); ++k)
    rise += (grid.hanging[cell] >> k & 1U) != 0 ? 0 : grid.file_bed[nodes[k]] - grid.file_bed[nodes[0]];
  return grid.file_bed[nodes[0]] + rise / grid.n_corners(cell);
}

double Problem::bed_change(Vec2 point, double time) const {
  return structures && structures->bed_change ? structures->bed_change->checked(point, time) : 0;
}

Water Problem::exact_water(Vec2 point, double bed_here, double time) const {
  const ExactSolution::Value value = exact->value(point, time);
  if (value.elevation <= bed_here && equations.finite_amplitude) return {bed_here, 0, {}};
  return {value.elevation, value.elevation - bed_here, value.discharge};
}

Water Problem::initial_water(Vec2 point, double bed_here) const {
  if (starts_from_exact) return exact_water(point, bed_here, start_time);
  if (starting_mesh != nullptr && starting_mesh->slivers) point = starting_mesh->slivers->across_line(point);
  const double depth = initial_depth ? initial_depth->checked(point) : initial_elevation.checked(point) - bed_here;
  if (depth <= 0) return {bed_here, 0, {}};
  Water water{bed_here + depth, depth, {initial_x.checked(point), initial_y.checked(point)}};
  if (initial_is_velocity) water.discharge = equations.flow_depth(water) * water.discharge;
  return water;
}

Water Problem::initial_water_at_node(Vec2 point, double bed_here) const {
  const Water here = initial_water(point, bed_here);
  const Field &level = initial_depth ? *initial_depth : initial_elevation;
  if (!starts_from_exact && !level.varies_in_space()) return here;
  // Over so small a part of the domain, only a jump changes the depth by so large a part of the greatest.
  constexpr double sampled_part = 1e-10;
  constexpr double least_jump = 1e-6;
  const Vec2 nudge = sampled_part * (upper - lower);
  Water mean;
  // Askew, so that no sample lies on a jump along an axis or a diagonal.
  for (const Vec2 side : {Vec2{1, 0.7}, Vec2{-0.7, 1}, Vec2{-1, -0.7}, Vec2{0.7, -1}}) {
    const Vec2 near = metric.nearest_image(point + scaled(side, nudge), 0.5 * (lower + upper));
    // A curved edge may bulge out of the bounding box.
    const Vec2 sample{std::clamp(near.x, std::min(lower.x, point.x), std::max(upper.x, point.x)),
                      std::clamp(near.y, std::min(lower.y, point.y), std::max(upper.y, point.y))};
    if (!starts_from_exact && !std::isfinite(level(sample))) return here;
    mean += 0.25 * initial_water(sample, bed_here);
  }
  return std::abs(mean.depth - here.depth) > least_jump * greatest_depth ? mean : here;
}

} // namespace shoal
