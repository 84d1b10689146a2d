#include "fem/readings.h"

#include <deal.II/numerics/data_out.h>

namespace shoal::fem {
namespace {

/// DataOut keeps single precision, which is coarser than a fine mesh in UTM coordinates. So each component goes through
/// it in two parts: its leading bits, and the rest.
class InTwoParts final : public dealii::DataPostprocessor<2> {
public:
  InTwoParts(const std::string &name, Index components) {
    for (Index k = 0; k < 2 * components; ++k) names.push_back(name + std::to_string(k));
  }

  std::vector<std::string> get_names() const override { return names; }
  dealii::UpdateFlags get_needed_update_flags() const override { return dealii::update_values; }

  void evaluate_scalar_field(const dealii::DataPostprocessorInputs::Scalar<2> &input,
                             std::vector<dealii::Vector<double>> &parts) const override {
    for (Index q = 0; q < parts.size(); ++q) split(input.solution_values[q], &parts[q][0]);
  }
  void evaluate_vector_field(const dealii::DataPostprocessorInputs::Vector<2> &input,
                             std::vector<dealii::Vector<double>> &parts) const override {
    for (Index q = 0; q < parts.size(); ++q)
      for (Index c = 0; c < 2; ++c) split(input.solution_values[q][c], &parts[q][2 * c]);
  }

private:
  static void split(double value, double *parts) {
    constexpr std::uint64_t beyond_single = (1U << 29U) - 1;
    parts[0] = std::bit_cast<double>(std::bit_cast<std::uint64_t>(value) & ~beyond_single);
    parts[1] = value - parts[0];
  }

  std::vector<std::string> names;
};

/// DataOut lists a quadrilateral's points row by row. VTK wants the corners, each edge's points, and then the inner
/// ones.
std::vector<Index> vtk_order(const Domain &domain) {
  if (domain.mesh.has_triangles()) return {0, 1, 2, 3, 4, 5};
  const Index n = domain.degree;
  const auto at = [&](Index i, Index j) { return j * (n + 1) + i; };
  std::vector<Index> order{at(0, 0), at(n, 0), at(n, n), at(0, n)};
  for (Index edge = 0; edge < 4; ++edge)
    for (Index k = 1; k < n; ++k) order.push_back(std::array{at(k, 0), at(n, k), at(k, n), at(0, k)}[edge]);
  for (Index j = 1; j < n; ++j)
    for (Index i = 1; i < n; ++i) order.push_back(at(i, j));
  return order;
}

} // namespace

Patches make_patches(const Spaces &spaces, const VectorType &elevation, const VectorType &depth,
                     const VectorType &discharge) {
  VectorType positions = spaces.vector.make_vector();
  for (Index i = 0; i < spaces.scalar.n_owned(); ++i) set_pair(positions, i, spaces.points[i]);
  positions.update_ghost_values();
  const std::array splitters{InTwoParts("position", 2), InTwoParts("elevation", 1), InTwoParts("depth", 1),
                             InTwoParts("discharge", 2)};
  dealii::DataOut<2> output;
  output.add_data_vector(spaces.vector.dof_handler, positions, splitters[0]);
  output.add_data_vector(spaces.scalar.dof_handler, elevation, splitters[1]);
  output.add_data_vector(spaces.scalar.dof_handler, depth, splitters[2]);
  output.add_data_vector(spaces.vector.dof_handler, discharge, splitters[3]);
  output.build_patches(*spaces.domain.mapping, spaces.domain.degree, dealii::DataOut<2>::no_curved_cells);

  Patches result;
  const std::vector<Index> order = vtk_order(spaces.domain);
  // The patches come in deal.II's order of the cells.
  std::vector<unsigned> indices;
  for (const Domain::Cell &cell : spaces.domain.cells) indices.push_back(cell.iterator->active_cell_index());
  std::ranges::sort(indices);
  for (const Domain::Cell &cell : spaces.domain.cells) {
    const auto &patch =
        output.get_patches()[std::ranges::lower_bound(indices, cell.iterator->active_cell_index()) - indices.begin()];
    for (const Index q : order) {
      const auto part = [&](Index k) { return double{patch.data(2 * k, q)} + patch.data(2 * k + 1, q); };
      result.points.push_back({part(0), part(1)});
      result.water.push_back({part(2), part(3), {part(4), part(5)}});
    }
  }
  return result;
}

} // namespace shoal::fem
