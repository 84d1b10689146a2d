#include "support.h"

#include <shoal/base/log.h>
#include <shoal/base/text.h>
#include <shoal/input/netcdf_reader.h>
#include <shoal/mesh/grid_builder.h>
#include <shoal/transport/raviart_thomas.h>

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

const Sets stream{"Mesh/Upper corner=2,1", "Initial condition/Elevation=1", "Initial condition/Discharge x=0.8",
                  "Initial condition/Discharge y=0.2", "Boundaries/Default=absorbing"};

TEST(Tracers, SmoothPulseConvergesAtSecondOrder) {
  for (const Sets &variant : {Sets{scheme("godunov"), quadrilaterals}, Sets{scheme("gwce"), triangles}})
    for (const double diffusivity : {0., 0.002}) {
      std::vector<double> errors;
      for (const int n : {40, 80}) {
        const Outcome pulse =
            simulate(prm(), stream + variant +
                                Sets{fmt::format("Mesh/Cells={},{}", 2 * n, n),
                                     "Tracers/c/Initial value=exp(-((x-0.6)^2+(y-0.4)^2)/0.015)",
                                     fmt::format("Tracers/c/Diffusivity={}", diffusivity), "Tracers/c/Decay rate=0.5"});
        const double width = 0.015 + 4 * diffusivity;
        errors.push_back(pulse.mean([&](const auto &cell) {
          return std::abs(cell.tracers[0] -
                          0.015 / width * std::exp(-0.5 - square(norm(cell.centre - Vec2{1.4, 0.6})) / width));
        }));
        EXPECT_LT(pulse.summary.tracers[0].mass.relative_error(), 1e-12);
      }
      std::cout << fmt::format("order {:.2f}\n", std::log2(errors[0] / errors[1]));
      EXPECT_GT(std::log2(errors[0] / errors[1]), 1.7) << variant[1] << diffusivity;
    }
}

TEST(Tracers, SourcesRainAndInflowsEnterTheBudget) {
  for (const char *name : {"gwce", "godunov"}) {
    const Summary summary = simulate(prm(), {scheme(name), "End time=2", "Bed/Elevation=-1", "Physics/Rainfall=0.01",
                                             "Boundaries/left/Type=discharge", "Boundaries/left/Discharge=0.02",
                                             "Boundaries/left/Inflow c=5", "Tracers/c/Inflow value=99",
                                             "Tracers/c/Rain value=3", "Tracers/c/Sources=0.5,0.5,4,0.5,1"})
                                .summary;
    EXPECT_NEAR(summary.tracers[0].mass.final, 0.04 * 5 + 0.02 * 3 + 2, 1e-12);
    EXPECT_LT(summary.tracers[0].mass.relative_error(), 1e-12);
  }
}

TEST(Tracers, OxygenSagFollowsStreeterAndPhelps) {
  const Outcome river = simulate(prm("cookbooks/oxygen_sag"));
  EXPECT_LT(river.mean([](const auto &cell) {
    const double days = cell.centre.x / 0.2 / seconds_per_day;
    return std::abs(9 - cell.tracers[1] - 20 * (std::exp(-0.4 * days) - std::exp(-0.8 * days)));
  }),
            0.01);
}

TEST(Tracers, RawFluxesSpoilAConstant) {
  const Sets small{"Mesh/Cells=48,32", "End time=3 h"};
  EXPECT_GT(simulate(prm("cookbooks/dye_unprojected"), small).summary.tracers[1].max, 36);
  EXPECT_NEAR(simulate(prm("cookbooks/dye"), small).summary.tracers[1].max, 35, 1e-10);
}

TEST(Tracers, RideOnTheShinnecockTide) {
  NEED_DATA();
  const Summary summary =
      simulate(prm("validation/shinnecock_dye"), {"End time=1 day", "Tracers/bay/Initial value=y>40.84"}).summary;
  EXPECT_LT(summary.projection.value().residual_after, 1e-12);
  EXPECT_GT(summary.projection.value().residual_before, 1e-3);
  for (const auto &tracer : summary.tracers) EXPECT_LT(tracer.mass.relative_error(), 1e-12);
  EXPECT_GT(summary.tracers[1].min, -1e-12);
  EXPECT_LT(summary.tracers[1].max, 1 + 1e-12);
}

