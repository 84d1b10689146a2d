// What the explicit schemes must do as published.
#include "claims.h"

#include <shoal/base/log.h>

namespace shoal::test {
namespace {

class AsPublished : public testing::TestWithParam<std::string> {
protected:
  /// The paper's own cells, and for supg the quicker of its masses.
  static Sets own() {
    const Sets sets{scheme(GetParam()), as_published};
    if (GetParam() == "supg") return sets + Sets{"Scheme/supg/Mass matrix=lumped"};
    return GetParam() == "fds" ? sets : sets + Sets{triangles};
  }
};
INSTANTIATE_TEST_SUITE_P(All, AsPublished, testing::Values("godunov", "fds", "supg", "fevm"),
                         [](const auto &info) { return info.param; });

TEST_P(AsPublished, ConvergesOnAManufacturedSolution) {
  // Only godunov is of second order with sources. A missing term gives rate 0.
  const Study::Level level =
      finest(prm("verification/manufactured"), own() + Sets{"Convergence/Levels=3", "End time=0.25"});
  EXPECT_GT(level.rate("elevation_l2"), GetParam() == "godunov" ? 1.7 : 0.8);
  EXPECT_GT(level.rate("discharge_l2"), GetParam() == "godunov" ? 1.7 : 0.8);
}

const Sets windy_basin{"Mesh/Upper corner=1000,100",
                       "Mesh/Cells=40,2",
                       "End time=1500",
                       "Bed/Elevation=-5",
                       "Physics/Friction law=linear",
                       "Physics/Friction coefficient=0.03",
                       "Physics/Wind stress x=0.5",
                       "Physics/Atmospheric pressure=101325 - 0.1*x"};

/// The greatest miss of the steady tilt, in units of its rise over a cell.
double miss_of_tilt(const Sets &sets) {
  const Outcome basin = simulate(prm(), windy_basin + sets);
  expect_sound(basin.summary);
  const double slope = (0.5 / 5 + 0.1) / (1000 * 9.81);
  return basin.greatest([&](const auto &cell) { return std::abs(cell.elevation / slope - cell.centre.x + 500) / 25; });
}

// A cell's width at each wall may be level. The steps are short for fevm's sake.
TEST_P(AsPublished, TiltsUnderWindAndPressure) { EXPECT_LT(miss_of_tilt(own() + Sets{"Scheme/Step factor=0.5"}), 1); }

TEST(AsPublished, YoshiokasTwoStagesAmplifyShortWavesThatTheDefaultDamps) {
  EXPECT_GT(miss_of_tilt(published({scheme("fevm"), triangles})), 10);
  EXPECT_LT(miss_of_tilt(by_default({scheme("fevm"), triangles})), 1);
}

TEST_P(AsPublished, KeepsALakeAtRestOnlyIfItsPaperBalancesTheBed) {
  const auto speed = [](const std::string &cells) {
    const Outcome lake = simulate(prm(), own() + Sets{"Mesh/Cells=" + cells, "Bed/Elevation=-1+0.3*sin(5*x)*cos(4*y)"});
    expect_sound(lake.summary);
    return lake.greatest_speed();
  };
  const double coarse = speed("12,12");
  const bool is_balanced = GetParam() == "godunov" || GetParam() == "fevm";
  EXPECT_EQ(coarse < 1e-12, is_balanced) << coarse;
  // The false current is an error of the mesh: first order would leave a quarter of it.
  if (!is_balanced) {
    EXPECT_LT(speed("48,48"), coarse / 2);
  }
}

const Sets appendix{scheme("fds"), as_published, "Scheme/fds/Form=finite volume"};

TEST(AsPublished, JhasFiniteVolumesConvergeOnIrregularTriangles) {
  const Study::Level level =
      finest(prm("verification/manufactured"),
             appendix + Sets{triangles, "Mesh/Perturbation=0.2", "Convergence/Levels=3", "End time=0.25"});
  EXPECT_NEAR(level.rate("elevation_l2"), 1, 0.25);
  EXPECT_NEAR(level.rate("discharge_l2"), 1, 0.25);
}

TEST(AsPublished, JhasFiniteVolumesAreTheirFirstOrderSchemeInOneDimension) {
  const Sets dam{"Scheme/Time step=0.1", "Mesh/Cells=40,2", "Exact solution/stoker/Downstream depth=0.5"};
  const Outcome split = published.run("jha_stoker", dam + Sets{"Scheme/fds/Order=1"});
  const Outcome whole = published.run("jha_stoker", dam + appendix);
  for (std::size_t i = 0; i < split.cells.size(); ++i) EXPECT_NEAR(whole.cells[i].depth, split.cells[i].depth, 1e-12);
}

TEST(AsPublished, WarnsOfSettingsThatItOverrules) {
  for (const auto &[name, set] : {std::pair{"godunov", "Scheme/godunov/Drying=positive"},
                                  {"godunov", "Scheme/Local steps=true"},
                                  {"fds", "Scheme/fds/Limiter=superbee"},
                                  {"supg", "Scheme/supg/Time stepping=rk2"},
                                  {"supg", "Scheme/supg/Mass corrections=1"},
                                  {"fevm", "Scheme/fevm/Time stepping=rk3"}}) {
    const Sets wave{scheme(name), as_published, "End time=0.02", "Initial condition/Elevation=1+0.1*sin(9*x)"};
    const Outcome plain = simulate(prm(), wave);
    log::forget_warnings();
    EXPECT_EQ(simulate(prm(), wave + Sets{set}).cells[0].depth, plain.cells[0].depth) << set;
    EXPECT_THAT(log::warnings(), testing::Contains(HasSubstr("no effect, because the scheme is as published"))) << set;
  }
}

TEST(AsPublished, RefusesWhatThePaperLacks) {
  const Sets sphere{"Mesh/Coordinates=geographic"};
  for (const auto &[name, sets, reason] : {std::tuple{"godunov", sphere, "geographic"},
                                           {"supg", sphere, "geographic"},
                                           {"supg", {"Adaptivity/Levels=1"}, "hanging nodes"},
                                           {"supg", {"Physics/Eddy viscosity=1"}, "inviscid"},
                                           {"supg", {"Bed/Elevation=x-0.5"}, "does not wet and dry"},
                                           {"fevm", {"Bed/Elevation=x-0.5"}, "does not wet and dry"}})
    EXPECT_THAT(refusal(prm(), Sets{scheme(name), as_published, "Bed/Elevation=-1"} + sets),
                AllOf(HasSubstr(reason), HasSubstr("As published = false")));
}

TEST(AsPublished, AdaptsWhereItsCellsAllow) {
  for (const char *name : {"godunov", "fevm"}) {
    const Summary summary = simulate(prm(), {scheme(name), as_published, "Mesh/Cells=8,8", "Adaptivity/Levels=2",
                                             "End time=0.1", "Initial condition/Elevation=1+0.1*exp(-100*(x^2+y^2))"})
                                .summary;
    expect_sound(summary);
    EXPECT_GT(summary.cells, 64) << name;
  }
}

/// A row of 60 unit cells, in which a linear wave runs right at speed 1, and at a Courant number of 0.4.
class OneWave : public testing::Test {
protected:
  using Row = std::vector<double>;
  static constexpr double courant = 0.4;

