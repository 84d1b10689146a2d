#include "transport/passing_water.h"

namespace shoal {

PassingWater::PassingWater(std::vector<Passage> all, Index n_cells)
    : passages(std::move(all)), taken(n_cells), given(n_cells), arriving(n_cells) {
  std::vector<double> sums(2 * passages.size());
  for (std::size_t p = 0; p < passages.size(); ++p) {
    for (const auto &[cell, volume] : passages[p].taken) {
      taken[cell] += volume;
      sums[2 * p] += volume;
    }
    for (const auto &[cell, volume] : passages[p].given) {
      given[cell] += volume;
      sums[2 * p + 1] += volume;
    }
  }
  mpi::reduce(sums, mpi::Operation::sum);
  for (std::size_t p = 0; p < passages.size(); ++p)
    carried.push_back(passages[p].inflow == no_index && sums[2 * p + 1] > 0 ? sums[2 * p] : 0);
  for (Index cell = 0; cell < n_cells; ++cell)
    if (taken[cell] + given[cell] > 0) cells.push_back(cell);
}

void PassingWater::find_arrivals(const std::vector<double> &poured, const std::function<double(Index)> &concentration) {
  std::vector<double> masses(passages.size());
  for (std::size_t p = 0; p < passages.size(); ++p)
    if (carried[p] > 0)
      for (const auto &[cell, volume] : passages[p].taken) masses[p] += volume * concentration(cell);
  mpi::reduce(masses, mpi::Operation::sum);
  for (const Index cell : cells) arriving[cell] = poured[cell];
  for (std::size_t p = 0; p < passages.size(); ++p)
    if (carried[p] > 0)
      for (const auto &[cell, volume] : passages[p].given) arriving[cell] += volume * masses[p] / carried[p];
}

void add_levee_passages(const Grid &grid, const Problem &problem, std::vector<double> &face_volumes,
                        std::vector<Passage> &passages) {
  const std::size_t first = passages.size();
  passages.resize(first + problem.weirs.size());
  for (Index face = 0; face < grid.n_near_faces; ++face) {
    const int weir = grid.faces[face].tag.weir;
    if (!is_levee(problem.weirs, weir) || face_volumes[face] == 0) continue;
    const double volume = std::exchange(face_volumes[face], 0);
    Passage &passage = passages[first + weir / 2];
    (volume > 0 ? passage.taken : passage.given).push_back({grid.faces[face].cells[0], std::abs(volume)});
  }
}

} // namespace shoal
