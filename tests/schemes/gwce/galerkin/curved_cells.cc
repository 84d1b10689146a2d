#include "claims.h"

#include "output/observers/observers.h"

#include <nlohmann/json.hpp>

namespace shoal::test {
namespace {

std::string of_degree(int degree) { return fmt::format("Scheme/gwce/Degree={}", degree); }
const Path disc = prm("verification/circular_seiche");

class DiscSeiche : public testing::TestWithParam<int> {};
INSTANTIATE_TEST_SUITE_P(Degrees, DiscSeiche, testing::Values(1, 2, 3, 4));

TEST_P(DiscSeiche, ConvergesAtTheDegreePlusOne) {
  const int degree = GetParam();
  // The high degrees take short steps, and stop a period sooner.
  const Study::Level level = finest(disc, {of_degree(degree), "Mesh/Refinements=2", "Convergence/Levels=2",
                                           degree > 2 ? "End time=0.136" : "End time=1.225"});
  expect_stated("verification", fmt::format("`circular_seiche`, by degree ... {}: {{}}", degree),
                {level.rate("elevation_l2")});
  if (degree == 4) expect_stated("README", "converges at rate {} with degree 4", {level.rate("elevation_l2")});
  EXPECT_GE(level.rate("elevation_l2"), degree + 0.8);
}

TEST(Galerkin, QuadraticTrianglesFollowTheDisc) {
  EXPECT_GE(finest(disc, {triangles, of_degree(2), "Convergence/Levels=2"}).rate("elevation_l2"), 2.8);
}

TEST(Galerkin, ConvergesWithAllTermsOnACurvedDomain) {
  for (const int degree : {2, 3}) {
    const Study study = run_study(ParameterFile(prm("verification/gwce_curved"), {of_degree(degree)}), false);
    for (std::size_t l = 1; l < study.levels.size(); ++l) {
      const Study::Level &level = study.levels[l];
      for (const char *name : {"elevation_l2", "discharge_l2", "boundary_flux_l2"})
        EXPECT_GE(level.rate(name), degree) << name;
    }
    const Study::Level &last = study.levels.back();
    expect_in_row("verification", degree == 2 ? "| `gwce_curved`, degree 2" : "| the same, degree 3", 1,
                  {last.rate("elevation_l2"), last.rate("discharge_l2"), last.rate("boundary_flux_l2")});
  }
}

TEST(Galerkin, Degree3HasAHundredthOfTheTidesErrorWithAsManyUnknowns) {
  const Path tide = prm("verification/lynch_gray_curved");
  const Study cubic = run_study(ParameterFile(tide), false);
  const Study linear = run_study(ParameterFile(tide, {"Mesh/Cells=18,24", of_degree(1)}), false);
  const auto gain = [&](std::size_t l) {
    return linear.levels[l].error("elevation_l2") / cubic.levels[l].error("elevation_l2");
  };
  EXPECT_GT(gain(1), 100);
  expect_stated("verification", "degree 3 has 1/{} of degree 1's error; with 475, 1/{}", {gain(1), gain(0)});
}

TEST(Galerkin, HangingNodesKeepTheOrder) {
  for (const std::string &shape : {triangles, quadrilaterals}) {
    const Sets sets{shape, of_degree(2), "Mesh/Local refinements=x>0", "Convergence/Levels=2", "End time=0.3"};
    const Study::Level level = finest(disc, sets);
    EXPECT_GE(level.rate("elevation_l2"), 2.7) << shape;
    EXPECT_GT(level.cells, (shape == triangles ? 2 : 1) * 80 * 2);
    expect_sound(simulate(disc, sets).summary);
  }
}

TEST(Galerkin, TheCornerLimitsUniformMeshesButNotGradedOnes) {
  const Path corner = prm("verification/corner_wave");
  const Study::Level uniform = finest(corner, {"Convergence/Levels=3", "End time=0.5"});
  EXPECT_NEAR(uniform.rate("elevation_h1"), 2. / 3, 0.1);
  expect_stated("verification", "the level's H1 rate is {}, as the corner allows", {uniform.rate("elevation_h1")});
  const Study study = run_study(ParameterFile(corner, {"Convergence/Levels=2", "End time=0.5",
                                                       "Mesh/Local refinements=min(4,-2*log(sqrt(x^2+y^2)))"}),
                                false);
  EXPECT_LT(study.levels[0].cells, uniform.cells);
  EXPECT_LT(study.levels[0].error("elevation_h1"), 0.6 * uniform.error("elevation_h1"));
}

TEST(Galerkin, GivesTheSameErrorsOnAnyRanks) {
  const Scratch scratch;
  const Sets brief{"Convergence/Levels=2", "Convergence/Expected rate=", "End time=0.05"};
  const Sets hanging{"Mesh/Local refinements=x>0.6", "Scheme/Time step=0.01"};
  for (const auto &[name, sets] :
       {std::pair{"circular_seiche", brief + Sets{"Mesh/Refinements=0"}},
        {"gwce_curved", brief + hanging + Sets{of_degree(3)}},
        {"gwce_curved", brief + hanging + Sets{triangles, "Scheme/gwce/Time order=2", "Scheme/Time step=0.004"}},
        {"lynch_gray_curved", brief + Sets{"End time=1000", "Mesh/Cells=2,3"}}}) {
    Columns first;
    for (const int ranks : {1, 2, 3}) {
      const auto process = scratch.shoal("converge " + prm(std::string("verification/") + name).string(), sets, ranks);
      ASSERT_EQ(process.status, 0) << process.output;
      Columns table = read_columns(scratch / "output/convergence.csv");
      if (ranks == 1) first = table;
      for (const char *column : {"elevation_l2", "discharge_l2", "elevation_h1"})
        EXPECT_NEAR(table[column].back() / first[column].back(), 1, 1e-6) << name << ", " << ranks << " ranks";
    }
  }
}

TEST(Galerkin, FollowsCirclesAndGmshsCurvedElements) {
  const Scratch scratch;
  const auto area_error = [&](const std::string &script, const Sets &sets) {
    const Path file = scratch.write(
        "disc.geo",
        "SetFactory(\"OpenCASCADE\");\nDisk(1) = {0, 0, 0, 1};\nMesh.MeshSizeMin = 0.5;\nMesh.MeshSizeMax = 0.5;\n" +
            script);
    const Sets all = Sets{"Mesh/File=" + file.string(), "Bed/Elevation=-1", of_degree(2), "End time=0.01"} + sets;
    return std::abs(simulate(prm(), all).summary.volume.initial / pi - 1);
  };
  // Thirteen chords lack 4% of the disc, and as many parabolas 0.01%.
  EXPECT_GT(area_error("", {}), 0.03);
  EXPECT_LT(area_error("", {"Mesh/Circles=0,0,1"}), 2e-4);
  for (const Sets &sets : {Sets{}, Sets{"Mesh/Refinements=1"}, Sets{quadrilaterals, of_degree(3)}})
    EXPECT_LT(area_error("Mesh.ElementOrder = 2;\n", sets), 2e-4);
  EXPECT_LT(area_error("Mesh.ElementOrder = 2;\nRecombine Surface{1};\n", {}), 2e-4);
}

TEST(Galerkin, GaugesAndSnapshotsShowThePolynomial) {
  for (const Sets &element : {Sets{of_degree(4)}, Sets{triangles, of_degree(2), "Mesh/Refinements=3"}}) {
    const Scratch scratch;
    // The gauge lies between the wall and the chord of its cell.
    const auto process = scratch.shoal(
        disc.string(), element + Sets{"End time=0.05", "Output/Gauges=rim: 0.9945, 0.0979", "Output/Interval=1"}, 2);
    ASSERT_EQ(process.status, 0) << process.output;
    const double k = 1.8411837813406593;
    const double r = std::hypot(0.9945, 0.0979);
    const double level = 0.01 * std::cyl_bessel_j(1, k * r) * 0.9945 / r * std::cos(k * std::sqrt(9.81) * 0.05);
    EXPECT_NEAR(read_columns(scratch / "output/gauges.csv")["rim_elevation"].back(), level, 1e-6);
    const auto check = scratch.shell("/usr/bin/python3 " + repository().string() + "/tests/read_disc.py output");
    EXPECT_EQ(check.status, 0) << check.output;
  }
}

TEST(Galerkin, CrossSectionsReachTheCurvedWall) {
  // A uniform current crosses the line x = 0.3 of the unit disc. Cubics miss its wall by 2e-4, and chords by 0.08.
  const Scratch scratch;
  scratch.run(disc,
              {"Initial condition/Discharge x=1", "End time=0.001", "Output/Cross sections=cut: 0.3, -2, 0.3, 2"});
  EXPECT_NEAR(read_columns(scratch / "output/sections.csv")["cut_discharge"].at(0), 2 * std::sqrt(1 - 0.09), 1e-3);
}

TEST(Galerkin, RefusesADegreeOrACellThatCannotWork) {
  EXPECT_THAT(refusal(disc, {triangles}), AllOf(HasSubstr("'Degree = 2'"), HasSubstr("quadrilateral")));
  EXPECT_THAT(refusal(disc, {"Scheme/gwce/Form=flux", of_degree(1)}), HasSubstr("'Form = galerkin'"));
  EXPECT_THAT(refusal(disc, {scheme("godunov"), "Mesh/Local refinements=1"}), HasSubstr("Least level"));
  EXPECT_THAT(refusal(disc, {"Mesh/Local refinements=15"}), HasSubstr("above the limit"));
  EXPECT_THAT(refusal(disc, {"Mesh/Local refinements=x>t"}), HasSubstr("in time"));
  EXPECT_THAT(refusal(disc, {"Mesh/Local refinements=x>0", "Output/ADCIRC files=true"}), HasSubstr("hanging nodes"));
  EXPECT_THAT(refusal(prm(), {"Mesh/Map x=x*(1+t)"}), HasSubstr("in time"));
  for (const int degree : {2, 4})
    EXPECT_THAT(refusal(prm(), {"Bed/Elevation=if(x<0.3,-100,-0.3)", of_degree(degree), "Mesh/Cells=4,1"}),
                HasSubstr("falls below 0"));
  EXPECT_THAT(refusal(prm(), {"Bed/Elevation=-1", of_degree(2), "Mesh/Cells=1,1", "Mesh/Map y=y+3*(1-y)*x*(1-x)*2"}),
              HasSubstr("inside out"));
}

} // namespace
} // namespace shoal::test
