// The field's standard problems, under `auto` and under every scheme that takes them. The error must fall with the
// mesh.
#include "support.h"

#include <shoal/base/log.h>

namespace shoal::test {
namespace {

using Cell = Outcome::Cell;
constexpr double g = 9.81;

struct StandardProblem {
  std::string name;
  /// What `auto` takes for it.
  std::string chosen;
  /// For a mesh whose cells are halved `level` times.
  std::function<Sets(int level, const Scratch &)> sets;
  /// As a part of the solution's size.
  std::function<double(const Outcome &)> error;
  /// On the finer mesh.
  double bound;
  bool dries = false;
};

Sets strip(double length, int cells, int level, double start = 0) {
  const int count = cells << level;
  return {fmt::format("Mesh/Lower corner={},0", start),
          fmt::format("Mesh/Upper corner={},{}", start + length, 2 * length / count),
          fmt::format("Mesh/Cells={},2", count)};
}

std::string cells(int x, int y, int level) { return fmt::format("Mesh/Cells={},{}", x << level, y << level); }

double depth_error(const Outcome &outcome, const std::function<double(Vec2)> &exact) {
  return outcome.mean([&](const Cell &cell) { return std::abs(cell.depth - exact(cell.centre)); }) /
         outcome.mean([&](const Cell &cell) { return exact(cell.centre); });
}

double root_of(const std::function<double(double)> &rising, double low, double high) {
  for (int halving = 0; halving < 60; ++halving) (rising((low + high) / 2) > 0 ? high : low) = (low + high) / 2;
  return low;
}

/// From 5 m at x = 500, after 20 s.
StandardProblem dam_break(const std::string &name, double tail) {
  const double c0 = std::sqrt(5 * g);
  const auto speed = [=](double h) { return 2 * (c0 - std::sqrt(g * h)); };
  const double middle =
      tail > 0
          ? root_of([=](double h) { return (h - tail) * std::sqrt(g / 2 * (1 / h + 1 / tail)) - speed(h); }, tail, 5)
          : 0;
  const double front = tail > 0 ? middle * speed(middle) / (middle - tail) : 2 * c0;
  const auto exact = [=](Vec2 point) {
    const double s = (point.x - 500) / 20;
    return s > front ? tail : std::clamp(square(2 * c0 - s) / (9 * g), middle, 5.);
  };
  return {name,
          "godunov",
          [=](int level, const Scratch &) {
            return strip(1000, 50, 2 * level) +
                   Sets{"End time=20", fmt::format("Initial condition/Depth=if(x<500,5,{})", tail)};
          },
          [=](const Outcome &outcome) { return depth_error(outcome, exact); },
          0.02,
          tail == 0};
}

/// A simple wave, whose celerity is constant along x = x0 + (3 c - 2 c0) t, at three quarters of its time to break.
StandardProblem steepening_wave() {
  const double c0 = std::sqrt(g);
  const auto celerity = [=](double x) { return c0 * (1 + 0.05 * std::exp(-square((x - 40) / 10))); };
  const auto exact = [=](Vec2 point) {
    return square(
               celerity(root_of([&](double x) { return x + (3 * celerity(x) - 2 * c0) * 18 - point.x; }, -200, 200))) /
           g;
  };
  return {"steepening_wave", "gwce",
          [](int level, const Scratch &) {
            return strip(160, 100, level) + Sets{"End time=18", "Fields/r=0.05*exp(-((x-40)/10)^2)",
                                                 "Initial condition/Depth=(1+r)^2",
                                                 "Initial condition/Velocity x=2*sqrt(9.81)*r"};
          },
          [=](const Outcome &outcome) { return depth_error(outcome, exact); }, 0.002};
}

/// After one period the pool is where it began.
StandardProblem thacker() {
  const auto exact = [](Vec2 p) { return std::max(0.1 * (1 - square(p.x - 2.5) - square(p.y - 2)), 0.); };
  return {
      "thacker",
      "godunov",
      [](int level, const Scratch &) {
        return Sets{"Mesh/Upper corner=4,4", cells(20, 20, level), "End time=4.4857015", "Exact solution/Name=thacker"};
      },
      [=](const Outcome &outcome) { return depth_error(outcome, exact); },
      0.25,
      true};
}

/// Carrier and Greenspan's (1958) standing wave with A = 0.6, for g = slope = 1: the level at x and t. Its period is
/// pi.
double standing_wave(double x, double t) {
  double level = 0;
  double u = 0;
  for (int pass = 0; pass < 400; ++pass) {
    const double sigma = 4 * std::sqrt(std::max(level - x, 1e-12));
    const double lambda = 2 * (t + u);
    u = (u - 0.6 * std::cyl_bessel_j(1, sigma) / sigma * std::sin(lambda)) / 2;
    level = (level + 0.15 * std::cyl_bessel_j(0, sigma) * std::cos(lambda) - u * u / 2) / 2;
  }
  return level;
}

StandardProblem carrier_and_greenspan() {
  const auto table = [](const char *header, double from, double to, const std::function<double(double)> &value) {
    std::string text = header;
    for (int k = 0; k <= 500; ++k)
      text += fmt::format("{},{}\n", std::lerp(from, to, k / 500.), value(std::lerp(from, to, k / 500.)));
    return text;
  };
  const auto exact = [](Vec2 point) { return std::max(standing_wave(point.x, 0) - point.x, 0.); };
  return {"carrier_and_greenspan",
          "gwce",
          [=](int level, const Scratch &scratch) {
            const Path start =
                scratch.write("start.csv", table("x,level\n", -5, 0.5, [](double x) { return standing_wave(x, 0); }));
            const Path sea =
                scratch.write("sea.csv", table("t,level\n", 0, 3.2, [](double t) { return standing_wave(-5, t); }));
            return strip(5.5, 50, level, -5) + Sets{"End time=3.14159265",
                                                    "Physics/Gravity=1",
                                                    "Bed/Elevation=x",
                                                    "Initial condition/Elevation=file:" + start.string(),
                                                    "Boundaries/left/Type=elevation",
                                                    "Boundaries/left/Elevation=file:" + sea.string()};
          },
          [=](const Outcome &outcome) { return depth_error(outcome, exact); },
          0.002,
          true};
}

const Sets rain{"Physics/Friction law=manning", "Physics/Friction coefficient=0.06", "Physics/Rainfall=3e-5",
                "Initial condition/Depth=0", "Boundaries/right/Type=outfall"};

/// Against the kinematic wave.
StandardProblem rain_on_a_plane() {
  const auto exact = [](Vec2 point) { return std::pow(3e-5 * point.x * 0.06 / std::sqrt(0.1), 0.6); };
  return {"rain_on_a_plane",
          "godunov",
          [](int level, const Scratch &) {
            return rain + strip(200, 10, level) + Sets{"End time=1800", "Bed/Elevation=-0.1*x"};
          },
          [=](const Outcome &outcome) { return depth_error(outcome, exact); },
          0.05,
          true};
}

/// The sides carry a kinematic wave down to the floor, and each column of cells passes the rain that has fallen above
/// it.
StandardProblem rain_in_a_valley() {
  return {"rain_in_a_valley",
          "godunov",
          [](int level, const Scratch &) {
            return rain + Sets{"Mesh/Upper corner=200,80", cells(20, 8, level), "End time=1200",
                               "Bed/Elevation=-0.05*x+0.2*abs(y-40)"};
          },
          [](const Outcome &outcome) {
            std::map<std::int64_t, double> misses;
            for (const Cell &cell : outcome.cells)
              misses[std::lround(cell.centre.x)] += cell.area * (cell.discharge.x - 3e-5 * cell.centre.x);
            double sum = 0;
            for (const auto &[x, miss] : misses) sum += std::abs(miss);
            EXPECT_LT(sum / (200 * 80 * 3e-5 * 100), 0.1) << outcome.summary.scheme;
            const auto on_side = [](const Cell &cell) {
              return std::abs(cell.centre.y - 40) > 10 && std::abs(cell.centre.x - 100) < 80 ? 1. : 0.;
            };
            return outcome.mean([&](const Cell &cell) {
              const double slope = std::hypot(0.05, 0.2);
              const double run = (40 - std::abs(cell.centre.y - 40)) * slope / 0.2;
              return on_side(cell) * std::abs(cell.depth / std::pow(3e-5 * run * 0.06 / std::sqrt(slope), 0.6) - 1);
            }) / outcome.mean(on_side);
          },
          0.2,
          true};
}

/// Manning's normal flow, 1 m deep, between banks that cross the cells at 45 degrees.
StandardProblem oblique_channel() {
  return {"oblique_channel",
          "godunov",
          [](int level, const Scratch &) {
            return Sets{"Mesh/Upper corner=120,120",
                        cells(18, 18, level),
                        "End time=200",
                        "Mesh/Boundary lines=in: 0,20,0,0,20,0; out: 100,120,120,120,120,100",
                        "Fields/wet=abs(x-y)<18",
                        "Bed/Elevation=-0.002*(x+y)/sqrt(2)+5*(1-wet)",
                        "Physics/Friction law=manning",
                        "Physics/Friction coefficient=0.025",
                        "Initial condition/Depth=wet",
                        "Initial condition/Velocity x=1.265",
                        "Initial condition/Velocity y=1.265",
                        "Boundaries/in/Type=absorbing",
                        "Boundaries/out/Type=absorbing"};
          },
          [](const Outcome &outcome) {
            const auto counts = [](const Cell &cell) {
              return std::abs(cell.centre.x - cell.centre.y) < 10 && std::abs(cell.centre.x - 60) < 30 ? 1. : 0.;
            };
            return outcome.mean([&](const Cell &cell) {
              return counts(cell) * norm(cell.discharge - Vec2{1.265, 1.265});
            }) / (1.789 * outcome.mean(counts));
          },
          0.25,
          true};
}

StandardProblem stommel() {
  constexpr double side = 1e6;
  constexpr double drag = 2e-6;
  const double n = pi / side;
  const double half = 1e-11 / (2 * drag);
  const double slow = std::hypot(half, n) - half;
  const double fast = -std::hypot(half, n) - half;
  const double part = (1 - std::exp(fast * side)) / (std::exp(slow * side) - std::exp(fast * side));
  const auto exact = [=](Vec2 p) {
    const double a = part * std::exp(slow * p.x);
    const double b = (1 - part) * std::exp(fast * p.x);
    return 1e-4 / (drag * n) * Vec2{-(1 - a - b) * n * std::cos(n * p.y), -(slow * a + fast * b) * std::sin(n * p.y)};
  };
  return {"stommel", "gwce",
          [](int level, const Scratch &) {
            return Sets{"Mesh/Upper corner=1e6,1e6",
                        cells(10, 10, level),
                        "End time=40 days",
                        "Bed/Elevation=-1000",
                        "Physics/Gravity=0.5",
                        "Physics/Coriolis parameter=2e-5+1e-11*y",
                        "Physics/Friction law=linear",
                        "Physics/Friction coefficient=2e-6",
                        "Physics/Wind stress x=-0.1*cos(pi*y/1e6)",
                        "Physics/Advection=false",
                        "Physics/Finite amplitude=false"};
          },
          [=](const Outcome &outcome) {
            return outcome.mean([&](const Cell &cell) { return norm(cell.discharge - exact(cell.centre)); }) /
                   outcome.mean([&](const Cell &cell) { return norm(exact(cell.centre)); });
          },
          0.1};
}

/// A jet of 2 m/s, whose slope balances the Coriolis force.
StandardProblem balanced_jet() {
  const auto exact = [](Vec2 point) { return Vec2{2 / square(std::cosh((point.y - 2e5) / 5e4)), 0}; };
  return {"balanced_jet", "gwce",
          [](int level, const Scratch &) {
            return Sets{"Mesh/Upper corner=2e5,4e5",
                        cells(8, 16, level),
                        "End time=1 day",
                        "Bed/Elevation=-50",
                        "Physics/Coriolis parameter=1e-4",
                        "Initial condition/Elevation=-10/9.81*tanh((y-2e5)/5e4)",
                        "Initial condition/Velocity x=2/cosh((y-2e5)/5e4)^2",
                        "Boundaries/left/Type=absorbing",
                        "Boundaries/right/Type=absorbing"};
          },
          [=](const Outcome &outcome) {
            return outcome.mean([&](const Cell &cell) {
              return norm(cell.discharge / cell.depth - exact(cell.centre));
            }) / 0.5;
          },
          0.05};
}

const std::vector<StandardProblem> problems{
    dam_break("stoker", 0.25), dam_break("ritter", 0), steepening_wave(), thacker(), carrier_and_greenspan(),
    rain_on_a_plane(),         rain_in_a_valley(),     oblique_channel(), stommel(), balanced_jet()};

class Standard : public testing::TestWithParam<std::size_t> {};
INSTANTIATE_TEST_SUITE_P(Problems, Standard, testing::Range<std::size_t>(0, problems.size()),
                         [](const auto &info) { return problems[info.param].name; });

TEST_P(Standard, TheErrorFallsUnderEveryScheme) {
  log::set_quiet(true);
  const StandardProblem &problem = problems[GetParam()];
  const Scratch scratch;
  for (const std::string &name : Sets{"auto"} + all_schemes) {
    const auto sets = [&](int level) { return problem.sets(level, scratch) + Sets{scheme(name)}; };
    if (problem.dries && name == "supg") {
      EXPECT_THAT(refusal(prm(), sets(0)), HasSubstr("supg does not wet and dry"));
      continue;
    }
    std::array<double, 2> errors{};
    for (int level = 0; level < 2; ++level) {
      const Outcome outcome = simulate(prm(), sets(level));
      expect_sound(outcome.summary);
      EXPECT_EQ(outcome.summary.scheme, name == "auto" ? problem.chosen : name);
      errors[level] = problem.error(outcome);
    }
    fmt::print("{}, {}: {:.2g}, {:.2g}\n", problem.name, name, errors[0], errors[1]);
    EXPECT_LT(errors[1], 0.8 * errors[0]) << name;
    EXPECT_LT(errors[1], problem.bound) << name;
  }
}

} // namespace
} // namespace shoal::test
