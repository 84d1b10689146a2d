#include "support.h"

namespace shoal::test {
namespace {

class OpenBoundaries : public testing::TestWithParam<std::string> {
protected:
  static Outcome run(const Sets &sets) { return simulate(prm(), Sets{scheme(GetParam())} + sets); }
  static Sets shapes() { return GetParam() == "fds" ? Sets{quadrilaterals} : Sets{quadrilaterals, triangles}; }
};
INSTANTIATE_TEST_SUITE_P(All, OpenBoundaries, testing::ValuesIn(all_schemes),
                         [](const auto &info) { return info.param; });

TEST_P(OpenBoundaries, PassAUniformStreamAtAnyAngleAndFroudeNumber) {
  for (const std::string &shape : shapes())
    for (const double froude : {0.3, 0.95, 1.3, 4.})
      for (const double angle : {0., 20., 135., 260.})
        for (const auto &[inlet, outlet] :
             {std::pair{"state", "state"}, {"absorbing", "absorbing"}, {"state", "outflow"}}) {
          const Vec2 q = 2 * froude * std::sqrt(9.81 * 2) * Vec2{std::cos(angle * degree), std::sin(angle * degree)};
          Sets sets{shape,
                    "Mesh/Upper corner=60,50",
                    "Mesh/Cells=6,5",
                    fmt::format("End time={}", 30 / (1 + froude)),
                    "Initial condition/Elevation=2",
                    fmt::format("Initial condition/Discharge x={}", q.x),
                    fmt::format("Initial condition/Discharge y={}", q.y)};
          for (const auto &[side, outward] :
               {std::pair{"left", -q.x}, {"right", q.x}, {"bottom", -q.y}, {"top", q.y}}) {
            const std::string type = outward < 0 ? inlet : outlet;
            sets.push_back(fmt::format("Boundaries/{}/Type={}", side, type));
            if (type == "state")
              sets = sets + Sets{fmt::format("Boundaries/{}/Elevation=2", side),
                                 fmt::format("Boundaries/{}/Discharge x={}", side, q.x),
                                 fmt::format("Boundaries/{}/Discharge y={}", side, q.y)};
          }
          EXPECT_LT(run(sets).greatest([&](const auto &cell) {
            return std::abs(cell.depth - 2) + norm(cell.discharge - q) / norm(q);
          }),
                    1e-11)
              << fmt::format("{}, Fr = {}, {} degrees, {} to {}", shape, froude, angle, inlet, outlet);
        }
}

const Sets river{"Mesh/Upper corner=300,20",       "Mesh/Cells=30,2",
                 "Physics/Friction law=manning",   "Physics/Friction coefficient=0.04",
                 "Boundaries/left/Type=discharge", "Boundaries/left/Discharge=0.5"};
double normal_depth(double slope) { return std::pow(0.5 * 0.04 / std::sqrt(slope), 0.6); }

TEST_P(OpenBoundaries, LetARiverLeaveAtItsNormalDepth) {
  // On the second slope it is supercritical.
  for (const double slope : {0.002, 0.04})
    for (const std::string type : {"normal depth", "outflow"}) {
      const double depth = normal_depth(slope);
      const Outcome outcome = run(river + Sets{fmt::format("End time={}", slope < 0.01 ? 4000 : 800),
                                               fmt::format("Bed/Elevation=-{}*x", slope),
                                               fmt::format("Initial condition/Depth={}", 1.3 * depth),
                                               "Initial condition/Discharge x=0.75", "Boundaries/right/Type=" + type});
      expect_sound(outcome.summary);
      EXPECT_LT(outcome.greatest(
                    [&](const auto &cell) { return cell.centre.x > 150 ? std::abs(cell.depth / depth - 1) : 0; }),
                0.02)
          << type << " on " << slope;
    }
}

TEST_P(OpenBoundaries, MakeNoDamOfARiseAtTheOutlet) {
  for (const std::string type : {"normal depth", "outflow"})
    for (const std::string rise : {"0.15*(x>290)", "0.004*max(x-240,0)"}) {
      const Outcome outcome =
          run(river + Sets{"End time=5000", "Bed/Elevation=-0.003*x+" + rise, "Boundaries/right/Type=" + type,
                           GetParam() == "supg" ? "Initial condition/Depth=0.5" : "Initial condition/Depth=0"});
      expect_sound(outcome.summary);
      // The water need stand no higher than the normal depth above the rise. That is 0.24 m at most, and leaves
      // the reach a mean slope above 0.002.
      EXPECT_LT(outcome.greatest([](const auto &cell) { return cell.depth; }), normal_depth(0.002) + 0.24)
          << type << rise;
    }
}

TEST_P(OpenBoundaries, FeedNoJetsWhereARiverEntersAtAGivenLevel) {
  const double q = std::pow(2, 5. / 3) * std::sqrt(1e-4) / 0.015;
  const Outcome outcome =
      run({shapes().back(), "Mesh/Upper corner=160,80", "Mesh/Cells=16,8", "End time=1500", "Bed/Elevation=-2-1e-4*x",
           "Physics/Friction law=manning", "Physics/Friction coefficient=0.015", "Initial condition/Depth=2",
           fmt::format("Initial condition/Discharge x={}+0.01*sin(y/4)", q), "Boundaries/left/Type=elevation",
           "Boundaries/left/Elevation=0", "Boundaries/right/Type=elevation", "Boundaries/right/Elevation=-0.016"});
  EXPECT_LT(outcome.greatest([&](const auto &cell) { return norm(cell.discharge - Vec2{q, 0}); }), 0.005);
}

TEST(Outflow, LetsAnEbbLeaveAsALongChannelWould) {
  // Its discharge lies between both bounds here, where a node that passed its own on would drain the channel.
  const Sets ebb{"End time=50", "Bed/Elevation=-2-0.001*x", "Physics/Friction law=manning",
                 "Physics/Friction coefficient=0.03", "Initial condition/Discharge x=0.8*sin(pi*min(x,160)/320)^2"};
  const auto level = [&](const Sets &sets) {
    return simulate(prm(), ebb + sets).mean([](const auto &cell) { return cell.centre.x < 160 ? cell.elevation : 0; });
  };
  const double reference = 4 * level({scheme("godunov"), "Mesh/Upper corner=640,20", "Mesh/Cells=256,1"});
  const Sets channel{"Mesh/Upper corner=160,20", "Mesh/Cells=64,2", "Boundaries/right/Type=outflow"};
  std::vector<Sets> methods{{"Scheme/gwce/Degree=3", "Scheme/gwce/Time order=4", "Mesh/Cells=12,1"}};
  for (const std::string &name : all_schemes) methods.push_back({scheme(name)});
  for (const Sets &method : methods) EXPECT_NEAR(level(channel + method) / reference, 1, 0.15) << method[0];
}

TEST(NormalDepth, TakesAGivenSlopeAndNeedsOneOnAFlatBed) {
  const Sets flat = river + Sets{"End time=4000", "Initial condition/Depth=0.6", "Boundaries/right/Type=normal depth"};
  EXPECT_THAT(refusal(prm(), flat), HasSubstr("set Slope"));
  EXPECT_THAT(refusal(prm(), flat + Sets{"Physics/Friction coefficient=0"}), HasSubstr("needs friction"));
  const Outcome outcome = simulate(prm(), flat + Sets{"Boundaries/right/Slope=0.0005"});
  // The last cell's middle is 5 m up that slope.
  EXPECT_NEAR(outcome.cells.back().depth, normal_depth(0.0005) + 0.0025, 0.002);
}

} // namespace
} // namespace shoal::test