/// A tide over flats, stored as ADCIRC would.
class StoredFields : public testing::Test {
protected:
  void SetUp() override {
    scratch.run(prm(),
                {triangles, "Mesh/Upper corner=3000,1000", "Mesh/Cells=24,8", "End time=3000",
                 "Bed/Elevation=-3+3.6*x/3000+0.3*sin(y/150)", "Physics/Friction law=manning",
                 "Physics/Friction coefficient=0.03", "Boundaries/left/Type=elevation",
                 "Boundaries/left/Elevation=0.5*sin(t/800)", "Output/Interval=100", "Output/ADCIRC files=true"},
                "stored");
  }
  Summary project(const Sets &sets) const {
    const Path file =
        scratch.write("project.prm", "subsection Projection\n set Elevation file = stored/fort.63\n set Velocity file "
                                     "= stored/fort.64\n set Mesh file = stored/solution.14\nend\nsubsection Tracers\n "
                                     "subsection salt\n set Initial value = 35\n set Inflow value = 35\n end\nend\n");
    return scratch.run(file, sets, "output", Case::Purpose::project);
  }
  Sets same_mesh() const { return {"Mesh/File=" + (scratch / "stored/solution.14").string()}; }
  std::string refusal_with(const std::string &name, const std::string &text) const {
    try {
      project(same_mesh() + Sets{"Projection/" + name + " file=" + scratch.write("changed", text).string()});
    } catch (const InputError &error) {
      return error.what();
    }
    return "";
  }
  Scratch scratch;
};

TEST_F(StoredFields, BalanceInTheFileOnTheSameMeshAnotherAndASubregion) {
  for (const Sets &target : {same_mesh(), Sets{"Mesh/Upper corner=3000,1000", "Mesh/Cells=17,7"},
                             same_mesh() + Sets{"Mesh/Remove cells where=x<1000"}}) {
    const Summary summary = project(target);
    EXPECT_LT(summary.projection.value().residual_after, 1e-12);
    EXPECT_NEAR(summary.tracers[0].max, 35, 1e-10);
    const NetcdfReader file(scratch / "output/fluxes.nc", {});
    ASSERT_EQ(file.read("time").size(), 30);
    const std::vector<double> cells = file.read("edge_faces");
    const std::vector<double> flux = file.read("flux", 20);
    std::vector<double> volumes = file.read("volume", 19);
    for (std::size_t k = 0; k < cells.size(); ++k)
      if (!std::isnan(cells[k])) volumes[static_cast<std::size_t>(cells[k])] += (k % 2 == 0 ? -100 : 100) * flux[k / 2];
    EXPECT_LT(largest_difference(volumes, file.read("volume", 20)), 1e-8);
  }
}

TEST_F(StoredFields, GiveTheSameFluxesAsSparseTextAndAsNetcdf) {
  project(same_mesh());
  const std::vector<double> expected = NetcdfReader(scratch / "output/fluxes.nc", {}).read("flux");
  const auto process =
      scratch.shell("/usr/bin/python3 " SHOAL_SOURCE_DIR "/tests/convert_records.py stored/fort.63 stored/fort.64");
  ASSERT_EQ(process.status, 0) << process.output;
  for (const std::string suffix : {".sparse", ".nc"}) {
    project(same_mesh() + Sets{"Projection/Elevation file=" + (scratch / "stored/fort.63").string() + suffix,
                               "Projection/Velocity file=" + (scratch / "stored/fort.64").string() + suffix});
    EXPECT_EQ(NetcdfReader(scratch / "output/fluxes.nc", {}).read("flux"), expected) << suffix;
  }
  EXPECT_EQ(scratch.shoal("project project.prm --output two", same_mesh(), 2).status, 0);
}

TEST_F(StoredFields, ThatAreWrongAreNamedWithTheirRecord) {
  const std::string levels = read_text(scratch / "stored/fort.63");
  EXPECT_THAT(refusal_with("Elevation", levels.substr(0, levels.size() - 500)),
              testing::AllOf(HasSubstr("changed"), HasSubstr("record 30")));
  EXPECT_THAT(refusal_with("Elevation", replaced(levels, "3.0000000000E+02", "3.5000000000E+02")),
              HasSubstr("record 3: its time"));
  EXPECT_THAT(refusal_with("Elevation", replaced(levels, " 225 1.0000000E+02", " 226 1.0000000E+02")),
              HasSubstr("226 nodes"));
  EXPECT_THAT(refusal_with("Velocity", levels), HasSubstr("columns"));
}

} // namespace
} // namespace shoal::test