  /// `step` is the scheme for u_t + u_x = 0.
  static void expect_steps_of(const Sets &sets, const std::function<Row(const Row &)> &step) {
    const std::string wave = "if(abs(x-25)<8, 0.01*(1+sin(x)+(x>24)), 0)";
    const Sets all = Sets{as_published,
                          "Mesh/Upper corner=60,1",
                          "Mesh/Cells=60,1",
                          "Bed/Elevation=-1",
                          "Physics/Gravity=1",
                          "Physics/Advection=false",
                          "Physics/Finite amplitude=false",
                          "Scheme/Time step=0.4",
                          "End time=2",
                          "Initial condition/Elevation=" + wave,
                          "Initial condition/Discharge x=" + wave} +
                     sets;
    Row row(60);
    for (std::size_t i = 17; i < 33; ++i)
      row[i] = 0.01 * (1 + std::sin(static_cast<double>(i) + 0.5) + (i >= 24 ? 1 : 0));
    for (int count = 0; count < 5; ++count) row = step(row);
    EXPECT_LT(simulate(prm(), all).greatest([&](const auto &cell) {
      return std::abs(cell.elevation - row[static_cast<std::size_t>(cell.centre.x)]);
    }),
              1e-14);
  }

  /// An Euler step with the flux u_i + extra(u_i - u_(i-1), u_(i+1) - u_i).
  static Row upwind(const Row &u, const std::function<double(double, double)> &extra) {
    Row next = u;
    for (std::size_t i = 1; i + 1 < u.size(); ++i) {
      const double moved = courant * (u[i] + extra(u[i] - u[i - 1], u[i + 1] - u[i]));
      next[i] -= moved;
      next[i + 1] += moved;
    }
    return next;
  }
};

TEST_F(OneWave, IsUpwindedAtFirstOrder) {
  for (const std::string name : {"godunov", "fds"})
    expect_steps_of({scheme(name), "Scheme/" + name + "/Order=1"},
                    [](const Row &u) { return upwind(u, [](double, double) { return 0; }); });
}

TEST_F(OneWave, TakesLaxAndWendroffsFluxWithVanAlbadasLimiter) {
  expect_steps_of({scheme("fds")}, [](const Row &u) {
    return upwind(u, [](double behind, double ahead) {
      const double r = behind * ahead > 0 ? behind / ahead : 0;
      return (r + r * r) / (1 + r * r) * (1 - courant) * ahead / 2;
    });
  });
}

TEST_F(OneWave, TakesTwoStagesOfLimitedSlopes) {
  const auto half_slope = [](double behind, double ahead) {
    const double size = std::min({std::abs(behind + ahead) / 4, std::abs(behind), std::abs(ahead)});
    return behind * ahead > 0 ? std::copysign(size, ahead) : 0;
  };
  expect_steps_of({scheme("godunov")}, [&](const Row &u) {
    Row next = upwind(upwind(u, half_slope), half_slope);
    for (std::size_t i = 0; i < u.size(); ++i) next[i] = (u[i] + next[i]) / 2;
    return next;
  });
}

TEST(AsPublished, OnlyDawsonAndChippadaKeepAnExpansionShock) {
  // A hydraulic jump the wrong way round: 2 m falls to 1 m, with q^2 = g h1 h2 (h1 + h2) / 2.
  for (const Way &way : both_ways)
    for (const std::string name : {"godunov", "fds"}) {
      const Outcome flow = simulate(
          prm(), way({scheme(name), "Mesh/Cells=40,1", "End time=0.02", "Initial condition/Elevation=if(x<0.5,2,1)",
                      "Initial condition/Discharge x=sqrt(3*9.81)", "Boundaries/left/Type=absorbing",
                      "Boundaries/right/Type=outflow"}));
      const double change = flow.greatest([](const auto &cell) {
        return std::abs(cell.centre.x - 0.5) < 0.03 ? std::abs(cell.depth - (cell.centre.x < 0.5 ? 2 : 1)) : 0;
      });
      if (way.is_published && name == "godunov") EXPECT_LT(change, 1e-9);
      else EXPECT_GT(change, 0.1) << name;
    }
}

} // namespace
} // namespace shoal::test
