#include "schemes/gwce/flux/mass_matrix.h"
#include "base/dispatch.h"

namespace shoal::gwce {

MassMatrix::MassMatrix(const Triangles &triangles, const NodalBalance &balance)
    : triangles(triangles), balance(balance), kernels(simd::kernels<Kernels>()) {
  std::array<std::vector<Index>, batch> rows;
  for (Index first = 0; first < balance.net.size(); first += batch) {
    std::size_t longest = 0;
    for (Index lane = 0; lane < batch; ++lane) {
      std::vector<Index> &row = rows[lane];
      row.clear();
      for (const Index entry : balance.triangles_at(first + lane))
        for (const Index turn : {1, 2})
          if (const Index other = triangles.nodes[(entry % 4 + turn) % 3][entry / 4];
              std::ranges::count(row, other) == 0)
            row.push_back(other);
      longest = std::max(longest, row.size());
    }
    for (std::size_t k = 0; k < longest; ++k)
      for (Index lane = 0; lane < batch; ++lane)
        columns.push_back(k < rows[lane].size() ? rows[lane][k] : first + lane);
    first_entry.push_back(static_cast<Index>(columns.size()));
  }
  entries.assign(columns.size(), 0);
}

void MassMatrix::update(Index triangle) {
  for (const auto &corner : triangles.nodes) fill_row(corner[triangle]);
}

void MassMatrix::fill_row(Index node) {
  for (Index at = first_entry[node / batch] + node % batch; at < first_entry[node / batch + 1]; at += batch) {
    entries[at] = 0;
    for (const Index entry : balance.triangles_at(node))
      for (const Index turn : {1, 2})
        if (const Index t = entry / 4; triangles.nodes[(entry % 4 + turn) % 3][t] == columns[at])
          entries[at] += triangles.weight[t] * balance.coupling[t] / 4;
  }
}

} // namespace shoal::gwce
