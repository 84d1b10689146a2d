// Source terms from plugins, under all nine solvers.
#include "support.h"

#include <shoal/base/text.h>
#include <shoal/physics/forcing.h>

namespace shoal::test {
namespace {

/// A term that is given point by point.
struct Recipe {
  SourceTerm::Traits traits;
  std::function<void(const SourceTerm::Columns &, Index, Vec2 point, double time, SourceTerm::Flow)> add;
  double rate = 0;
};

/// While it lives, the cases of this process may name the term "trial".
class Trial {
public:
  explicit Trial(const Recipe &recipe) {
    Registry<SourceTerm>::entries()["trial"] = {"",
                                                [recipe](const Section &) { return std::make_unique<Term>(recipe); }};
  }
  Trial(const Trial &) = delete;
  Trial &operator=(const Trial &) = delete;
  ~Trial() { Registry<SourceTerm>::entries().erase("trial"); }

private:
  struct Term final : SourceTerm {
    explicit Term(Recipe recipe) : recipe(std::move(recipe)) {}
    Traits traits(const Problem & /*problem*/) const override { return recipe.traits; }
    double rate(const Problem & /*problem*/) const override { return recipe.rate; }
    Sweep bind(const Sites &sites) const override {
      return [this, points = sites.points](const Now &now, const Columns &to) {
        for (Index i = now.points.begin; i < now.points.end; ++i)
          recipe.add(to, i, points[i], now.time, recipe.traits.follows_flow ? now.flow(i) : Flow{});
      };
    }
    Recipe recipe;
  };
};

const Sets with_trial{"Physics/Terms=trial"};
const Sets basin{"Mesh/Upper corner=1000,200", "Mesh/Cells=20,4", "Bed/Elevation=-2", "End time=200"};

double greatest_difference(const Outcome &a, const Outcome &b) {
  double most = 0;
  for (std::size_t cell = 0; cell < a.cells.size(); ++cell)
    most = std::max({most, std::abs(a.cells[cell].depth - b.cells.at(cell).depth),
                     norm(a.cells[cell].discharge - b.cells[cell].discharge)});
  return most;
}

TEST(SourceTerms, APluginDoesWhatTheSameTermOfOursDoes) {
  struct Twin {
    Recipe recipe;
    Sets ours;
  };
  const std::vector<Twin> twins{
      {{{.force = true},
        [](auto &to, Index i, Vec2 p, double t, auto) { to.force_x[i] += 1e-6 * p.y * std::cos(t / 50); }},
       {"Physics/Wind stress x=1e-3*y*cos(t/50)"}},
      {{{.head = true},
        [](auto &to, Index i, Vec2 p, double t, auto) { to.head[i] += 0.1 * std::sin(p.x / 300 - t / 40); }},
       {"Physics/Atmospheric pressure=101325+981*sin(x/300-t/40)"}},
      {{{.volume = true}, [](auto &to, Index i, Vec2 p, double, auto) { to.volume[i] += 1e-6 * (p.x - 400); }},
       {"Physics/Rainfall=1e-6*(x-400)"}},
      {{{.force = true, .follows_flow = true},
        [](auto &to, Index i, Vec2, double, auto flow) { to.force_x[i] -= 0.01 * flow.depth * flow.velocity.x; }},
       {"Physics/Extra drag/Linear xx=0.01"}}};
  const Sets wave = basin + Sets{"Initial condition/Elevation=0.1*cos(pi*x/1000)", "Scheme/Time step=0.125"};
  for (const Sets &solver : all_solvers)
    for (const auto &[recipe, ours] : twins) {
      const Trial trial(recipe);
      const Sets all = wave + solver + Sets{"End time=20"};
      const Outcome built_in = simulate(prm(), all + ours);
      EXPECT_LT(greatest_difference(simulate(prm(), all + with_trial), built_in), 1e-11) << join(solver + ours);
      EXPECT_GT(greatest_difference(simulate(prm(), all), built_in), 1e-4) << join(solver + ours);
    }
}

// A force F on water at rest is balanced where (k + Cd u / D) D u = F, long before the walls' waves reach the middle.
TEST(SourceTerms, StiffDragsBalanceAForceAtTheAutomaticStep) {
  constexpr double force = 1e-3;
  constexpr double depth = 2;
  for (const auto &[linear, quadratic] : {std::pair{2., 0.}, {0., 1e3}, {1., 1e3}}) {
    const Trial trial({{.force = true, .linear_drag = linear > 0, .quadratic_drag = quadratic > 0, .is_steady = true},
                       [linear = linear, quadratic = quadratic](auto &to, Index i, Vec2, double, auto) {
                         to.force_x[i] += force;
                         if (linear > 0) to.linear_drag[i] += linear;
                         if (quadratic > 0) to.quadratic_drag[i] += quadratic;
                       }});
    const double speed = 2 * force / (linear * depth + std::sqrt(square(linear * depth) + 4 * quadratic * force));
    for (const Sets &solver : all_solvers) {
      const Outcome end = simulate(prm(), basin + solver + with_trial +
                                              Sets{"Mesh/Upper corner=4000,200", "Mesh/Cells=80,4",
                                                   fmt::format("Initial condition/Velocity x={}", 2 * speed)});
      const auto miss = [&](const auto &cell) {
        return std::abs(cell.centre.x - 2000) < 500 ? std::abs(cell.discharge.x / (depth * speed) - 1) : 0;
      };
      EXPECT_LT(end.greatest(miss), 0.01) << join(solver) << ": " << linear << ", " << quadratic;
    }
  }
}

// A leak of k times the depth empties a basin as exp(-k t).
TEST(SourceTerms, AVolumeMayFollowTheWaterAndLimitTheStep) {
  constexpr double rate = 0.005;
  const Trial trial({{.volume = true, .follows_flow = true},
                     [](auto &to, Index i, Vec2, double, auto flow) { to.volume[i] -= rate * flow.depth; },
                     10 * rate});
  for (const Sets &solver : all_solvers) {
    const Outcome end =
        simulate(prm(), basin + solver + with_trial +
                            Sets{"Mesh/Upper corner=1e5,2e4", "Output/Interval=0", "Tracers/dye/Initial value=1"});
    expect_sound(end.summary);
    EXPECT_GE(end.summary.steps, 50) << join(solver);
    // Forward Euler steps of k dt = 0.02 lose 1% too much.
    EXPECT_NEAR(end.mean([](const auto &cell) { return cell.depth; }) / (2 * std::exp(-1)), 1, 0.011) << join(solver);
  }
}

TEST(SourceTerms, AVolumeWetsDryLandAsRainDoes) {
  const Trial trial({{.volume = true}, [](auto &to, Index i, Vec2, double, auto) { to.volume[i] += 1e-4; }});
  const Sets slope = basin + Sets{"Bed/Elevation=1+x/100", "End time=2000", "Output/Interval=0",
                                  "Physics/Friction law=manning", "Physics/Friction coefficient=0.03"};
  for (const std::string &name : flood_schemes)
    EXPECT_LT(greatest_difference(simulate(prm(), slope + with_trial + Sets{scheme(name)}),
                                  simulate(prm(), slope + Sets{scheme(name), "Physics/Rainfall=1e-4"})),
              1e-9)
        << name;
}

TEST(SourceTerms, ARunIsNotSteadyBeforeATermHasActed) {
  const Trial trial(
      {{.force = true}, [](auto &to, Index i, Vec2, double t, auto) { to.force_x[i] += t > 20000 ? 1e-4 : 0; }});
  const Outcome end = simulate(prm(), basin + with_trial +
                                          Sets{"End time=60000", "Steady tolerance=1e-3", "Physics/Friction law=linear",
                                               "Physics/Friction coefficient=0.01"});
  EXPECT_TRUE(end.summary.is_steady);
  // The set-up has the slope F / (g D).
  EXPECT_NEAR(end.greatest([](const auto &cell) { return cell.elevation; }), 475 * 1e-4 / (9.81 * 2), 1e-5);
}

TEST(SourceTerms, TheManufacturedSourceKnowsOfShelterAndExtraDrag) {
  const Sets physics{"Physics/Wind stress x=",
                     "Physics/Wind velocity x=150",
                     "Physics/Shelter/Canopy=0.5+0.4*x*y",
                     "Physics/Extra drag/Linear xx=1",
                     "Physics/Extra drag/Linear xy=0.2",
                     "Physics/Extra drag/Linear yy=0.5",
                     "Physics/Least drag=0.2+0.2*x",
                     "Convergence/Levels=3",
                     "End time=0.1"};
  for (const Sets &solver : all_solvers) {
    const Study::Level level = finest(prm("verification/manufactured"), physics + solver);
    // A term that is forgotten gives the rate 0, and some solvers are of first order.
    for (const char *name : {"elevation_l2", "discharge_l2"}) EXPECT_GT(level.rate(name), 0.8) << join(solver) << name;
  }
}

TEST(SourceTerms, AnUnknownOneIsRefused) {
  const Trial trial({{.force = true}, {}});
  EXPECT_THAT(refusal(prm(), {"Physics/Terms=trail"}), AllOf(HasSubstr("Physics/Terms"), HasSubstr("'trial'")));
  EXPECT_THAT(refusal(prm(), {"Physics/Terms=wind"}), HasSubstr("its own parameters"));
}

TEST(SourceTerms, AShortPulseOnDryLandGivesItsVolume) {
  const Sets dry{"Mesh/Upper corner=1000,200", "Mesh/Cells=20,4", "Initial condition/Depth=0", "End time=86400",
                 "Physics/Terms=trial"};
  for (const double start : {41020, 41500}) {
    const Trial pulse({{.volume = true}, [start](const auto &to, Index i, Vec2, double time, auto) {
                         to.volume[i] += time > start && time < start + 600 ? 1e-4 : 0;
                       }});
    // The term is read at one time in a step, and the steps are under 20 s.
    for (const std::string &name : flood_schemes)
      EXPECT_NEAR(simulate(prm(), dry + Sets{scheme(name)}).summary.volume.sources, 12000, 400) << name;
  }
}

TEST(SourceTerms, OneThatBreaksItsTraitsIsNamed) {
  const Sets lake{"Bed/Elevation=-1", "End time=0.1", "Physics/Terms=trial"};
  const auto expect_error = [&](const Recipe &recipe, const std::string &words) {
    const Trial term(recipe);
    EXPECT_THAT([&] { simulate(prm(), lake); },
                testing::ThrowsMessage<std::exception>(AllOf(HasSubstr("'trial'"), HasSubstr(words))));
  };
  expect_error({{.volume = true}, [](const auto &to, Index i, Vec2, double, auto) { to.force_y[i] += 1; }},
               "writes a column");
  expect_error({{.linear_drag = true}, [](const auto &to, Index i, Vec2, double, auto) { to.linear_drag[i] -= 1; }},
               "linear_drag -1");
  expect_error({{.friction = true}, [](const auto &to, Index i, Vec2, double, auto) { to.friction[i] += 1; }},
               "Friction law");
}

} // namespace
} // namespace shoal::test
