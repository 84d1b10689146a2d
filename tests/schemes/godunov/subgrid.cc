#include "claims.h"
#include "terrains.h"

namespace shoal::test {
namespace {

/// Uniform flow along a straight channel that crosses cells of 10 m at an angle.
struct Channel {
  /// By the distance from its middle: the bed over its lowest, and Manning's n.
  std::function<double(double)> profile, roughness;
  double half_width, depth, angle, slope = 0.002;

  /// Returns the level's greatest error at three gauges, as a part of the depth.
  double error(const Sets &sets = {}) const {
    const Scratch scratch;
    const Vec2 along{std::cos(angle * degree), std::sin(angle * degree)};
    const Vec2 size{300, 10 * std::ceil((300 * along.y + 2 * half_width + 10) / along.x / 10)};
    const double start = (size.y - 300 * along.y / along.x) / 2 + 1.5;
    const auto aside = [&](double x, double y) { return std::abs(cross(along, {x, y - start})); };
    double discharge = 0;
    for (double d = 0.005; d < half_width; d += 0.01)
      discharge += 0.02 * std::pow(std::max(depth - profile(d), 0.), 5. / 3) * std::sqrt(slope) / roughness(d);
    const std::string bed = raster_of(scratch, "bed.asc", size, 0.5, [&](double x, double y) {
      return profile(aside(x, y)) - slope * dot(along, {x, y - start});
    });
    const std::array places{70, 100, 130};
    std::string gauges;
    for (const int x : places) gauges += fmt::format("g{}: {}, {};", x, x, start + x * along.y / along.x);
    const Summary summary = scratch.run(
        prm(),
        Sets{scheme("godunov"), "Mesh/Source=domain", "Mesh/Domain=" + bed, "Mesh/Cell size=10", "Bed/Elevation=" + bed,
             fmt::format("Mesh/Boundary lines=in: 0,0,0,{0}; out: 300,0,300,{0}", size.y),
             "Physics/Friction law=manning",
             "Physics/Friction coefficient=" +
                 raster_of(scratch, "n.asc", size, 0.5, [&](double x, double y) { return roughness(aside(x, y)); }),
             fmt::format("Initial condition/Elevation={}-{}*({}*x+{}*(y-{}))", depth, slope, along.x, along.y, start),
             "Boundaries/in/Type=discharge", fmt::format("Boundaries/in/Total discharge={}", discharge),
             "Boundaries/out/Type=normal depth", fmt::format("Boundaries/out/Slope={}", slope * along.x),
             "End time=900", "Output/Gauges=" + gauges, "Output/Interval=0", "Output/Report=false"} +
            sets);
    expect_sound(summary);
    Columns read = read_columns(scratch / "output/gauges.csv");
    double worst = 0;
    for (const int x : places)
      worst =
          std::max(worst, std::abs((read[fmt::format("g{}_elevation", x)].back() + slope * x / along.x) / depth - 1));
    return worst;
  }
};

Channel rectangular(double width, double angle) {
  return {[=](double d) { return d < width / 2 ? 0 : 3; }, [](double) { return 0.03; }, width / 2, 1, angle};
}

Channel compound(double width, double angle) {
  return {[=](double d) { return d < width / 2     ? 0
                                 : d < 1.5 * width ? 1
                                                   : 3; },
          [=](double d) { return d < width / 2 ? 0.03 : 0.06; }, 1.5 * width, 1.5, angle};
}

TEST(Subgrid, ChannelsHaveTheirNormalDepthAtAnyAngleAndWidth) {
  std::array<double, 2> worst{};
  for (const double width : {5, 12, 40})
    for (const double angle : {0, 12, 30, 45}) {
      const std::array errors{rectangular(width, angle).error(), compound(width, angle).error()};
      EXPECT_THAT(errors, testing::Each(testing::Lt(width == 5 && angle == 45 ? 0.035 : 0.03)))
          << width << " m at " << angle;
      worst = {std::max(worst[0], errors[0]), std::max(worst[1], errors[1])};
    }
  expect_stated("subgrid", "within {}% in a rectangular channel, and {}% in a compound",
                {100 * worst[0], 100 * worst[1]});
}

TEST(Subgrid, ChannelsHaveTheirNormalDepthOnTrianglesAndSteepSlopes) {
  const double on_triangles = std::max(rectangular(12, 20).error({triangles}), compound(8, 20).error({triangles}));
  EXPECT_LT(on_triangles, 0.05);
  // The bed falls by the depth within one cell, and by three times the depth.
  double steepest = 0;
  for (const double depth : {0.3, 0.1}) {
    Channel steep = rectangular(12, 0);
    steep.roughness = [](double) { return 0.1; };
    steep.slope = 0.03;
    steep.depth = depth;
    steepest = std::max(steepest, steep.error());
  }
  EXPECT_LT(steepest, 0.25);
  expect_stated("subgrid",
                "On triangles it is within {}%, and where the bed falls by the depth or more in a cell, within {}%",
                {100 * on_triangles, 100 * steepest});
}

Sets on_rough_ground(const Scratch &scratch, unsigned seed) {
  return manning(0.03) +
         Sets{scheme("godunov"), "Mesh/Upper corner=120,120", "Mesh/Cells=12,12",
              "Bed/Elevation=" + raster_of(scratch, "bed.asc", {120, 120}, 1.25, rough_ground(seed, 120, 0.6))};
}

TEST(Subgrid, ALakeRestsOnRoughGround) {
  const Scratch scratch;
  const std::vector<Sets> variants{{},
                                   {triangles},
                                   {"Mesh/Cells=11,7", "Mesh/Perturbation=0.2"},
                                   {"Mesh/Periodic=x,y"},
                                   {"Mesh/Remove cells where=hypot(x-50,y-60)<23"},
                                   {"Physics/Friction law=none", "Physics/Friction coefficient="},
                                   {"Adaptivity/Levels=2", "Adaptivity/Least level=2*(hypot(x-t/3,y-60)<20)"}};
  for (unsigned k = 0; k < variants.size(); ++k) {
    const Outcome outcome = simulate(prm(), on_rough_ground(scratch, k) + variants[k] +
                                                Sets{"Initial condition/Elevation=0.3", "End time=400"});
    EXPECT_TRUE(outcome.summary.has_subgrid);
    EXPECT_LT(outcome.greatest_speed(), 1e-9) << k;
    // A new mesh has other tables, and the lake keeps its level on them.
    expect_sound(outcome.summary, {.remeshed = 0.01});
  }
}

TEST(Subgrid, ALakeHoldsTheVolumeOfItsPixelsAtAThirdOfTheStepOfWholeCells) {
  const Scratch scratch;
  const Ground ground = rough_ground(3, 120, 0.6);
  double volume = 0;
  double deepest = 0;
  for (double x = 0.625; x < 120; x += 1.25)
    for (double y = 0.625; y < 120; y += 1.25) {
      volume += square(1.25) * std::max(0.3 - ground(x, y), 0.);
      deepest = std::max(deepest, 0.3 - ground(x, y));
    }
  const Summary summary =
      simulate(prm(), on_rough_ground(scratch, 3) +
                          Sets{"Initial condition/Elevation=0.3", "End time=100", "Scheme/Local steps=false"})
          .summary;
  EXPECT_NEAR(summary.volume.initial / volume, 1, 0.01);
  EXPECT_LT(summary.steps, 3.3 * 100 / (0.45 * 10 / std::sqrt(9.81 * deepest)));
}

TEST(Subgrid, ARidgeHoldsWaterUpToItsLowestPass) {
  const Scratch scratch;
  for (const double angle : {0, 25, 45})
    for (const std::string &shape : {quadrilaterals, triangles}) {
      // A bank of 3 m with a notch at 0.8 m, on a plain that drains to the east.
      const Vec2 normal{std::cos(angle * degree), std::sin(angle * degree)};
      const std::string bed = raster_of(scratch, "bed.asc", {120, 60}, 1, [&](double x, double y) {
        const double across = dot(normal, {x - 53.5, y - 30});
        return std::abs(across) > 1.5 ? -0.01 * std::max(across, 0.) : std::abs(y - 33) < 4 ? 0.8 : 2;
      });
      const Sets sets = manning(0.03) + Sets{scheme("godunov"),          shape,
                                             "Mesh/Upper corner=120,60", "Mesh/Cells=12,6",
                                             "Bed/Elevation=" + bed,     "Boundaries/right/Type=outfall"};
      const auto pond = [&](double level) {
        return fmt::format("Initial condition/Elevation=if({}*(x-53.5)+{}*(y-30)<0,{},-9)", normal.x, normal.y, level);
      };
      const Summary held = simulate(prm(), sets + Sets{pond(0.79), "End time=300"}).summary;
      EXPECT_EQ(held.volume.inflow, 0) << angle << shape;
      // The pond falls as a broad-crested weir lets it: H^-0.5 grows by 1.705 B / (2 A) in each second.
      const Outcome spilt = simulate(prm(), sets + Sets{pond(1.3), "End time=600"});
      const double head = std::pow(std::pow(0.5, -0.5) + 1.705 * 8 / normal.x * 600 / (2 * 52 * 60), -2);
      const double level =
          spilt.greatest([](const Outcome::Cell &cell) { return cell.centre.x < 10 ? cell.elevation : 0; });
      EXPECT_NEAR(level - 0.8, head, 0.3 * head) << angle << shape;
    }
}

TEST(Subgrid, KeepsTheShockOfADamBreak) {
  for (const std::string name : {"papers/jha_stoker"})
    for (const std::string &shape : {quadrilaterals, triangles}) {
      const auto error = [&](const char *subgrid) {
        const Outcome outcome = simulate(prm(name), {scheme("godunov"), shape, subgrid});
        expect_sound(outcome.summary);
        return mean_depth_error(outcome, name.substr(7));
      };
      EXPECT_LT(error("Bed/Subgrid=true"), 1.5 * error("Bed/Subgrid=false")) << shape;
    }
}

TEST(Subgrid, ConvergesAtSecondOrderInDeepWater) {
  const auto depths = [](int cells) {
    const Outcome outcome = simulate(prm(), {scheme("godunov"), "Bed/Subgrid=true", "Mesh/Upper corner=100,10",
                                             fmt::format("Mesh/Cells={},1", cells), "Bed/Elevation=-2-x/100",
                                             "Initial condition/Elevation=0.02*cos(pi*x/100)", "End time=30"});
    return outcome.mean([](const Outcome::Cell &cell) { return cell.elevation * std::cos(pi * cell.centre.x / 100); });
  };
  const std::array values{depths(40), depths(80), depths(160)};
  EXPECT_GT(std::log2((values[0] - values[1]) / (values[1] - values[2])), 1.8);
}

TEST(Subgrid, RainRunsOffAHillsideAsAKinematicWave) {
  const Scratch scratch;
  // A level surface in each cell would hold a twentieth of the sheet, and pass the rain on far too soon.
  const double rain = 2e-5;
  const double alpha = std::sqrt(0.1) / 0.05;
  const double steady_volume = 40 * 0.625 * 200 * std::pow(rain * 200 / alpha, 0.6);
  const std::string bed = raster_of(scratch, "bed.asc", {200, 40}, 1.25, [](double x, double) { return -0.1 * x; });
  for (const std::string &shape : {quadrilaterals, triangles}) {
    const Summary summary =
        scratch.run(prm(), manning(0.05) + Sets{scheme("godunov"), shape, "Mesh/Upper corner=200,40", "Mesh/Cells=20,4",
                                                "Bed/Elevation=" + bed, "Initial condition/Depth=0",
                                                "Physics/Rainfall=2e-5", "Boundaries/right/Type=normal depth",
                                                "End time=2000", "Output/Flows=true", "Output/Gauges=g: 105, 22"});
    expect_sound(summary);
    EXPECT_NEAR(summary.volume.final / steady_volume, 1, 0.15) << shape;
    const std::vector<double> flows = read_columns(scratch / "output/flows.csv")["right_discharge"];
    EXPECT_NEAR(-flows[20] / (40 * alpha * std::pow(rain * 400, 5. / 3)), 1, 0.2) << shape;
    EXPECT_TRUE(std::is_sorted(flows.begin(), flows.begin() + 60, [](double a, double b) { return a > b + 1e-5; }))
        << shape;
    EXPECT_NEAR(read_columns(scratch / "output/gauges.csv")["g_depth"].back() / std::pow(rain * 105 / alpha, 0.6), 1,
                0.15)
        << shape;
  }
}

/// Rain, a river, a tracer and losses on rough ground that falls to the east.
Sets busy_flood(const Scratch &scratch, unsigned seed) {
  const Ground rough = rough_ground(seed, 120, 0.25);
  return manning(0.04) + Sets{scheme("godunov"),
                              "Mesh/Upper corner=120,120",
                              "Mesh/Cells=12,12",
                              "Bed/Elevation=" + raster_of(scratch, "bed.asc", {120, 120}, 1.25,
                                                           [&](double x, double y) { return rough(x, y) - 0.02 * x; }),
                              "Mesh/Remove cells where=hypot(x-70,y-30)<13",
                              "Initial condition/Depth=0",
                              "Physics/Rainfall=(t<150)*1e-4",
                              "Boundaries/right/Type=outfall",
                              "Inflows/river/Point=13,61",
                              "Inflows/river/Discharge=6",
                              "Physics/Infiltration/Model=constant",
                              "Physics/Infiltration/Rate=1e-5",
                              "Pumps/p/Ends=43,63,33,97",
                              "Pumps/p/Discharge=0.5",
                              "Tracers/dye/Initial value=1",
                              "Tracers/dye/Inflow value=1",
                              "Tracers/dye/Rain value=1",
                              "Output/Gauges=g: 45, 62",
                              "Output/Cross sections=s: 61,0,58,120",
                              "Output/Flows=true",
                              "Output/GeoTIFF=true",
                              "Output/Interval=100",
                              "Output/Gauge interval=10",
                              "End time=300"};
}

TEST(Subgrid, ConservesWaterAndTracersWithAllElse) {
  const Scratch scratch;
  const std::vector<Sets> variants{{},
                                   {triangles},
                                   {"Adaptivity/Levels=2"},
                                   {"Bed/Change=-0.5*min(t/100,1)*exp(-((x-60)^2+(y-60)^2)/900)"},
                                   {"Physics/Eddy viscosity=0.1", "Physics/Coriolis parameter=1e-3"},
                                   {"Levees/bank/Line=80,0,90,120", "Levees/bank/Crest=-1"},
                                   {"Scheme/godunov/Order=1"}};
  for (unsigned k = 0; k < variants.size(); ++k) {
    SCOPED_TRACE(k);
    const Summary summary = simulate(prm(), busy_flood(scratch, k) + variants[k]).summary;
    // Only water that is at rest may change its volume on a new mesh.
    expect_sound(summary, {.remeshed = 1e-3});
    EXPECT_NEAR(summary.volume.sources, 1e-4 * 150 * (120 * 120 - pi * 13 * 13), 1);
    EXPECT_LT(summary.tracers[0].mass.relative_error(), 1e-11);
    EXPECT_NEAR(summary.tracers[0].min, 1, 1e-9);
    EXPECT_NEAR(summary.tracers[0].max, 1, 1e-9);
  }
}

TEST(Subgrid, GivesTheSameOnSeveralRanksAndAcrossACheckpoint) {
  for (const Sets &variant : {Sets{}, Sets{"Adaptivity/Levels=1"}}) {
    const Scratch scratch;
    SCOPED_TRACE(variant.size());
    const Sets sets = busy_flood(scratch, 1) + variant + Sets{"Checkpoint/Interval=100"};
    scratch.run(prm(), sets, "whole");
    scratch.run(prm(), sets + Sets{"End time=200"}, "resumed");
    ASSERT_EQ(scratch.shoal("run " + prm().string() + " --output resumed --resume", sets).status, 0);
    ASSERT_EQ(scratch.shoal("run " + prm().string() + " --output two", sets, 2).status, 0);
    for (const auto &[name, values] : read_columns(scratch / "whole/flows.csv"))
      EXPECT_LT(largest_difference(values, read_columns(scratch / "resumed/flows.csv")[name]), 1e-10) << name;
    for (const char *file : {"gauges.csv", "sections.csv", "max_depth.tif", "duration.tif"})
      EXPECT_EQ(read_text(scratch / "whole" / file), read_text(scratch / "resumed" / file)) << file;
    // Thin water among bumps makes much of the round-off by which the ranks differ.
    EXPECT_LT(largest_difference(read_columns(scratch / "whole/gauges.csv")["g_elevation"],
                                 read_columns(scratch / "two/gauges.csv")["g_elevation"]),
              3e-3);
    const std::vector<double> one = pixels_of(scratch, "whole/max_depth");
    const std::vector<double> two = pixels_of(scratch, "two/max_depth");
    ASSERT_EQ(one.size(), 96U * 96);
    for (std::size_t k = 0; k < one.size(); ++k) ASSERT_NEAR(std::fmax(one[k], 0), std::fmax(two[k], 0), 0.05) << k;
  }
}

TEST(Subgrid, IsOnWhereTheBedIsFinerThanTheMeshAndRefusedWhereItCannotBe) {
  const Scratch scratch;
  const Sets sets = on_rough_ground(scratch, 1) + Sets{"Initial condition/Elevation=9", "End time=1"};
  EXPECT_FALSE(simulate(prm(), sets + Sets{"Bed/Subgrid=false"}).summary.has_subgrid);
  EXPECT_FALSE(simulate(prm(), sets + Sets{"Mesh/Cells=96,96"}).summary.has_subgrid);
  EXPECT_FALSE(simulate(prm(), sets + Sets{scheme("fds")}).summary.has_subgrid);
  EXPECT_EQ(simulate(prm(), sets + Sets{scheme("auto"), "Bed/Subgrid=true"}).summary.scheme, "godunov");
  EXPECT_THAT(refusal(prm(), sets + Sets{scheme("fds"), "Bed/Subgrid=true"}), HasSubstr("'Bed/Subgrid' needs godunov"));
}

TEST(Subgrid, APuddleThatDrainsToItsSillComesToRest) {
  const Outcome end =
      simulate(prm(), manning(0.005) + Sets{scheme("godunov"), "Mesh/Upper corner=20,10", "Mesh/Cells=2,1",
                                            "Bed/Elevation=file:" + (repository() / "tests/data/puddles.asc").string(),
                                            "Initial condition/Elevation=if(x<10,0.4,-0.1)", "End time=3000"});
  EXPECT_TRUE(end.summary.has_subgrid);
  EXPECT_LT(end.greatest([](const Outcome::Cell &cell) { return norm(cell.discharge); }), 0.01);
}

TEST(Subgrid, WavesDoNotGrowOverTheReliefOfADeepSea) {
  const Scratch scratch;
  const Ground rough = rough_ground(5, 4e5, 500);
  const std::string bed =
      raster_of(scratch, "bed.asc", {1.6e5, 1.6e5}, 5000, [&](double x, double y) { return rough(x, y) - 1000; });
  const Sets sea{scheme("godunov"),
                 "Mesh/Upper corner=1.6e5,1.6e5",
                 "Mesh/Cells=16,16",
                 "Bed/Elevation=" + bed,
                 "Initial condition/Elevation=0.1*exp(-((x-8e4)^2+(y-8e4)^2)/1e9)",
                 "End time=6 h"};
  for (const Sets &sets : {Sets{}, Sets{triangles}, Sets{triangles, "Bed/Subgrid=true"}}) {
    const Outcome end = simulate(prm(), sea + sets);
    EXPECT_EQ(end.summary.has_subgrid, sets.size() == 2);
    EXPECT_LT(
        end.greatest([](const Outcome::Cell &cell) { return cell.depth > 20 ? norm(cell.discharge) / cell.depth : 0; }),
        0.005)
        << sets.size();
  }
}

} // namespace
} // namespace shoal::test
