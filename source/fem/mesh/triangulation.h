#pragma once

#include <shoal/mesh/mesh.h>

#include <deal.II/grid/tria.h>

namespace shoal::fem {

/// The mesh as deal.II holds it, with its manifolds and all refinements: distributed by p4est if it has quadrilaterals,
/// and shared if it has triangles. It lies in the plane that `Map x` and `Map y` start from. Collective.
class Triangulation {
public:
  /// Unless `keys` is empty, it is refined until its cells have them.
  Triangulation(const Mesh &mesh, const std::vector<Key> &keys);

  /// An owned cell, and the same cell as Mesh would have made it, with its keys and boundaries.
  struct Leaf {
    dealii::Triangulation<2>::active_cell_iterator cell;
    Element element;
    /// The element's corner at each of the cell's vertices.
    std::array<Index, 4> corners;
    /// As in Descent.
    Index ancestor = 0;
  };
  /// Level by level, and in each along the trees.
  std::vector<Leaf> leaves() const;

  dealii::Triangulation<2> &to_change() { return *cells; }

  const dealii::Triangulation<2> &operator*() const { return *cells; }
  const dealii::Triangulation<2> *operator->() const { return cells.get(); }

private:
  void create();
  void mark_periodic_sides();
  void attach_manifolds();
  void refine_locally();
  void refine_to(const std::vector<Key> &keys);
  /// Those of other ranks too, if every rank holds them all.
  std::vector<Leaf> known_leaves() const;
  Leaf match(const dealii::Triangulation<2>::cell_iterator &cell, const Element &element,
             const std::vector<Key> &keys) const;
  void descend(const dealii::Triangulation<2>::cell_iterator &cell, const Element &element, Index ancestor,
               std::vector<Key> &keys, std::vector<Leaf> &leaves) const;

  const Mesh &mesh;
  std::unique_ptr<dealii::Triangulation<2>> cells;
  /// By vertex.
  std::vector<Key> coarse_keys;
};

} // namespace shoal::fem
