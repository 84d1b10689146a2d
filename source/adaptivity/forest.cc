#define OMPI_SKIP_MPICXX
#include "adaptivity/forest.h"
#include "base/parallel/communicator.h"
#include "mesh/grid/grid_builder.h"

#include <p4est_communication.h>
#include <p4est_extended.h>

namespace shoal {
namespace {

/// p4est numbers corners row by row, and we anticlockwise.
constexpr std::array<Index, 4> corner_of{0, 1, 3, 2};

/// A leaf's level counts from the mesh's uniform refinements.
Forest::Leaf leaf_of(const Mesh &mesh, p4est_topidx_t tree, const p4est_quadrant_t &quadrant) {
  const auto shift = static_cast<unsigned>(P4EST_MAXLEVEL - quadrant.level);
  return {static_cast<Index>(tree), quadrant.level - mesh.refinements, static_cast<Index>(quadrant.x) >> shift,
          static_cast<Index>(quadrant.y) >> shift};
}

/// Which child of its parent is the cell that holds the leaf, `above` levels up from it.
Index child_towards(const Forest::Leaf &leaf, unsigned above) {
  return corner_of[(leaf.x >> above & 1U) + 2 * (leaf.y >> above & 1U)];
}

template <typename Use> void for_quadrants(p4est_t &forest, const Use &use) {
  for (p4est_topidx_t tree = forest.first_local_tree; tree <= forest.last_local_tree; ++tree) {
    sc_array_t &quadrants = p4est_tree_array_index(forest.trees, tree)->quadrants;
    for (std::size_t q = 0; q < quadrants.elem_count; ++q) use(tree, *p4est_quadrant_array_index(&quadrants, q));
  }
}

/// Each quadrant holds its wanted level, and hands it on.
void inherit(p4est_t * /*forest*/, p4est_topidx_t /*tree*/, int n_old, p4est_quadrant_t **old, int n_new,
             p4est_quadrant_t **made) {
  int wanted = 0;
  for (int k = 0; k < n_old; ++k) wanted = std::max(wanted, old[k]->p.user_int);
  for (int k = 0; k < n_new; ++k) made[k]->p.user_int = wanted;
}

} // namespace

Forest::Forest(const Mesh &mesh) : mesh(&mesh) {
  mpi::start();
  if (p4est_package_id < 0) p4est_init(nullptr, SC_LP_SILENT);
  const CoarseMesh &coarse = mesh.coarse;
  connectivity.reset(p4est_connectivity_new(static_cast<p4est_topidx_t>(coarse.points.size()),
                                            static_cast<p4est_topidx_t>(coarse.cells.size()), 0, 0),
                     p4est_connectivity_destroy);
  std::fill_n(connectivity->vertices, 3 * coarse.points.size(), 0);
  for (std::size_t k = 0; k < 4 * coarse.cells.size(); ++k) {
    connectivity->tree_to_vertex[k] =
        static_cast<p4est_topidx_t>(mesh.number_of(coarse.cells[k / 4][corner_of[k % 4]]));
    connectivity->tree_to_tree[k] = static_cast<p4est_topidx_t>(k / 4);
    connectivity->tree_to_face[k] = static_cast<std::int8_t>(k % 4);
  }
  p4est_connectivity_complete(connectivity.get());
  forest.reset(p4est_new_ext(mpi::communicator(), connectivity.get(), 0, mesh.refinements, 1, 0, nullptr, nullptr),
               p4est_destroy);
  list_leaves();
}

Forest::Forest(const Forest &other)
    : leaves(other.leaves), mesh(other.mesh), connectivity(other.connectivity),
      forest(p4est_copy(other.forest.get(), 0), p4est_destroy) {}

void Forest::list_leaves() {
  leaves.clear();
  for_quadrants(*forest, [&](p4est_topidx_t tree, const p4est_quadrant_t &quadrant) {
    leaves.push_back(leaf_of(*mesh, tree, quadrant));
  });
}

double Forest::total_leaves() const { return static_cast<double>(forest->global_num_quadrants); }

void Forest::adapt(const std::vector<int> &levels) {
  auto level = levels.begin();
  for_quadrants(*forest, [&](p4est_topidx_t /*tree*/, p4est_quadrant_t &quadrant) {
    quadrant.p.user_int = mesh->refinements + *level++;
  });
  p4est_refine_ext(
      forest.get(), 1, -1,
      [](p4est_t *, p4est_topidx_t, p4est_quadrant_t *quadrant) {
        return static_cast<int>(quadrant->level < quadrant->p.user_int);
      },
      nullptr, inherit);
  // One level at a time, since the partition keeps only a leaf's own family on its rank.
  p4est_coarsen_ext(
      forest.get(), 0, 0,
      [](p4est_t *, p4est_topidx_t, p4est_quadrant_t **family) {
        return static_cast<int>(std::all_of(
            family, family + 4, [](const p4est_quadrant_t *child) { return child->level > child->p.user_int; }));
      },
      nullptr, inherit);
  p4est_balance(forest.get(), P4EST_CONNECT_FACE, nullptr);
  list_leaves();
}

void Forest::partition(std::vector<double> &packets, unsigned width) {
  if (mpi::size() > 1) {
    const std::vector<p4est_gloidx_t> before(forest->global_first_quadrant,
                                             forest->global_first_quadrant + mpi::size() + 1);
    p4est_partition(forest.get(), 1, nullptr);
    std::vector<double> moved(static_cast<std::size_t>(forest->local_num_quadrants) * width);
    if (width > 0)
      p4est_transfer_fixed(forest->global_first_quadrant, before.data(), mpi::communicator(), 2, moved.data(),
                           packets.data(), width * sizeof(double));
    packets = std::move(moved);
  }
  list_leaves();
}

Element Forest::element(const Leaf &leaf) const {
  if (root_tree != leaf.tree) root = mesh->element(root_tree = leaf.tree);
  const Element *result = &root;
  const int depth = mesh->refinements + leaf.level;
  path.resize(std::max<std::size_t>(path.size(), depth));
  for (int level = 0; level < depth; ++level) {
    if (path[level].first != result->key) path[level] = {result->key, mesh->children(*result)};
    result = &path[level].second[child_towards(leaf, depth - 1 - level)];
  }
  return *result;
}

std::vector<Descent> Forest::descents() const {
  std::vector<Descent> result;
  result.reserve(leaves.size());
  for (const Leaf &leaf : leaves) {
    Index ancestor = leaf.tree;
    for (int above = mesh->refinements + leaf.level - 1; above >= leaf.level; --above)
      ancestor = 4 * ancestor + child_towards(leaf, above);
    result.push_back({leaf.level, ancestor});
  }
  return result;
}

Grid Forest::grid() const {
  GridBuilder builder(*mesh, leaves.size());
  for (const Leaf &leaf : leaves) builder.add(element(leaf));
  return builder.finish(true);
}

} // namespace shoal
