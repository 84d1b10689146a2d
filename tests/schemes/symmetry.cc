// Turning or mirroring a problem turns or mirrors its answer.
#include "support.h"

namespace shoal::test {
namespace {

/// A wave that runs up an island in a basin, in the coordinates s and r.
Sets island(const std::string &s, const std::string &r) {
  return {"End time=12", "Physics/Friction law=manning", "Physics/Friction coefficient=0.02",
          fmt::format("Bed/Elevation=-1+1.5*exp(-(({}-37)^2+({}-17)^2)/70)", s, r),
          fmt::format("Initial condition/Elevation=0.4*exp(-(({}-14)^2+({}-26)^2)/50)", s, r)};
}

/// `place` takes the first problem's points and vectors to the second's.
double greatest_difference(const Outcome &first, const Outcome &second, const std::function<Vec2(Vec2)> &place) {
  return first.greatest([&](const auto &cell) {
    for (const auto &other : second.cells)
      if (norm(other.centre - place(cell.centre)) < 1e-6)
        return std::abs(other.depth - cell.depth) + norm(other.discharge - (place(cell.discharge) - place({})));
    return infinity;
  });
}

class Symmetry : public testing::TestWithParam<std::string> {};
INSTANTIATE_TEST_SUITE_P(All, Symmetry, testing::ValuesIn(all_schemes), [](const auto &info) { return info.param; });

Outcome run(const std::string &name, const Sets &sets) {
  // supg gets a shoal in place of the island.
  Sets own = sets + Sets{scheme(name)};
  for (std::string &set : own) set += name == "supg" && set.starts_with("Bed/") ? "-1" : "";
  return simulate(prm(), own);
}

const Sets basin{"Mesh/Upper corner=60,40", "Mesh/Cells=24,16"};

TEST_P(Symmetry, OfMirrorsAndQuarterTurns) {
  const Outcome first = run(GetParam(), basin + island("x", "y"));
  const Outcome mirrored = run(GetParam(), basin + island("(60-x)", "y"));
  const Outcome turned = run(GetParam(), Sets{"Mesh/Upper corner=40,60", "Mesh/Cells=16,24"} + island("y", "(40-x)"));
  EXPECT_LT(greatest_difference(first, mirrored, [](Vec2 p) { return Vec2{60 - p.x, p.y}; }), 1e-9);
  EXPECT_LT(greatest_difference(first, turned, [](Vec2 p) { return Vec2{40 - p.y, p.x}; }), 1e-9);
}

TEST_P(Symmetry, OfAnyTurn) {
  if (GetParam() == "fds") return;
  for (const std::string &shape : {quadrilaterals, triangles}) {
    const Outcome first = run(GetParam(), basin + island("x", "y") + Sets{shape});
    const Outcome turned = run(GetParam(), basin + island("(0.8*x+0.6*y)", "(0.8*y-0.6*x)") +
                                               Sets{shape, "Mesh/Map x=0.8*x-0.6*y", "Mesh/Map y=0.6*x+0.8*y"});
    // godunov keeps its stencils in single precision.
    EXPECT_LT(greatest_difference(first, turned, [](Vec2 p) { return 0.8 * p + 0.6 * turn_left(p); }),
              GetParam() == "godunov" ? 1e-5 : 1e-9)
        << shape;
  }
}

} // namespace
} // namespace shoal::test
