#pragma once
#include <shoal/mesh/grid.h>

#include <map>

namespace shoal {

/// A grid's nodes as a file lists them. Viewers know no periodicity, so a node on a periodic side also has an image on
/// the upper side. The images are numbered after the grid's nodes, and belong to the rank that owns their node.
class UnrolledNodes {
public:
  /// The grid must outlive it.
  explicit UnrolledNodes(const Grid &grid);

  Index size() const { return grid.n_nodes() + static_cast<Index>(images.size()); }
  /// Returns the grid's node that entry i shows.
  Index original(Index i) const { return i < grid.n_nodes() ? i : images[i - grid.n_nodes()].node; }
  Vec2 point(Index i) const { return i < grid.n_nodes() ? grid.points[i] : images[i - grid.n_nodes()].point; }
  Key key(Index i) const { return i < grid.n_nodes() ? grid.node_keys[i] : images[i - grid.n_nodes()].key; }
  /// Returns the entry that shows a node as a vertex of this cell.
  Index of(Index cell, Index node) const;
  /// Returns the entries that this rank owns.
  std::vector<Index> owned() const;
  /// Returns the keys of all ranks' owned entries, on rank 0. Collective.
  std::vector<Key> gathered_keys() const;
  /// Brings an array by entry up to date at those that other ranks own. Collective.
  void update(std::vector<double> &values) const;

private:
  struct Image {
    Index node;
    Vec2 point;
    Key key;
  };
  Key image_key(Index cell, Index node) const;

  const Grid &grid;
  std::vector<Image> images;
  std::map<Key, Index> entries;
};

} // namespace shoal
