#pragma once

#include <shoal/explicit/cell_geometry.h>
#include <shoal/explicit/exact_stress.h>
#include <shoal/physics/problem.h>

namespace shoal {

/// div(nu D grad u) for velocities that live in cells.
class CellViscosity {
public:
  CellViscosity(const Grid &grid, const Problem &problem);

  /// Collective. `water` holds every cell, ghosts included.
  void update(const std::vector<Water> &water, double time);

  /// For owned cells: the term, and 1 / (the step that it allows).
  std::vector<Vec2> force;
  std::vector<double> rates;
  double greatest_rate = 0;

private:
  struct Flow {
    Vec2 velocity, du, dv;
    double viscosity, depth;
  };
  struct Link {
    Index first, second;
    /// From the first centre to the second, and the face's normal, as long as the face.
    Vec2 between, normal;
  };

  const Grid &grid;
  const Problem &problem;
  ExactStress exact_stress;
  /// The second is Smagorinsky's coefficient times the area. The third is empty on a plane.
  std::vector<double> base_viscosity, mixing_areas, curvatures;
  std::vector<Vec2> weights;
  std::vector<Link> links;
  std::vector<Flow> flow;
};

} // namespace shoal
