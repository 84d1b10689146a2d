#include "support.h"

namespace shoal::test {
namespace {

const Sets on_the_sphere{"gwce", "godunov", "supg", "fevm"};

TEST(Sphere, ALakeStaysAtRestOnAWideMesh) {
  for (const std::string &name : on_the_sphere) {
    const Outcome end = simulate(prm(), {scheme(name), triangles, "End time=1 days", "Mesh/Coordinates=geographic",
                                         "Mesh/Lower corner=150,10", "Mesh/Upper corner=210,60", "Mesh/Cells=12,10",
                                         "Bed/Elevation=-3000+2000*sin(x/9)*cos(y/7)", "Initial condition/Elevation=2",
                                         "Physics/Coriolis parameter=latitude", "Physics/Eddy viscosity=1e4"});
    expect_sound(end.summary);
    std::cout << fmt::format("{}: {:.1e} m/s\n", name, end.greatest_speed());
    EXPECT_LT(end.greatest_speed(), 1e-11) << name;
  }
}

TEST(Sphere, AZonalFlowConvergesAtSecondOrder) {
  for (const Sets &sets : std::vector<Sets>{
           {scheme("gwce")}, {scheme("godunov")}, {scheme("supg")}, {scheme("fevm")}, {"Scheme/gwce/Form=galerkin"}}) {
    const double rate = finest(prm("verification/zonal_flow"), sets).rate("elevation_l2");
    std::cout << fmt::format("{}: {:.2f}\n", sets[0], rate);
    EXPECT_GT(rate, 1.8) << sets[0];
  }
}

// With its axis and the planet's turned by 45 degrees, the same flow crosses the parallels. FEVM's discharge is
// constant in each cell, so its rate falls to 1.
TEST(Sphere, ATiltedFlowConvergesAtSecondOrder) {
  const std::string height = "((sin(rad*y)-cos(rad*x)*cos(rad*y))/sqrt(2))";
  const std::string depth = "(depth-drop*" + height + "^2)";
  for (const std::string &name : on_the_sphere) {
    const double rate = finest(prm("verification/zonal_flow"),
                               {scheme(name), "Physics/Coriolis parameter=2*7.29212e-5*" + height,
                                "Exact solution/Elevation=-drop*" + height + "^2",
                                "Exact solution/Discharge x=u0*(cos(rad*y)+cos(rad*x)*sin(rad*y))/sqrt(2)*" + depth,
                                "Exact solution/Discharge y=-u0*sin(rad*x)/sqrt(2)*" + depth})
                            .rate("elevation_l2");
    std::cout << fmt::format("{}: {:.2f}\n", name, rate);
    EXPECT_GT(rate, name == "fevm" ? 1 : 1.8) << name;
  }
}

/// Three triangles round the first node.
Sets fan(const Scratch &scratch, const std::string &nodes) {
  return {"Mesh/File=" + scratch.write("fan.14", "fan\n3 4\n" + nodes + "1 3 1 2 3\n2 3 1 3 4\n3 3 1 4 2\n").string(),
          "Mesh/Coordinates=geographic"};
}

TEST(Sphere, AMeshMayCrossTheDateLineButNotHoldAPole) {
  const Scratch scratch;
  const Outcome across = simulate(prm(), fan(scratch, "1 179.9 10 5\n2 179 9 5\n3 -179 9 5\n4 -179.9 12 5\n"));
  const Outcome beside = simulate(prm(), fan(scratch, "1 169.9 10 5\n2 169 9 5\n3 171 9 5\n4 170.1 12 5\n"));
  EXPECT_NEAR(across.summary.volume.initial / beside.summary.volume.initial, 1, 1e-12);
  EXPECT_THAT(refusal(prm(), fan(scratch, "1 10 89 5\n2 0 80 5\n3 120 80 5\n4 -120 80 5\n")),
              HasSubstr("holds a pole"));
}

} // namespace
} // namespace shoal::test
