#include "transport/projection/mixed_projection.h"
#include "base/tolerances.h"
#include "transport/projection/mixed_element.h"
#include "transport/settings.h"
#include <shoal/explicit/cell_geometry.h>

#include <fmt/format.h>

namespace shoal {
namespace {

/// The fluxes are found cell by cell, and multipliers on the faces make their normal parts continuous.
class Hybridised final : public MixedProjection {
  using Vector = dealii::Vector<double>;

public:
  Hybridised(const Grid &grid, const Problem &problem, unsigned degree)
      : grid(grid), element(grid, degree), per_face(degree + 1), is_open(open_faces(grid, problem)),
        is_fed(grid.faces.size()), fluxes(grid.n_owned_cells, Vector(element.divergence.n())),
        divergences(grid.n_owned_cells, Vector(element.divergence.m())) {
    unknowns_per_cell = fem::Domain::of(grid).element->n_dofs_per_cell();
    movement.resize(std::size_t{unknowns_per_cell} * grid.n_owned_cells);
    for (Index cell = 0; cell < grid.n_owned_cells; ++cell) cells.push_back(element.eliminate(cell));
    std::vector<Exchange::Item> offered;
    std::vector<Exchange::Item> wanted;
    std::vector<double> active(grid.faces.size());
    for (Index face = 0; face < grid.faces.size(); ++face) {
      const int boundary = grid.faces[face].tag.boundary;
      active[face] = boundary < 0 || is_open[face] ? 1 : 0;
      is_fed[face] = boundary >= 0 && problem.boundaries.of(boundary).usual_kind == Prescription::Kind::flux;
      for (Index j = 0; j < per_face && mpi::size() > 1; ++j)
        (grid.owns_face(face) ? offered : wanted).push_back({pair_key(grid.face_key(face), j), face * per_face + j});
    }
    exchange = Exchange(offered, wanted);
    basins = Basins(grid, active, is_open);
  }

  void prepare(const std::vector<double> &cell_weights) override {
    weights = cell_weights;
    const Index width = per_cell();
    Block schur(grid.n_cells(), width * width);
    for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
      MixedElement::Matrix local(cells[cell].traces->m());
      cells[cell].traces->mmult(local, cells[cell].response);
      for (Index i = 0; i < local.m(); ++i)
        for (Index j = 0; j < local.n(); ++j) schur[cell][i * width + j] = weights[cell] * local(i, j);
    }
    grid.cell_exchange.update(schur[0], width * width);
    std::vector<LinearSolver::Entry> entries;
    for (Index cell = 0; cell < grid.n_cells(); ++cell)
      for (Index i = 0; i < count(cell); ++i)
        for (Index j = 0; j < count(cell); ++j)
          entries.push_back({multiplier(cell, i), multiplier(cell, j), schur[cell][i * width + j]});
    LinearSolver::Unknowns unknowns{{}, {}, exchange};
    for (Index face = 0; face < grid.faces.size(); ++face) {
      unknowns.owned.insert(unknowns.owned.end(), per_face, grid.owns_face(face));
      unknowns.fixed.insert(unknowns.fixed.end(), per_face, is_open[face]);
    }
    for (const Index face : basins.pinned_faces) unknowns.fixed[std::size_t{face} * per_face] = true;
    solver.emplace(unknowns, entries);
  }
  bool is_prepared() const override { return solver.has_value(); }

  void start(std::vector<double> &face_volumes) override {
    Vector discharge(std::size_t{2} * unknowns_per_cell);
    Vector loss(unknowns_per_cell);
    for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
      for (std::size_t u = 0; u < unknowns_per_cell; ++u) {
        const Movement &moved = movement[std::size_t{cell} * unknowns_per_cell + u];
        discharge[2 * u] = moved.discharge.x;
        discharge[2 * u + 1] = moved.discharge.y;
        loss[u] = moved.fall + moved.rain;
      }
      cells[cell].nearest.vmult(fluxes[cell], discharge);
      cells[cell].moments.vmult(divergences[cell], loss);
    }
    // A closed boundary keeps the volume that the solver has recorded, spread along it as the discharge is.
    given = summed_traces();
    for (Index face = 0; face < grid.faces.size(); ++face)
      for (Index j = 0; j < per_face; ++j) {
        double &moment = given[face * per_face + j];
        const bool is_booked = j == 0 && face < grid.n_near_faces && grid.faces[face].tag.boundary >= 0;
        moment = is_booked ? face_volumes[face] : is_fed[face] ? moment : 0;
      }
    read_volumes(face_volumes, false);
  }

  double rain(Index cell) const override {
    double volume = 0;
    for (Index u = 0; u < unknowns_per_cell; ++u)
      volume += cells[cell].moments(0, u) * movement[cell * unknowns_per_cell + u].rain;
    return volume;
  }

