#include "transport/stored_flow.h"
#include "base/tolerances.h"
#include "transport/stored_records.h"
#include <shoal/explicit/nodal_solver.h>
#include <shoal/physics/boundary_points.h>

#include <fmt/format.h>

namespace shoal {
namespace {

struct Files {
  explicit Files(const StoredFlow &flow)
      : levels(flow.settings.elevation_file, flow.settings.section.where("Elevation file"), flow.mesh, {"zeta"}),
        velocities(flow.settings.velocity_file, flow.settings.section.where("Velocity file"), flow.mesh,
                   {"u-vel", "v-vel"}) {}

  bool next() {
    const bool more = levels.next();
    if (more != velocities.next())
      (more ? levels : velocities)
          .fail("the other file has no such record. Give files of the same run and output times.");
    if (more && std::abs(levels.time - velocities.time) > 1e-6 * (1 + levels.time))
      velocities.fail(
          fmt::format("its time is {:g} s, but the elevation file has {:g} s. Give files with the same output times.",
                      velocities.time, levels.time));
    return more;
  }

  StoredRecords levels, velocities;
};

/// The water is linear in time between the records.
class Playback final : public NodalSolver {
public:
  Playback(const SolverSetup &setup, const StoredFlow &flow) : NodalSolver(setup), flow(flow), files(flow) {
    for (const Vec2 point : grid.points) stencils.push_back(flow.stencil(point));
  }

  SavedState initial_state() override { return {}; }
  void load(const SavedState & /*state*/, double time) override {
    now = time;
    read_to(time);
  }
  SavedState save() override { return {}; }

  StepLimit step_limit(double time) override {
    return {*std::upper_bound(flow.times.begin(), flow.times.end() - 1, time + record_round_off) - time, infinity};
  }
  std::vector<double> cell_rates() override { return std::vector<double>(grid.n_owned_cells); }

  void advance(double time, double step) override {
    now = time + step;
    read_to(time + step / 2);
    ledger.cell_steps += grid.n_owned_cells;
  }

  void add_face_volumes(double step, std::vector<double> &volumes) override {
    show_at(now - step / 2);
    add_inner_face_volumes(step, volumes);
    for (Index face = 0; face < grid.n_near_faces; ++face)
      if (const Grid::Face &own = grid.faces[face]; own.tag.boundary >= 0 && !is_wall(problem, own.tag.boundary))
        volumes[face] +=
            step / 2 * dot(grid.face_normal(face), nodes[own.nodes[0]].discharge + nodes[own.nodes[1]].discharge);
  }

private:
  void read_to(double time) {
    while (files.levels.record < 2 || files.levels.time < time - record_round_off) {
      if (!files.next()) return;
      earlier.swap(later);
      later.resize(grid.n_nodes());
      for (Index node = 0; node < grid.n_nodes(); ++node) later[node] = interpolated(node);
    }
  }

  /// From the stored points that are wet.
  Water interpolated(Index node) const {
    double wet = 0;
    double level = 0;
    Vec2 velocity;
    for (const auto &[point, weight] : stencils[node]) {
      if (std::isnan(files.levels.values[0][point])) continue;
      wet += weight;
      level += weight * files.levels.values[0][point];
      if (const Vec2 own{files.velocities.values[0][point], files.velocities.values[1][point]};
          !std::isnan(own.x + own.y))
        velocity += weight * own;
    }
    const double depth = wet > 0.5 ? std::max(level / wet - beds[node], 0.) : 0;
    return {beds[node] + depth, depth, depth * velocity};
  }

  void show_at(double time) {
    const double end = files.levels.time;
    const double fraction = std::clamp((end - time) / (end - flow.times[files.levels.record - 2]), 0., 1.);
    for (Index node = 0; node < grid.n_nodes(); ++node) {
      nodes[node] = fraction * earlier[node] + (1 - fraction) * later[node];
      ledger.min_depth = std::min(ledger.min_depth, nodes[node].depth);
    }
  }
  void show_nodes() override { show_at(now); }

  const StoredFlow &flow;
  Files files;
  std::vector<StoredFlow::Stencil> stencils;
  std::vector<Water> earlier, later;
  double now = 0;
};

} // namespace

StoredFlow::StoredFlow(const TransportSettings &settings, const MeshSettings &target) : settings(settings) {
  if (settings.mesh_file.empty() && target.file.empty())
    settings.section.fail("Mesh file", "is missing. Name the fort.14 of the stored fields here, or as 'Mesh/File'.");
  mesh = read_mesh(settings.mesh_file.empty() ? target.file : settings.mesh_file,
                   settings.mesh_file.empty() ? target.section.where("File") : settings.section.where("Mesh file"),
                   target.metric.geographic);
  cut_into_triangles(mesh);
  mesh.bed.resize(mesh.points.size());
  cells = bare_grid(mesh);
  locator.emplace(cells);
  for (Files files(*this); files.next();) times.push_back(files.levels.time);
  if (times.size() < 2)
    throw InputError({settings.elevation_file.string()}, "a projection needs two records at least. Store more.");
}

StoredFlow::Stencil StoredFlow::stencil(Vec2 point) const {
  // Two meshes of one coast differ a little, so a point may lie this part of a cell outside.
  constexpr double overhang = 0.1;
  std::vector<Index> found = locator->cells_at(point);
  if (found.empty()) found = locator->cells_at(point, overhang);
  if (found.empty())
    throw InputError(
        {mesh.path},
        fmt::format(
            "the case's mesh has a node at ({:.9g}, {:.9g}), outside this mesh of the stored fields. Keep it inside.",
            point.x, point.y));
  const CoarseMesh::Cell &cell = mesh.cells[found[0]];
  Stencil result;
  double sum = 0;
  for (Index k = 0; k < 3; ++k)
    sum += result[k].second =
        std::max(0., cross(mesh.points[cell[(k + 1) % 3]] - point, mesh.points[cell[(k + 2) % 3]] - point));
  for (Index k = 0; k < 3; ++k) result[k] = {cell[k], result[k].second / sum};
  return result;
}

Field StoredFlow::bed() const {
  const auto value = [this](Vec2 point, double /*time*/) {
    double sum = 0;
    for (const auto &[index, weight] : stencil(point)) sum += weight * mesh.bed[index];
    return sum;
  };
  return {{value}, {mesh.path}, "Bed/Elevation"};
}

std::string StoredFlow::objection(const Problem & /*problem*/, const Mesh & /*mesh*/, const Usage &usage) const {
  return usage.adaptive ? "stored fields need a fixed mesh. Set 'Adaptivity/Levels = 0'." : "";
}

std::string StoredFlow::signature(const Problem & /*problem*/) const {
  return "from " + settings.elevation_file.filename().string();
}

std::unique_ptr<Solver> StoredFlow::solver(const SolverSetup &setup) const {
  return std::make_unique<Playback>(setup, *this);
}

} // namespace shoal
