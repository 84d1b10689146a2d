// Inflows, infiltration and a moving bed.

#include "support.h"

#include <shoal/base/text.h>

namespace shoal::test {
namespace {

const Sets pond{"Mesh/Upper corner=100,100", "Mesh/Cells=8,8", "Initial condition/Elevation=1", "End time=60"};
const Sets dry_field = pond + Sets{"Initial condition/Elevation=0"};

double mean_depth(const Outcome &outcome) {
  return outcome.mean([](const Outcome::Cell &cell) { return cell.depth; });
}

TEST(Inflows, DeliverTheirVolumeOnAnyCells) {
  const Scratch scratch;
  // The peak is shorter than a step.
  const Path table = scratch.write("q.csv", "t,q\n0,0\n20,3\n30,3\n30.05,50\n30.1,3\n60,0\n");
  const double volume = 30 + 30 + 0.1 * 26.5 + 29.9 * 1.5;
  for (const std::string &name : all_schemes)
    for (const Sets &cells : {Sets{}, Sets{triangles, "Mesh/Perturbation=0.2"}, Sets{"Mesh/Map x=x*x/100+x/9"}})
      for (const std::string place : {"Point=50,50", "Point=0,0", "Region=x<y", "Region=hypot(x-41,y-33)<0.3"}) {
        if (name == "fds" && !cells.empty()) continue;
        SCOPED_TRACE(name + " " + join(cells) + " " + place);
        const Summary summary =
            simulate(prm(), pond + cells +
                                Sets{scheme(name), "Inflows/a/" + place, "Inflows/a/Discharge=file:" + table.string()})
                .summary;
        expect_sound(summary);
        EXPECT_NEAR(summary.volume.final - summary.volume.initial, volume, 1e-9);
        EXPECT_NEAR(summary.inflows.at(0).volume, volume, 1e-11);
      }
}

// Against a wall, water that brings no momentum turns critical at the source's edge: g h^2 / 2 = 3 g hc^2 / 2.
TEST(Inflows, StandOnDryGroundAsHighAsMomentumDemands) {
  const Outcome outcome = simulate(prm(), {scheme("godunov"), "Mesh/Upper corner=4,1", "Mesh/Cells=80,1",
                                           "Initial condition/Depth=0", "Boundaries/right/Type=outflow",
                                           "Inflows/a/Region=x<2", "Inflows/a/Discharge=0.1", "End time=60"});
  expect_sound(outcome.summary);
  EXPECT_NEAR(outcome.greatest([](const auto &cell) { return cell.depth; }), std::sqrt(3) * std::cbrt(0.01 / 9.81),
              0.002);
}

// The first drops must not decide the local steps. Manning's depth is (n q / sqrt(S))^0.6.
TEST(Inflows, StartAtFullStrengthOnADrySlope) {
  for (const std::string &name : flood_schemes)
    for (const std::string &cells : {triangles, quadrilaterals}) {
      const Outcome outcome = simulate(
          prm(), {scheme(name), cells, "Mesh/Upper corner=200,4", "Mesh/Cells=200,4", "Bed/Elevation=-x/25",
                  "Initial condition/Depth=0", "Physics/Friction law=manning", "Physics/Friction coefficient=0.04",
                  "Boundaries/right/Type=outfall", "Inflows/a/Region=x<10", "Inflows/a/Discharge=4", "End time=200"});
      expect_sound(outcome.summary);
      const double depth =
          outcome.greatest([](const auto &cell) { return std::abs(cell.centre.x - 100) < 2 ? cell.depth : 0; });
      EXPECT_NEAR(depth, std::pow(0.2, 0.6), 0.005) << name << " " << cells;
    }
}

TEST(Inflows, APumpTakesOnlyWhatThereIs) {
  for (const std::string &name : flood_schemes) {
    const Sets pump = pond + Sets{scheme(name), "Inflows/pump/Region=1"};
    EXPECT_NEAR(mean_depth(simulate(prm(), pump + Sets{"Inflows/pump/Discharge=-50"})), 0.7, 1e-13);
    const Summary emptied = simulate(prm(), pump + Sets{"Inflows/pump/Discharge=-500"}).summary;
    expect_sound(emptied);
    EXPECT_NEAR(emptied.volume.poured, -1e4, 1e-8);
  }
}

TEST(Inflows, CarryTheirTracer) {
  for (const std::string &name : flood_schemes) {
    const Outcome outcome = simulate(prm(), pond + Sets{scheme(name), "Inflows/a/Point=33,41", "Inflows/a/Discharge=5",
                                                        "Inflows/a/Inflow dye=2", "Inflows/pump/Point=90,90",
                                                        "Inflows/pump/Discharge=-3", "Tracers/dye/Initial value=0",
                                                        "Tracers/salt/Initial value=7", "Tracers/salt/Inflow value=7"});
    EXPECT_NEAR(outcome.summary.tracers.at(0).mass.final, 2 * 5 * 60, 1e-6) << name;
    EXPECT_LT(outcome.greatest([](const auto &cell) { return std::abs(cell.tracers[1] - 7); }), 1e-9) << name;
  }
}

TEST(Inflows, AreRefusedOffTheMesh) {
  EXPECT_THAT(refusal(prm(), pond + Sets{"Inflows/creek/Point=150,50", "Inflows/creek/Discharge=1"}),
              AllOf(HasSubstr("creek"), HasSubstr("outside the mesh")));
  EXPECT_THAT(refusal(prm(), pond + Sets{"Inflows/creek/Region=x>200", "Inflows/creek/Discharge=1"}),
              HasSubstr("holds nowhere"));
  EXPECT_THAT(
      refusal(prm(), pond + Sets{"Inflows/creek/Point=5,5", "Inflows/creek/Discharge=1", "Scheme/gwce/Form=galerkin"}),
      AllOf(HasSubstr("Inflows"), HasSubstr("godunov")));
}

const Sets horton{"Physics/Infiltration/Model=horton", "Physics/Infiltration/Rate=2e-6",
                  "Physics/Infiltration/Initial rate=3e-5", "Physics/Infiltration/Decay rate=1e-3"};
const Sets green_ampt{"Physics/Infiltration/Model=green ampt", "Physics/Infiltration/Rate=2e-6",
                      "Physics/Infiltration/Suction head=0.1", "Physics/Infiltration/Moisture deficit=0.3"};
const Sets an_hour{"End time=1 h", "Mesh/Cells=2,2"};

double horton_depth(double time) { return 2e-6 * time - 2.8e-5 * std::expm1(-1e-3 * time) / 1e-3; }
/// In which a pond loses this depth.
double green_ampt_time(double depth) { return (depth - 0.03 * std::log1p(depth / 0.03)) / 2e-6; }

TEST(Infiltration, DrainsAPondByEachLaw) {
  for (const std::string &name : all_schemes) {
    const auto lost = [&](const Sets &law) {
      const Outcome outcome = simulate(prm(), pond + an_hour + law + Sets{scheme(name)});
      expect_sound(outcome.summary);
      EXPECT_NEAR(outcome.summary.volume.infiltrated / 1e4, 1 - mean_depth(outcome), 1e-12);
      return 1 - mean_depth(outcome);
    };
    EXPECT_NEAR(lost({"Physics/Infiltration/Model=constant", "Physics/Infiltration/Rate=1e-5"}), 0.036, 1e-12) << name;
    EXPECT_NEAR(lost(horton), horton_depth(3600), 1e-12) << name;
    EXPECT_NEAR(green_ampt_time(lost(green_ampt)), 3600, 0.5) << name;
  }
}

// Until it ponds the ground takes all the rain. From then on it follows a pond's curve, shifted in time.
TEST(Infiltration, PondsAtTheClosedFormsTime) {
  const double rain = 1e-5;
  const double age = std::log(2.8e-5 / (rain - 2e-6)) / 1e-3;
  const double horton_ponding = horton_depth(age) / rain;
  const double ponding_depth = 0.03 * 2e-6 / (rain - 2e-6);
  for (const std::string &name : flood_schemes) {
    const auto soaked = [&](const Sets &law, double time) {
      const Summary summary = simulate(prm(), dry_field + an_hour + law +
                                                  Sets{scheme(name), "Physics/Rainfall=1e-5", "Scheme/Time step=2",
                                                       fmt::format("End time={}", time)})
                                  .summary;
      expect_sound(summary);
      EXPECT_NEAR(summary.volume.sources, 1e4 * rain * time, 1e-9);
      return summary.volume.infiltrated / 1e4;
    };
    EXPECT_NEAR(soaked(horton, horton_ponding - 5), rain * (horton_ponding - 5), 1e-14) << name;
    EXPECT_NEAR(soaked(horton, 3600), horton_depth(3600 - horton_ponding + age), 1e-5) << name;
    EXPECT_NEAR(soaked(green_ampt, ponding_depth / rain - 5), ponding_depth - 5 * rain, 1e-14) << name;
    EXPECT_NEAR(green_ampt_time(soaked(green_ampt, 3600)) - green_ampt_time(ponding_depth), 3600 - ponding_depth / rain,
                1)
        << name;
  }
}

// A quick decay makes Horton's law an initial loss, here of 9 mm, and a continuing one. Steps far outlast the decay.
TEST(Infiltration, DoesNotDependOnTheStep) {
  const Sets losses{"Physics/Infiltration/Model=horton", "Physics/Infiltration/Rate=1e-6",
                    "Physics/Infiltration/Initial rate=0.018001", "Physics/Infiltration/Decay rate=2",
                    "Physics/Rainfall=1e-5"};
  for (const std::string &name : flood_schemes)
    for (const int step : {1, 7, 20}) {
      const Summary summary =
          simulate(prm(), dry_field + an_hour + losses + Sets{scheme(name), fmt::format("Scheme/Time step={}", step)})
              .summary;
      expect_sound(summary);
      // It ponds after 900 s. The margin is the continuing loss over the step in which it does, and over the decay.
      EXPECT_NEAR(summary.volume.infiltrated / 1e4, 0.009 + 1e-6 * 2700, 1e-6 * (step + 5)) << name << step;
    }
}

TEST(Infiltration, LeavesATracersConcentration) {
  for (const std::string &name : flood_schemes) {
    const Outcome outcome =
        simulate(prm(), pond + Sets{scheme(name), "Physics/Infiltration/Model=constant",
                                    "Physics/Infiltration/Rate=1e-4*x", "Tracers/a/Initial value=3"});
    EXPECT_LT(outcome.greatest([](const auto &cell) { return std::abs(cell.tracers[0] - 3); }), 1e-9) << name;
    EXPECT_LT(outcome.summary.tracers.at(0).mass.relative_error(), 1e-11) << name;
  }
}

TEST(Infiltration, RainRinsesAPond) {
  for (const std::string &name : flood_schemes) {
    const Outcome outcome = simulate(prm(), pond + Sets{scheme(name), "Physics/Infiltration/Model=constant",
                                                        "Physics/Infiltration/Rate=1e-3", "Physics/Rainfall=1e-3",
                                                        "End time=700", "Tracers/a/Initial value=1"});
    EXPECT_NEAR(outcome.mean([](const auto &cell) { return cell.tracers[0]; }), std::exp(-0.7), 0.005) << name;
  }
}

// The linear wave of a bed that rises by b(x) at an even rate in the time T:
//   level = (1 / 2 T) * the integral over 0 < s < T of b(x - c (t - s)) + b(x + c (t - s)).
TEST(BedChange, AnUpliftSendsOutDAlembertsWave) {
  const double c = std::sqrt(9.81 * 10);
  const auto exact = [&](double x) {
    const auto spread = [&](double way) {
      return way * (std::erf((x - 1000 + way * c * 40) / 100) - std::erf((x - 1000 + way * c * 30) / 100));
    };
    return 0.01 * std::sqrt(pi) / 2 * 100 / (2 * 10 * c) * (spread(1) + spread(-1));
  };
  for (const std::string &name : all_schemes) {
    const Outcome outcome =
        simulate(prm(), {scheme(name), "Mesh/Upper corner=2000,20", "Mesh/Cells=200,2", "Bed/Elevation=-10",
                         "Bed/Change=0.01*exp(-((x-1000)/100)^2)*min(t/10,1)", "End time=40"});
    expect_sound(outcome.summary);
    // The crests are 4.6 mm high.
    EXPECT_LT(outcome.greatest([&](const auto &cell) { return std::abs(cell.elevation - exact(cell.centre.x)); }),
              name == "supg" ? 3e-4 : 1e-4)
        << name;
    EXPECT_NEAR(outcome.greatest([](const auto &cell) { return cell.bed(); }), -9.99, 1e-4) << name;
  }
}

} // namespace
} // namespace shoal::test
