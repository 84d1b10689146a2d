#include "support.h"

#include <shoal/base/text.h>

namespace shoal::test {
namespace {

Sets generated(const std::string &name, const std::string &arguments = "") {
  return {"Mesh/Generator=" + name, "Mesh/Generator arguments=" + arguments, "Bed/Elevation=-1", "End time=1e-3"};
}

TEST(NamedMeshes, HaveTheirAreasOnceTheirManifoldsAreFollowed) {
  const std::vector<std::tuple<const char *, const char *, double>> shapes{
      {"hyper_ball", "3, 4 : 2", 4 * pi},
      {"hyper_ball", "0, 0 : 1 : true", pi},
      {"hyper_ball_balanced", "", pi},
      {"half_hyper_ball", "", pi / 2},
      {"quarter_hyper_ball", "", pi / 4},
      {"hyper_shell", "0, 0 : 1 : 2 : 6 : true", 3 * pi},
      {"half_hyper_shell", "", 1.5 * pi},
      {"quarter_hyper_shell", "", 0.75 * pi},
      {"eccentric_hyper_shell", "0.3, 0 : 0, 0 : 0.5 : 2 : 8", 3.75 * pi},
      {"concentric_hyper_shells", "0, 0 : 1 : 2 : 2", 3 * pi},
      {"hyper_cube_with_cylindrical_hole", "", 1 - pi / 16},
      {"plate_with_a_hole", "", 24 - 0.16 * pi},
      {"channel_with_cylinder", "", 2.2 * 0.41 - 0.0025 * pi},
      {"hyper_L", "-1 : 1 : True", 3},
      {"hyper_cube_slit", "", 1},
      {"subdivided_hyper_rectangle", "3, 2 : 0, 0 : 3, 1 : true", 3},
      {"subdivided_hyper_rectangle", "1, 2; 1 : 0, 0 : 3, 1", 3},
      {"cheese", "2, 1", 13},
      {"hyper_cross", "1, 2, 0, 1", 5},
      {"simplex", "", 0.5},
      {"truncated_cone", "", 3}};
  for (const auto &[name, arguments, area] : shapes) {
    const auto error = [&, sets = generated(name, arguments), area = area](const Sets &more) {
      return std::abs(simulate(prm(), sets + more).summary.volume.initial / area - 1);
    };
    EXPECT_LT(error({"Scheme/gwce/Degree=4"}), 2e-5) << name;
    // Chords are of second order.
    for (const std::string &shape : {triangles, quadrilaterals})
      EXPECT_LE(error({scheme("godunov"), shape, "Mesh/Refinements=2"}), error({scheme("godunov"), shape}) / 12 + 1e-13)
          << name;
  }
}

// deal.II ends the process where a generator does not exist in two dimensions.
TEST(NamedMeshes, AreAllMadeWithTheirDefaults) {
  const std::string message = refusal(prm(), generated("none"));
  const std::string list = message.substr(message.rfind(": ") + 2);
  const Sets names = split(list.substr(0, list.size() - 1), ',');
  EXPECT_GT(names.size(), 20);
  for (const std::string &name : names) EXPECT_EQ(refusal(prm(), generated(name)), "");
}

TEST(NamedMeshes, NameTheirBoundariesByTheirIds) {
  const Summary summary =
      simulate(prm(), generated("hyper_shell", "0, 0 : 1 : 2 : 6 : true") +
                          Sets{"Boundaries/1/Type=discharge", "Boundaries/1/Discharge=1", "Scheme/gwce/Degree=3"})
          .summary;
  ASSERT_EQ(summary.boundaries.size(), 2);
  EXPECT_EQ(summary.boundaries[0].name, "0");
  EXPECT_NEAR(summary.boundaries[1].inflow, 1e-3 * 4 * pi, 1e-6);
}

TEST(NamedMeshes, ServeTheNewExactSolutionsToOtherSchemes) {
  for (const char *name : {"verification/circular_seiche", "verification/corner_wave"})
    for (const Sets &method :
         {Sets{scheme("godunov")}, Sets{scheme("fevm")}, Sets{"Scheme/gwce/Degree=1", "Scheme/gwce/Time order=2"}})
      EXPECT_GT(finest(prm(name), method + Sets{"Mesh/Refinements=3", "Convergence/Levels=2"}).rate("elevation_l2"), 1)
          << name << method[0];
}

TEST(NamedMeshes, ExplainWhatIsWrongWithTheirArguments) {
  for (const auto &[name, arguments, word] : {std::tuple{"hyperball", "", "hyper_ball"},
                                              {"hyper_ball", "0 : 1", "0,0"},
                                              {"hyper_ball", "0, 0 : -1", "above 0"},
                                              {"hyper_L", "-1 : 1 : no", "true or false"},
                                              {"hyper_L", "-1 : 1 : true : 2", "too many"},
                                              {"hyper_cube", "1 : 1", "flat"},
                                              {"hyper_shell", "0, 0 : 2 : 1", "outer radius"},
                                              {"subdivided_hyper_cube", "0", "count"},
                                              {"subdivided_hyper_cube", "1e9", "too large"}})
    EXPECT_THAT(refusal(prm(), generated(name, arguments)), HasSubstr(word)) << name << arguments;
}

} // namespace
} // namespace shoal::test
