/// The tree of refinements.
#pragma once

#include "mesh/descent.h"
#include <shoal/mesh/grid.h>
#include <shoal/mesh/mesh.h>

#include <memory>

struct p4est;
struct p4est_connectivity;

namespace shoal {

/// The refinement of a mesh of quadrilaterals, kept by p4est. This rank's leaves are the owned cells of its grid, in
/// their order. All calls but element(), descents() and total_leaves() are collective.
class Forest {
public:
  /// A cell that is not refined further.
  struct Leaf {
    /// The cell of the coarse mesh that holds it.
    Index tree;
    /// Of refinement above the starting mesh, which has the mesh's uniform refinements already.
    int level;
    /// Its place in its tree, in its own widths.
    Index x, y;
  };

  /// Its leaves are the cells of the starting mesh. The mesh must outlive it.
  explicit Forest(const Mesh &mesh);
  /// A copy that can be adapted on its own.
  Forest(const Forest &other);
  /// Takes over the other's tree.
  Forest(Forest &&) = default;
  Forest &operator=(const Forest &) = delete;
  /// Likewise.
  Forest &operator=(Forest &&) = default;
  ~Forest() = default;

  /// Refines and coarsens each leaf to its level, as far as siblings agree and neighbours stay within one level.
  void adapt(const std::vector<int> &levels);
  /// Shares the leaves out evenly. `packets` has `width` numbers for each, and moves with them.
  void partition(std::vector<double> &packets, unsigned width);

  /// This rank's leaves, with their ghosts.
  Grid grid() const;
  /// The leaf's corners and tags.
  Element element(const Leaf &leaf) const;
  /// By leaf.
  std::vector<Descent> descents() const;
  /// Over all ranks.
  double total_leaves() const;

  /// This rank's.
  std::vector<Leaf> leaves;

private:
  void list_leaves();

  const Mesh *mesh;
  std::shared_ptr<p4est_connectivity> connectivity;
  std::shared_ptr<::p4est> forest;
  mutable Index root_tree = no_index;
  mutable Element root;
  /// The children along the way to the last leaf that element() was asked for, with the key of their parent.
  mutable std::vector<std::pair<Key, std::array<Element, 4>>> path;
};

} // namespace shoal
