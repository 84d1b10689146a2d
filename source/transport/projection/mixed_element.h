#pragma once

#include "fem/mesh/domain.h"

#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_raviart_thomas.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/lac/full_matrix.h>

namespace shoal {

/// The mixed problem on one cell. Its fluxes psi_i are Raviart-Thomas functions under Piola's map, its potentials w_a
/// are Legendre's polynomials on the cell, and its multipliers mu_j are the same on each face. Both start with the
/// constant 1, so the first row of B and each face's first row of C give plain volumes.
class MixedElement {
public:
  using Matrix = dealii::FullMatrix<double>;

  /// With A_ij = (psi_i, psi_j), a change d of the fluxes is least in that norm under B d = r and the multipliers
  /// Lambda if d = spreading r - response Lambda.
  struct Cell {
    /// C_ji = <psi_i . n, mu_j>, face after face.
    const Matrix *traces = nullptr;
    /// A^-1 B^T (B A^-1 B^T)^-1, and (A^-1 - spreading B A^-1) C^T.
    Matrix spreading, response;
    /// Takes the solution's discharge, x and y at each of its unknowns, to the nearest fluxes.
    Matrix nearest;
    /// Takes a function of the solution's element to its integrals with the potentials.
    Matrix moments;
  };

  MixedElement(const Grid &grid, unsigned degree);

  /// For an owned cell.
  Cell eliminate(Index cell);
  /// The square of the L2 distance between the fluxes and `other`, over an owned cell.
  double miss(Index cell, const dealii::Vector<double> &fluxes, const std::function<Vec2(Vec2)> &other);

  /// B_ai = (div psi_i, w_a). Under Piola's map it is the same on every cell.
  Matrix divergence;

private:
  /// Moves to a cell, and fills `mapped` and `areas`.
  void place(Index cell);
  const Matrix &traces_of(Index cell);

  const Grid &grid;
  const fem::Domain &domain;
  dealii::FE_RaviartThomas<2> flux;
  dealii::FE_DGQLegendre<2> potential;
  dealii::Quadrature<2> rule;
  dealii::FEValues<2> values;
  /// By point of the rule, on the unit cell.
  std::vector<std::vector<Vec2>> unit_fluxes;
  Matrix unit_potentials;
  /// By point of the rule, on the present cell: the fluxes, and the area that the point stands for.
  std::vector<std::vector<Vec2>> mapped;
  std::vector<double> areas;
  /// By the ends of a cell's faces on the unit cell.
  std::map<std::vector<double>, Matrix> known_traces;
};

} // namespace shoal
