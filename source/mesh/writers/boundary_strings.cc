#include "mesh/writers/mesh_writers.h"

#include <algorithm>
#include <set>

namespace shoal {

std::vector<BoundaryString> boundary_strings(std::vector<CoarseMesh::Edge> edges) {
  using Joint = std::tuple<int, int, Index>;
  const auto joint = [](const EdgeTag &tag, Index point) { return Joint{tag.boundary, tag.weir % 2, point}; };
  std::multimap<Joint, CoarseMesh::Edge> leaving;
  std::set<Joint> arrivals;
  for (const CoarseMesh::Edge &edge : edges) {
    leaving.emplace(joint(edge.tag, edge.first), edge);
    arrivals.insert(joint(edge.tag, edge.second));
  }
  // A string starts where no other edge arrives. What is left then are rings.
  std::ranges::stable_sort(edges, {}, [&](const CoarseMesh::Edge &edge) {
    return std::pair(edge.tag.boundary, arrivals.contains(joint(edge.tag, edge.first)));
  });
  std::vector<BoundaryString> strings;
  for (const CoarseMesh::Edge &start : edges) {
    BoundaryString string{start.tag.boundary, {start.first}, {}};
    while (const auto next = leaving.extract(joint(start.tag, string.points.back()))) {
      string.points.push_back(next.mapped().second);
      string.weirs.push_back(next.mapped().tag.weir);
      if (string.is_closed()) break;
    }
    if (!string.weirs.empty()) strings.push_back(std::move(string));
  }
  return strings;
}

} // namespace shoal
