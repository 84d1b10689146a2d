#pragma once

#include "fem/deal_ii_versions.h"
#include "fem/mesh/domain.h"
#include "fem/mesh/refinement.h"

namespace shoal::fem {

/// Functions of one element, which SolutionTransfer takes through changes of the mesh. Calls are collective.
class Carrier {
public:
  /// Function f is value(cell, k, f) at the k-th unknown of each owned cell.
  Carrier(const Domain &domain, const dealii::FiniteElement<2> &element, Index count,
          const std::function<double(Index, Index, Index)> &value);

  /// These go before and after each change.
  void pack();
  void unpack();

  /// At the unknowns of an owned cell, once the domain is laid out.
  dealii::Vector<double> on(Index cell, Index function) const;

  const Domain &domain;
  Space space;
  std::vector<VectorType> functions;

private:
  std::optional<SolutionTransfer<VectorType>> transfer;
};

/// The cargo's functions and nodal values. Interpolation does not keep a function's integral where cells merge. So the
/// conserved ones also travel as discontinuous functions, which are projected, and then get back what each cell lacks.
class CarriedFunctions {
public:
  CarriedFunctions(const Grid &grid, const Cargo &cargo);

  void pack();
  void unpack();
  /// After CarriedCells::unload().
  void unload(const Grid &grid, Cargo &cargo);

private:
  void conserve(const Grid &grid, const Block &shares, Index number, VectorType &function) const;
  void unload_nodes(const Grid &grid, SavedParts &parts) const;

  const Domain &domain;
  /// For each unknown of the discontinuous element, its number in the continuous one.
  std::vector<unsigned> continuous_number;
  std::optional<Carrier> continuous, discontinuous, nodal;
  /// Of the conserved functions over the old mesh.
  std::vector<double> means;
};

} // namespace shoal::fem
