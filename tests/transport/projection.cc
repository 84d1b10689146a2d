#include "support.h"

#include "mesh/grid/grid_builder.h"
#include "transport/projection/raviart_thomas.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_raviart_thomas.h>

namespace shoal::test {
namespace {

/// A grid and a problem to project on.
struct Setting {
  explicit Setting(const Sets &sets) : the_case(ParameterFile(prm(), sets)) {
    the_case.prepare();
    grid = uniform_grid(*the_case.mesh);
  }
  std::vector<double> fluxes(const std::function<Vec2(Vec2)> &flow) const {
    std::vector<double> result(grid.faces.size());
    for (Index face = 0; face < result.size(); ++face)
      result[face] = dot(grid.face_normal(face), flow(grid.face_centre(face)));
    return result;
  }
  Case the_case;
  Grid grid;
};

TEST(Projection, ElementIsDealIisOnAQuadrilateral) {
  const Setting setting({"Mesh/Cells=1,1", "Mesh/Map x=2*x+0.5*y+0.4*x*y", "Mesh/Map y=y+0.3*x*y"});
  const auto ours = raviart_thomas_mass(setting.grid, 0);
  const CellMap map(setting.grid, 0);
  const dealii::FE_RaviartThomas<2> element(0);
  const dealii::QGauss<2> rule(2);
  // deal.II's functions go left, right, bottom, top, and point along the axes.
  constexpr std::array<unsigned, 4> theirs{2, 1, 3, 0};
  constexpr std::array<double, 4> sign{-1, 1, 1, -1};
  for (unsigned k = 0; k < 16; ++k) {
    double entry = 0;
    for (unsigned q = 0; q < rule.size(); ++q) {
      const auto sides = map.tangents({rule.point(q)[0], rule.point(q)[1]});
      const auto function = [&](unsigned i) {
        return sign[i] * (element.shape_value_component(theirs[i], rule.point(q), 0) * sides[0] +
                          element.shape_value_component(theirs[i], rule.point(q), 1) * sides[1]);
      };
      entry += rule.weight(q) * dot(function(k / 4), function(k % 4)) / cross(sides[0], sides[1]);
    }
    EXPECT_NEAR(ours[k], entry, 1e-14) << k;
  }
}

TEST(Projection, BalancesCellsAndConvergesAtFirstOrder) {
  const auto flow = [](Vec2 p) {
    return Vec2{std::sin(pi * p.x) * std::cos(pi * p.y), -std::cos(pi * p.x) * std::sin(pi * p.y)};
  };
  for (const std::string &shape : {triangles, quadrilaterals})
    for (const std::string boundary : {"wall", "absorbing"}) {
      std::vector<double> errors;
      // The last mesh is large enough for multigrid.
      for (const int n : {20, 160}) {
        const Setting setting({shape, fmt::format("Mesh/Cells={0},{0}", n), "Mesh/Perturbation=0.2",
                               "Boundaries/Default=" + boundary, "Bed/Elevation=-1"});
        const Grid &grid = setting.grid;
        std::vector<double> volumes = setting.fluxes([&](Vec2 p) {
          return flow(p) + std::sin(pi * p.x) / n * Vec2{1, 0};
        });
        std::vector<double> outflow(grid.n_cells());
        Projection projection(grid, setting.the_case.problem);
        projection.prepare(std::vector<double>(grid.n_cells(), 1));
        EXPECT_LT(projection.apply(volumes, outflow, grid.areas), 1e-13);
        EXPECT_LT(projection.relative(projection.imbalance(volumes, outflow), volumes), 1e-12);
        std::vector<double> again = volumes;
        projection.apply(again, outflow, grid.areas);
        EXPECT_LT(largest_difference(again, volumes), 1e-14);
        double squares = 0;
        for (Index cell = 0; cell < grid.n_cells(); ++cell) {
          Vec2 miss = -flow(grid.centres[cell]);
          for (const Index face : grid.cell_faces(cell))
            miss +=
                grid.outward(cell, face) * volumes[face] / grid.areas[cell] * grid.offset(cell, grid.face_centre(face));
          squares += grid.areas[cell] * dot(miss, miss);
        }
        errors.push_back(std::sqrt(squares));
      }
      EXPECT_GT(std::log2(errors[0] / errors[1]) / 3, 0.95) << shape << boundary;
    }
}

TEST(Projection, KeepsPondsApartAndReportsTheirDefect) {
  const Setting setting({"Bed/Elevation=-1", "Boundaries/left/Type=absorbing"});
  const Grid &grid = setting.grid;
  std::vector<double> weights(grid.n_cells());
  std::vector<double> outflow(grid.n_cells());
  for (Index cell = 0; cell < grid.n_cells(); ++cell)
    outflow[cell] = 0.01 * (weights[cell] = std::abs(grid.centres[cell].x - 0.55) < 0.01 ? 0 : 1);
  std::vector<double> volumes = setting.fluxes([](Vec2 p) { return Vec2{p.x * (1 - p.x), 0}; });
  Projection projection(grid, setting.the_case.problem);
  projection.prepare(weights);
  // The pond's 40 cells are asked to lose water that has nowhere to go.
  EXPECT_NEAR(projection.apply(volumes, outflow, weights), 0.4, 1e-13);
  for (Index face = 0; face < volumes.size(); ++face) {
    const double x = grid.face_centre(face).x;
    if (std::abs(x - 0.55) < 0.06) {
      EXPECT_EQ(volumes[face], 0);
    }
    if (x == 0) {
      EXPECT_NEAR(volumes[face], 0.05, 1e-13);
    }
  }
}

} // namespace
} // namespace shoal::test
