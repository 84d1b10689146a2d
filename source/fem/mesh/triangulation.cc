#include "fem/mesh/triangulation.h"
#include "base/deal_ii.h"
#include "base/limits.h"
#include "base/parallel/communicator.h"
#include "fem/mesh/periodicity.h"
#include "mesh/manifolds.h"
#include "mesh/periodic_sides.h"
#include <shoal/base/mpi.h>

#include <deal.II/base/multithread_info.h>
#include <deal.II/distributed/shared_tria.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/manifold_lib.h>

#include <fmt/core.h>

namespace shoal::fem {
namespace {

using CellIterator = dealii::Triangulation<2>::cell_iterator;

std::unique_ptr<dealii::Triangulation<2>> empty_triangulation(bool for_triangles) {
  mpi::start();
  if (p4est_package_id < 0) p4est_init(nullptr, SC_LP_SILENT);
  // The ranks are the only parallelism.
  if (dealii::MultithreadInfo::n_threads() > 1) dealii::MultithreadInfo::set_thread_limit(1);
  if (!for_triangles) return std::make_unique<dealii::parallel::distributed::Triangulation<2>>(mpi::communicator());
  using Shared = dealii::parallel::shared::Triangulation<2>;
  return std::make_unique<Shared>(mpi::communicator(), dealii::Triangulation<2>::none, false, Shared::partition_zorder);
}

/// A triangulation copies its manifolds, but a copy of a transfinite one no longer finds its generator's cells.
class BorrowedManifold final : public dealii::Manifold<2> {
public:
  explicit BorrowedManifold(const dealii::Manifold<2> &original) : original(original) {}
  std::unique_ptr<dealii::Manifold<2>> clone() const override { return std::make_unique<BorrowedManifold>(original); }
  dealii::Point<2> get_new_point(const dealii::ArrayView<const dealii::Point<2>> &points,
                                 const dealii::ArrayView<const double> &weights) const override {
    return original.get_new_point(points, weights);
  }
  void get_new_points(const dealii::ArrayView<const dealii::Point<2>> &points, const dealii::Table<2, double> &weights,
                      dealii::ArrayView<dealii::Point<2>> made) const override {
    original.get_new_points(points, weights, made);
  }

private:
  const dealii::Manifold<2> &original;
};

Index corner_with(const Element &element, Key key) {
  Index corner = 0;
  while (corner < element.n && element.corners[corner].key != key) ++corner;
  return corner;
}

/// Returns the number of the edge that joins the corners with these keys.
Index edge_between(const Element &element, Key one, Key other) {
  const Index a = corner_with(element, one);
  const Index b = corner_with(element, other);
  return (a + 1) % element.n == b ? a : b;
}

/// Puts the ends of a bent edge on it. Those that were made by cutting triangles into quadrilaterals lie on its chord.
void move_onto_bent_edges(const Mesh &mesh, Element &element) {
  for (Index k = 0; k < element.n && mesh.settings.source == "file"; ++k)
    if (const Index manifold = element.edge_manifolds[k]; manifold != no_index)
      for (const Index end : {k, (k + 1) % element.n})
        element.corners[end].point =
            blend(*mesh.coarse.manifolds, manifold, std::array{element.corners[end].point}, std::array{1.});
}

} // namespace

Triangulation::Triangulation(const Mesh &mesh, const std::vector<Key> &keys)
    : mesh(mesh), cells(empty_triangulation(mesh.has_triangles())) {
  mesh.check_size(std::ldexp(mesh.coarse.cells.size(), 2 * mesh.refinements));
  create();
  mark_periodic_sides();
  attach_manifolds();
  cells->refine_global(mesh.refinements);
  if (!keys.empty()) refine_to(keys);
  else if (mesh.settings.local_refinements) refine_locally();
  balance_periodic_sides(*cells);
}

void Triangulation::refine_to(const std::vector<Key> &keys) {
  const KeyMap wanted(keys);
  while (true) {
    bool is_marked = false;
    for (const Leaf &leaf : known_leaves())
      if (!wanted.contains(leaf.element.key)) {
        leaf.cell->set_refine_flag();
        is_marked = true;
      }
    if (!mpi::any(is_marked)) return;
    cells->execute_coarsening_and_refinement();
    if (cells->n_global_active_cells() > keys.size())
      throw InputError(mesh.settings.section.where(),
                       "the stored cells are not those of this mesh. Change it back, or run without --resume.");
  }
}

void Triangulation::create() {
  std::vector<dealii::Point<2>> vertices;
  std::vector<dealii::CellData<2>> descriptions;
  // By point, and not by key, which points may share across periodic sides.
  std::vector<Index> numbers(mesh.coarse.points.size(), no_index);
  for (Index c = 0; c < mesh.coarse.cells.size(); ++c) {
    Element element = mesh.element(c);
    move_onto_bent_edges(mesh, element);
    dealii::CellData<2> &description = descriptions.emplace_back(element.n);
    for (Index v = 0; v < element.n; ++v) {
      const Vertex &corner = element.corners[corner_at_vertex(v, element.n)];
      Index &number = numbers[mesh.coarse.cells[c][corner_at_vertex(v, element.n)]];
      if (number == no_index) {
        number = static_cast<Index>(vertices.size());
        vertices.push_back(to_point(corner.point));
        coarse_keys.push_back(corner.key);
      }
      description.vertices[v] = number;
    }
  }
  if (!mesh.has_triangles()) dealii::GridTools::consistently_order_cells(descriptions);
  cells->create_triangulation(vertices, descriptions, {});
}

void Triangulation::mark_periodic_sides() {
  if (mesh.settings.metric.period == Vec2{}) return;
  for (const auto &cell : cells->active_cell_iterators())
    for (const auto &face : cell->face_iterators()) {
      if (!face->at_boundary()) continue;
      const Element element = mesh.element(cell->index());
      const Index edge = edge_between(element, coarse_keys[face->vertex_index(0)], coarse_keys[face->vertex_index(1)]);
      for (Index axis = 0; axis < 2 && element.tags[edge].boundary < 0; ++axis)
        if (const int side = periodic_side(mesh.settings, to_vec(face->center()), axis); side >= 0)
          face->set_boundary_id(periodic_id(axis, side));
    }
  if (!mesh.has_triangles()) add_periodicity(*cells);
}

void Triangulation::attach_manifolds() {
  const MeshSettings &settings = mesh.settings;
  Index count = 0;
  if (mesh.coarse.manifolds)
    for (const auto &manifold : mesh.coarse.manifolds->list) cells->set_manifold(count++, BorrowedManifold(*manifold));
  const Index first_circle = count;
  for (const auto &circle : settings.circles)
    cells->set_manifold(count++, dealii::PolarManifold<2>(to_point(circle.centre)));
  const bool is_annulus = settings.source == "annulus";
  if (is_annulus) cells->set_manifold(count, dealii::PolarManifold<2>());
  else if (count == 0) return;

  for (const auto &cell : cells->active_cell_iterators()) {
    const auto element = match(cell, mesh.element(cell->index()), coarse_keys).element;
    if (is_annulus) cell->set_all_manifold_ids(count);
    if (element.manifold != no_index) cell->set_manifold_id(element.manifold);
    for (const auto &face : cell->face_iterators()) {
      const Index a = edge_between(element, coarse_keys[face->vertex_index(0)], coarse_keys[face->vertex_index(1)]);
      const Index b = (a + 1) % element.n;
      if (const Index own = element.edge_manifolds[a]; own != no_index) face->set_manifold_id(own);
      for (Index c = 0; c < settings.circles.size() && face->at_boundary(); ++c)
        if (settings.circles[c].passes_through(element.corners[a].point) &&
            settings.circles[c].passes_through(element.corners[b].point))
          face->set_manifold_id(first_circle + c);
    }
  }
}

void Triangulation::refine_locally() {
  constexpr int most_levels = 20;
  const Field &field = *mesh.settings.local_refinements;
  const bool is_shared = mesh.has_triangles();
  while (true) {
    double marked = 0;
    // Where the field is the same all over a cell, the number of its leaves is known beforehand.
    double leaves = 0;
    for (const auto &cell : cells->active_cell_iterators()) {
      if (!is_shared && !cell->is_locally_owned()) continue;
      const double wanted = field.checked(mesh.mapped(to_vec(cell->center())));
      if (wanted > most_levels)
        mesh.settings.section.fail("Local refinements", "is above " + std::to_string(most_levels) + ". Lower it.");
      const double further = std::floor(mesh.refinements + wanted) - cell->level();
      if (further > 0) cell->set_refine_flag();
      if (!cell->is_locally_owned()) continue;
      bool is_even = true;
      for (const Index v : cell->vertex_indices())
        is_even = is_even && field(mesh.mapped(to_vec(cell->vertex(v)))) >= wanted;
      marked += further > 0 ? 1 : 0;
      leaves += further <= 0 ? 1 : std::pow(4, is_even ? further : 1);
    }
    if (mpi::sum(marked) == 0) return;
    if (leaves = mpi::sum(leaves); leaves > limits::cells_per_rank * mpi::size())
      mesh.settings.section.fail(
          "Local refinements",
          fmt::format("would make {:.3g} cells or more, above the limit of {:.3g} for each rank. Lower it.", leaves,
                      limits::cells_per_rank));
    cells->execute_coarsening_and_refinement();
  }
}

Triangulation::Leaf Triangulation::match(const CellIterator &cell, const Element &element,
                                         const std::vector<Key> &keys) const {
  Leaf leaf{cell, element, {}};
  for (const Index v : cell->vertex_indices()) {
    leaf.corners[v] = corner_with(element, keys[cell->vertex_index(v)]);
    leaf.element.corners[leaf.corners[v]].point = to_vec(cell->vertex(v));
  }
  return leaf;
}

void Triangulation::descend(const CellIterator &cell, const Element &element, Index ancestor, std::vector<Key> &keys,
                            std::vector<Leaf> &leaves) const {
  if (cell->is_active()) {
    if (cell->is_locally_owned() || mesh.has_triangles())
      leaves.emplace_back(match(cell, element, keys)).ancestor = ancestor;
    return;
  }
  const std::array<Element, 4> children = mesh.children(element);
  for (const auto &face : cell->face_iterators()) {
    const Key middle = pair_key(keys[face->vertex_index(0)], keys[face->vertex_index(1)]);
    keys[face->child(0)->vertex_index(1)] = middle;
  }
  if (element.n == 4) keys[cell->child(0)->vertex_index(3)] = children[0].corners[2].key;
  for (const auto &child : cell->child_iterators())
    for (Index k = 0; k < children.size(); ++k) {
      Index shared = 0;
      for (const Index v : child->vertex_indices())
        shared += corner_with(children[k], keys[child->vertex_index(v)]) < element.n ? 1 : 0;
      if (shared == element.n)
        descend(child, children[k], cell->level() < mesh.refinements ? 4 * ancestor + k : ancestor, keys, leaves);
    }
}

std::vector<Triangulation::Leaf> Triangulation::known_leaves() const {
  std::vector<Key> keys = coarse_keys;
  keys.resize(cells->n_vertices());
  std::vector<Leaf> result;
  for (const auto &cell : cells->cell_iterators_on_level(0))
    descend(cell, mesh.element(cell->index()), cell->index(), keys, result);
  return result;
}

std::vector<Triangulation::Leaf> Triangulation::leaves() const {
  std::vector<Leaf> result = known_leaves();
  std::erase_if(result, [](const Leaf &leaf) { return !leaf.cell->is_locally_owned(); });
  // Within a level, deal.II's own order would tell when each cell was refined.
  std::ranges::stable_sort(result, {}, [](const Leaf &leaf) { return leaf.cell->level(); });
  return result;
}

} // namespace shoal::fem
