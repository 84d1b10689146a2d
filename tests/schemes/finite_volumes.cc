#include "claims.h"
#include "swashes.h"

#include <numeric>

namespace shoal::test {
namespace {

const std::vector<Sets> variants{{scheme("godunov"), quadrilaterals}, {scheme("godunov"), triangles}, {scheme("fds")}};

TEST(FiniteVolumes, SmoothFlowConvergesAtSecondOrder) {
  int column = 1;
  for (const Sets &variant : variants) {
    ++column;
    for (const std::string name : {"seiche", "kelvin_wave", "geostrophic_vortex"}) {
      const double rate = finest(prm("verification/" + name), variant).rate("elevation_l2");
      EXPECT_GT(rate, 1.8) << name << variant.back();
      expect_in_row("verification", "| `" + name + "`", column, {rate});
    }
    EXPECT_GT(finest(prm("verification/manufactured"), variant + Sets{"Convergence/Levels=3"}).rate("elevation_l2"),
              1.8)
        << variant.back();
  }
}

TEST(FiniteVolumes, FirstOrderIsOfFirstOrder) {
  for (const std::string name : {"godunov", "fds"})
    EXPECT_NEAR(
        finest(prm("verification/kelvin_wave"), {scheme(name), "Scheme/" + name + "/Order=1"}).rate("elevation_l2"), 1,
        0.15);
}

TEST(FiniteVolumes, MeetTheErrorsOfThackersBowlAndTheDamBreak) {
  const auto bowl = [](const Sets &sets) { return finest(prm("verification/thacker"), sets).error("depth_mean"); };
  const double on_squares = bowl({"Mesh/Cells=50,50"});
  EXPECT_LT(on_squares, 3e-4);
  expect_stated("verification", "mean depth error of {} m on squares and {} m on triangles",
                {on_squares, bowl({"Mesh/Cells=35,35", triangles})});
  for (const auto &[name, row] :
       {std::pair{"fds", "40,000 cells, `fds` | ... error {} m"}, {"godunov", "the same, `godunov` | ... s, {} m"}}) {
    const double error =
        finest(prm("verification/dam_break"), {scheme(name), "Mesh/Cells=100,100"}).error("depth_mean");
    EXPECT_LT(error, 1.2e-2);
    expect_stated("speed", row, {error});
  }
}

TEST(FiniteVolumes, KeepASymmetricFlowSymmetric) {
  for (const char *name : {"godunov", "fds"}) {
    const Outcome outcome =
        simulate(prm(), {scheme(name), "Mesh/Lower corner=-1,-1", "Mesh/Cells=32,32", "End time=0.5",
                         "Bed/Elevation=0.3*cos(5*x)*cos(7*y)", "Initial condition/Elevation=if(x^2+y^2<0.2,1,0)"});
    std::map<std::pair<double, double>, double> depths;
    for (const auto &cell : outcome.cells) depths[{cell.centre.x, cell.centre.y}] = cell.depth;
    for (const auto &[place, depth] : depths)
      ASSERT_NEAR(depth, depths.at({-place.first, -place.second}), 1e-9) << name;
  }
}

TEST(FiniteVolumes, ThinFilmsAndRainKeepSaneSpeedsAndSteps) {
  const Sets hills{"Mesh/Upper corner=100,100", "Mesh/Cells=40,40", "Bed/Elevation=1000 + 0.3*x + 3*sin(x/7)*cos(y/9)",
                   "Boundaries/left/Type=outflow"};
  const Sets wet{"End time=600", "Physics/Rainfall=3e-5", "Physics/Friction law=manning",
                 "Physics/Friction coefficient=0.03"};
  for (const Sets &variant : variants) {
    SCOPED_TRACE(variant.back());
    const Outcome rain = simulate(prm(), variant + hills + wet);
    expect_sound(rain.summary);
    // Rivulets 4 cm deep run down slopes of 0.7, for which Manning's law gives 3.3 m/s.
    EXPECT_LT(rain.greatest_speed(), 3.5);
    EXPECT_LT(rain.summary.steps, 4000);
    // Without hollows, the rain runs off: a kinematic wave holds about a fifth of it.
    const Summary run_off =
        simulate(prm(), variant + hills + wet + Sets{"Bed/Elevation=1000 + 0.3*x + sin(x/7)*cos(y/9)"}).summary;
    EXPECT_NEAR(run_off.volume.final / run_off.volume.sources, 0.25, 0.15);
    // Without friction, a fall from the top gives sqrt(2 g 36 m) = 27 m/s. The last drops may pass that a little.
    const Outcome film = simulate(prm(), variant + hills + Sets{"End time=60", "Initial condition/Depth=1e-3"});
    expect_sound(film.summary);
    EXPECT_LT(film.greatest_speed(), 1.2 * 27);
    EXPECT_LT(film.summary.steps, 60 * 27 / 0.6);
  }
}

struct Swashes {
  const char *name;
  double length, end_time;
  Sets sets;
  /// The bed has no formula, and comes from the solution.
  bool has_tabulated_bed = false;
};
std::ostream &operator<<(std::ostream &stream, const Swashes &given) { return stream << given.name; }

class SwashesCases : public testing::TestWithParam<Swashes> {};

Swashes bump(const char *name, double discharge, double level) {
  return {name,
          25,
          300,
          {"Bed/Elevation=max(0,0.2-0.05*(x-10)^2)", fmt::format("Initial condition/Elevation={}", level),
           "Boundaries/left/Type=discharge", fmt::format("Boundaries/left/Discharge={}", discharge),
           "Boundaries/right/Type=elevation", fmt::format("Boundaries/right/Elevation={}", level)}};
}
Swashes macdonald(const char *name, double manning, double discharge, const Sets &sets) {
  return {name, 1000, 5000,
          sets + Sets{"Initial condition/Depth=0", "Physics/Friction law=manning",
                      fmt::format("Physics/Friction coefficient={}", manning), "Boundaries/left/Type=discharge",
                      fmt::format("Boundaries/left/Discharge={}", discharge)},
          true};
}
const Sets held{"Boundaries/right/Type=elevation", "Boundaries/right/Elevation=0.748323558"};

INSTANTIATE_TEST_SUITE_P(All, SwashesCases,
                         testing::Values(bump("bump_subcritical", 4.42, 2), bump("bump_transcritical", 1.53, 0.66),
                                         bump("bump_shock", 0.18, 0.33), bump("lake_emerged_bump", 0, 0.1),
                                         Swashes{"stoker", 10, 6, {"Initial condition/Elevation=if(x<5,0.005,0.001)"}},
                                         Swashes{"ritter", 10, 6, {"Initial condition/Elevation=if(x<5,0.005,0)"}},
                                         macdonald("macdonald_subcritical", 0.033, 2, held),
                                         macdonald("macdonald_sub_to_super", 0.0218, 2,
                                                   {"Boundaries/right/Type=outflow"}),
                                         macdonald("macdonald_rain", 0.033, 1, held + Sets{"Physics/Rainfall=0.001"})),
                         [](const auto &info) { return info.param.name; });

const std::map<std::string, std::string> swashes_rows{{"bump_subcritical", "subcritical bump"},
                                                      {"bump_transcritical", "transcritical bump"},
                                                      {"bump_shock", "bump with a jump"},
                                                      {"stoker", "Stoker"},
                                                      {"ritter", "Ritter"},
                                                      {"macdonald_subcritical", "MacDonald, subcritical"},
                                                      {"macdonald_sub_to_super", "MacDonald, to supercritical"},
                                                      {"macdonald_rain", "MacDonald, with rain"}};

std::string bed_profile(const Columns &exact) {
  std::string text = "x,z\n";
  for (std::size_t i = 0; i < exact.at("x").size(); ++i)
    text += fmt::format("{},{}\n", exact.at("x")[i], exact.at("z")[i]);
  return text;
}

TEST_P(SwashesCases, Converge) {
  const Swashes &given = GetParam();
  Columns exact = swashes_table(given.name);
  const Scratch scratch;
  Sets sets = given.sets;
  if (given.has_tabulated_bed)
    sets.push_back("Bed/Elevation=file:" + scratch.write("bed.csv", bed_profile(exact)).string());
  const double mean_depth = std::accumulate(exact["h"].begin(), exact["h"].end(), 0.) / 500;
  int column = 0;
  for (const Sets &variant : variants) {
    std::vector<double> errors;
    for (const int n : {50, 200}) {
      const Outcome outcome =
          simulate(prm(), variant + sets +
                              Sets{fmt::format("End time={}", given.end_time), fmt::format("Mesh/Cells={},2", n),
                                   fmt::format("Mesh/Upper corner={},{}", given.length, 2 * given.length / n)});
      expect_sound(outcome.summary);
      errors.push_back(outcome.mean([&](const auto &cell) {
        return std::abs(cell.depth - interpolate(exact["x"], exact["h"], cell.centre.x));
      }) / mean_depth);
    }
    if (swashes_rows.contains(given.name))
      expect_in_row("verification", "| " + swashes_rows.at(given.name), ++column, found(errors));
    // Below 1e-4, the error is that of interpolating the table.
    EXPECT_LT(errors[1], std::max(errors[0] / 2, 1e-4)) << variant.back();
    EXPECT_LT(errors[1], 0.01) << variant.back();
  }
}

TEST(FiniteVolumes, ThackersBowlConvergesOnEachMesh) {
  for (const Sets &variant : variants)
    EXPECT_GT(finest(prm("verification/thacker"), variant + Sets{"Mesh/Cells=30,30"}).rate("depth_mean"), 0.9)
        << variant.back();
}

} // namespace
} // namespace shoal::test
