#include "app/mesh_export.h"
#include "mesh/generators/gis.h"
#include "mesh/grid/grid_builder.h"
#include "mesh/readers/mesh_parts.h"
#include "mesh/writers/mesh_writers.h"
#include "physics/structures/structures.h"
#include "simulation/case.h"
#include <shoal/base/log.h>
#include <shoal/base/mpi.h>
#include <shoal/base/text.h>

#include <fmt/core.h>

namespace shoal {
namespace {

/// The mesh follows the lines of levees, but is not cut along them: a case that reads it cuts it again. Periodic sides
/// are boundaries.
MeshSettings uncut_settings(const Case &the_case) {
  MeshSettings settings = the_case.mesh_settings;
  settings.metric.period = {};
  if (settings.local_refinements)
    log::warn("'Mesh/Local refinements' are left out, since no format has hanging nodes.");
  const auto gis = std::make_shared<GisSettings>(*settings.gis);
  if (const auto &structures = the_case.problem.structures)
    for (const Levee &levee : structures->levees)
      for (const std::vector<Vec2> &line : levee.cut.lines) gis->break_lines.push_back({"", line});
  settings.gis = gis;
  settings.cuts.clear();
  return settings;
}

/// The cells as a run has them, refined and mapped.
CoarseMesh finished_mesh(const Mesh &mesh, const Problem &problem) {
  const Grid grid = uniform_grid(mesh);
  CoarseMesh result;
  result.points = grid.points;
  result.boundaries = mesh.coarse.boundaries;
  result.weirs = mesh.coarse.weirs;
  for (Index node = 0; node < grid.n_nodes(); ++node)
    result.bed.push_back(problem.bed || !mesh.coarse.bed.empty() ? problem.node_bed(grid, node) : 0);
  for (Index cell = 0; cell < grid.n_cells(); ++cell)
    std::ranges::copy(grid.cell_nodes[cell], result.cells.emplace_back(CoarseMesh::Cell{0, 0, 0, no_index}).begin());
  for (const Grid::Face &face : grid.faces)
    if (face.tag.boundary >= 0) result.edges.push_back({face.nodes[0], face.nodes[1], face.tag});
  return result;
}

/// By the condition that the case gives it, or else by what it is called.
BoundaryRole role_of(const BoundaryLabel &label, const Case &the_case) {
  std::vector<std::string> names = label.aliases;
  names.insert(names.begin(), label.name);
  const auto of_type = [](const std::string &type) {
    return is_among(replaced(type, " ", "_"), "wall no_slip weir") ? BoundaryRole::land
           : type == "discharge"                                   ? BoundaryRole::river
                                                                   : BoundaryRole::open;
  };
  const bool radiates = std::ranges::count(names, "radiation") > 0;
  for (const std::string &name : names)
    for (const Boundaries::Assignment &group : the_case.problem.boundaries.groups)
      if (folded(group.name) == folded(name))
        return radiates && group.type == "absorbing" ? BoundaryRole::radiation : of_type(group.type);
  if (radiates) return BoundaryRole::radiation;
  if (std::ranges::count(names, "open") > 0) return BoundaryRole::open;
  if (std::ranges::count(names, "river") > 0) return BoundaryRole::river;
  const ParameterFile::Setting *fallback = the_case.parameters.file.find({"Boundaries", "Default"});
  const bool takes_default = fallback != nullptr && !fallback->value.empty() && label.default_type.empty();
  return takes_default ? of_type(folded(unquoted(fallback->value))) : BoundaryRole::land;
}

std::string description_of(const CoarseMesh &mesh, const Metric &metric) {
  double shortest = infinity;
  double longest = 0;
  double least_angle = infinity;
  for (const CoarseMesh::Cell &cell : mesh.cells)
    for (Index k = 0, n = n_corners(cell); k < n; ++k) {
      const Vec2 ahead = metric.displacement(mesh.points[cell[k]], mesh.points[cell[(k + 1) % n]]);
      const Vec2 behind = metric.displacement(mesh.points[cell[k]], mesh.points[cell[(k + n - 1) % n]]);
      shortest = std::min(shortest, norm(ahead));
      longest = std::max(longest, norm(ahead));
      least_angle = std::min(least_angle, std::atan2(std::abs(cross(ahead, behind)), dot(ahead, behind)));
    }
  return fmt::format("{} cells and {} nodes, with edges of {:.5g} to {:.5g} m and a least angle of {:.1f} degrees",
                     mesh.cells.size(), mesh.points.size(), shortest, longest, least_angle / degree);
}

void require_writable(const Path &target) {
  const std::string extension = lower_case(target.extension().string());
  if (!is_adcirc_mesh(target) && extension != ".2dm" && extension != ".msh")
    throw InputError({target.string()}, "cannot tell which format to write. End the name in .14, .2dm or .msh.");
  if (mpi::size() > 1) throw InputError({}, "one process writes a mesh. Run 'shoal mesh' without mpirun.");
  std::error_code error;
  if (target.has_parent_path()) std::filesystem::create_directories(target.parent_path(), error);
  if (error || std::filesystem::is_directory(target, error))
    throw InputError({target.string()}, "cannot write this file. Choose another with --output.");
}

/// None of the formats states a projection, so a .prj file does. One that is there may belong to another file.
void write_projection(const Path &target, const FieldContext &context) {
  if (!context.crs) return;
  const Path path = Path(target).replace_extension(".prj");
  if (!std::filesystem::exists(path)) return write_file(path, context.crs->wkt() + '\n');
  if (const Crs::Pointer other = Crs::beside(target, context); !other || !other->is_same(*context.crs))
    throw InputError({path.string()}, "this file would give the mesh another coordinate system than its own, " +
                                          context.crs->title() + ". Remove it, or choose another name with --output.");
}

} // namespace

void export_mesh(const Path &case_file, std::vector<std::string> overrides, const Path &target) {
  require_writable(target);
  if (ParameterFile(case_file, overrides).find({"End time"}) == nullptr) overrides.emplace_back("End time=1");
  Case the_case(ParameterFile(case_file, overrides));
  Problem &problem = the_case.problem;
  for (const Path &input : the_case.parameters.context.files->paths)
    if (std::error_code ignored; std::filesystem::equivalent(input, target, ignored))
      throw InputError({target.string()}, "the case reads this file. Choose another name with --output.");
  if (const auto &sea = the_case.mesh_settings.gis->sea; sea && !problem.bed) problem.bed = sea->bed();
  // An exact solution knows its bed only once it is prepared.
  if (problem.exact && !problem.bed) the_case.prepare();
  const Mesh mesh(uncut_settings(the_case));
  const CoarseMesh finished = finished_mesh(mesh, problem);

  std::vector<BoundaryRole> roles;
  for (const BoundaryLabel &label : finished.boundaries) roles.push_back(role_of(label, the_case));
  if (!finished.weirs.empty() && !is_adcirc_mesh(target))
    log::warn("only a .14 file holds the crests of weirs. In this one they are plain boundaries.");
  const std::string text = is_adcirc_mesh(target) ? adcirc_text(finished, roles, case_file.filename().string())
                           : lower_case(target.extension().string()) == ".2dm" ? sms_text(finished)
                                                                               : gmsh_text(finished);
  write_projection(target, the_case.parameters.context);
  write_file(target, text);
  log::note(
      fmt::format("The mesh has {}. It is in {}.", description_of(finished, mesh.settings.metric), target.string()));
}

} // namespace shoal