  double apply(const Projection &lowest, std::vector<double> &face_volumes, std::vector<double> &outflow,
               const std::vector<double> &volumes) override {
    double defect = 0;
    // Further passes remove what the solver's error has left.
    for (int pass = 0;; ++pass) {
      std::vector<double> lack = lowest.imbalance(face_volumes, outflow);
      defect = std::max(defect, basins.spread_defects(grid, lack, outflow, volumes));
      if (pass > 0 && Projection::is_balanced(lowest.relative(lack, face_volumes), pass)) return defect;
      correct(outflow);
      read_volumes(face_volumes, true);
    }
  }

  double miss(Index cell, const std::function<Vec2(Vec2)> &other) override {
    return element.miss(cell, fluxes[cell], other);
  }

private:
  Index per_cell() const { return max_vertices * per_face; }
  Index count(Index cell) const { return grid.cell_nodes[cell].size() * per_face; }
  Index multiplier(Index cell, Index local) const {
    return grid.cell_faces(cell)[local / per_face] * per_face + local % per_face;
  }

  /// C times the fluxes, for ghosts too.
  Block traces() const {
    Block all(grid.n_cells(), per_cell());
    Vector own;
    for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
      own.reinit(count(cell), true);
      cells[cell].traces->vmult(own, fluxes[cell]);
      std::copy(own.begin(), own.end(), all[cell]);
    }
    grid.cell_exchange.update(all[0], per_cell());
    return all;
  }

  /// By multiplier: the jump of the normal flux, or on the boundary the flux itself.
  std::vector<double> summed_traces() const {
    const Block all = traces();
    std::vector<double> sums(grid.faces.size() * per_face);
    for (Index cell = 0; cell < grid.n_cells(); ++cell)
      for (Index i = 0; i < count(cell); ++i) sums[multiplier(cell, i)] += all[cell][i];
    return sums;
  }

  void read_volumes(std::vector<double> &face_volumes, bool also_open) const {
    const Block all = traces();
    for (Index cell = 0; cell < grid.n_cells(); ++cell)
      for (Index i = 0; i < count(cell); i += per_face)
        if (const Index face = multiplier(cell, i) / per_face;
            face < grid.n_near_faces && grid.faces[face].cells[0] == cell &&
            (grid.faces[face].tag.boundary < 0 || (also_open && is_open[face])))
          face_volumes[face] = all[cell][i];
  }

  /// Gives each cell its divergence, and then closes the jumps by a change that has none.
  void correct(const std::vector<double> &outflow) {
    Vector local(element.divergence.m());
    Vector own;
    for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
      element.divergence.residual(local, fluxes[cell], divergences[cell]);
      // The mean divergence is the sum of the faces' volumes, but not to the last bit. In a uniform current, that
      // round-off would add up over a closed basin.
      own.reinit(count(cell), true);
      cells[cell].traces->vmult(own, fluxes[cell]);
      local[0] = outflow[cell];
      for (Index i = 0; i < count(cell); i += per_face) local[0] -= own[i];
      cells[cell].spreading.vmult_add(fluxes[cell], local);
    }
    std::vector<double> jumps = summed_traces();
    for (std::size_t k = 0; k < jumps.size(); ++k) jumps[k] -= given[k];
    std::vector<double> multipliers(jumps.size());
    solver->solve(jumps, multipliers, projection_tolerance);
    for (Index cell = 0; cell < grid.n_owned_cells; ++cell) {
      local.reinit(count(cell), true);
      for (Index i = 0; i < count(cell); ++i) local[i] = -weights[cell] * multipliers[multiplier(cell, i)];
      cells[cell].response.vmult_add(fluxes[cell], local);
    }
  }

  const Grid &grid;
  MixedElement element;
  const Index per_face;
  /// By face: a boundary whose flux may change, and one whose flux is prescribed.
  std::vector<bool> is_open, is_fed;
  std::vector<MixedElement::Cell> cells;
  Exchange exchange;
  Basins basins;
  std::vector<double> weights;
  std::optional<LinearSolver> solver;
  /// By owned cell, over the interval.
  std::vector<Vector> fluxes, divergences;
  /// By multiplier: what summed_traces() must give where the face is not open.
  std::vector<double> given;
};

} // namespace

std::shared_ptr<MixedProjection> MixedProjection::make(const TransportSettings &settings, const Grid &grid,
                                                       const Problem &problem, Solver &solver) {
  const FiniteElementSolver *elements = FiniteElementSolver::of(solver);
  const bool can_serve = elements != nullptr && !fem::Domain::of(grid).mesh.has_triangles();
  const int degree = settings.degree.value_or(can_serve && !problem.as_published ? elements->degree() : 0);
  if (degree == 0) return nullptr;
  if (!can_serve)
    settings.section.fail(
        "Degree",
        fmt::format("is {}, which needs the Galerkin form of gwce on quadrilaterals. Set it to auto.", degree));
  return std::make_shared<Hybridised>(grid, problem, degree);
}

} // namespace shoal
