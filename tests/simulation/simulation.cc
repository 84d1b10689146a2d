// A run that a host steps.
#include "on_ranks.h"

#include "base/parallel/communicator.h"
#include <shoal/base/log.h>
#include <shoal/simulation/simulation.h>

#include <nlohmann/json.hpp>

namespace shoal::test {
namespace {

const Sets channel{"Mesh/Upper corner=1000,200",
                   "Mesh/Cells=20,4",
                   "Bed/Elevation=-2",
                   "End time=200",
                   "Output/Gauges=a:310,90",
                   "Output/Gauge interval=10",
                   "Output/Cell table=true",
                   "Boundaries/left/Type=elevation",
                   "Boundaries/left/Elevation=0.1*sin(t/20)"};

Simulation::Options into(const Path &folder, const Sets &sets) {
  return {.overrides = sets + Sets{"Output/Directory=" + folder.string()}};
}

void expect_same_results(const Path &one, const Path &other) {
  for (const char *name : {"gauges.csv", "final.csv"})
    EXPECT_TRUE(read_text(one / name) == read_text(other / name)) << one << name;
  EXPECT_EQ(read_json(one / "summary.json")["warnings"], read_json(other / "summary.json")["warnings"]);
}

TEST(Simulation, TwoThatStepByTurnsGiveWhatTheCommandLineDoes) {
  const Scratch scratch;
  // The first has a warning, and a boundary that remembers a level.
  const Sets river = channel + Sets{scheme("gwce"), "Physics/Air density=1.2", "Boundaries/right/Type=discharge",
                                    "Boundaries/right/Discharge=0.2", "Boundaries/right/Radiating after=50"};
  const Sets flood = channel + Sets{scheme("godunov"), "Adaptivity/Levels=2", "Tracers/dye/Inflow value=1"};
  log::forget_warnings();
  Simulation first(prm(), into(scratch / "first", river));
  Simulation second(prm(), into(scratch / "second", flood));
  for (int k = 1; k <= 20; ++k) {
    first.advance_to(10 * k);
    EXPECT_EQ(first.time(), 10 * k);
    while (second.time() < first.time()) second.step();
  }
  const double level = first.at({310, 90}).elevation;
  for (Simulation *simulation : {&first, &second}) expect_sound(simulation->finish());
  EXPECT_THAT(first.warnings(), testing::ElementsAre(HasSubstr("Air density")));
  EXPECT_THAT(second.warnings(), testing::IsEmpty());
  EXPECT_THAT(log::warnings(), testing::IsEmpty());
  EXPECT_EQ(read_columns(scratch / "first/gauges.csv")["a_elevation"].back(), level);
  for (const auto &[name, sets] : {std::pair{"first", river}, {"second", flood}}) {
    ASSERT_EQ(scratch.shoal("run " + prm().string(), sets).status, 0);
    expect_same_results(scratch / name, scratch / "output");
  }
}

TEST(Simulation, EachHalfOfAHostsRanksGivesWhatTheCommandLineDoes) {
  const std::array cases{channel + Sets{scheme("godunov"), "Adaptivity/Levels=1", "Checkpoint/Interval=100"},
                         channel + Sets{scheme("gwce"), "Scheme/gwce/Degree=2", "Tracers/dye/Inflow value=1"}};
  if (const char *folder = std::getenv("SHOAL_TEST_HOST")) {
    // The host starts and ends MPI itself.
    MPI_Init(nullptr, nullptr);
    int rank = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm half = MPI_COMM_NULL;
    MPI_Comm_split(MPI_COMM_WORLD, rank % 2, rank, &half);
    Simulation::Options options = into(Path(folder) / std::to_string(rank % 2), cases.at(rank % 2));
    options.communicator = MPI_Comm_c2f(half);
    Simulation(prm(), options).run();
    // Without a communicator it takes all four.
    EXPECT_EQ(Simulation(prm(), {.overrides = channel, .writes = false}).water().size(), 20U);
    MPI_Finalize();
    return;
  }
  const Scratch scratch;
  const auto host =
      scratch.shell(fmt::format("SHOAL_TEST_HOST=$PWD mpirun --allow-run-as-root --oversubscribe --bind-to none --mca "
                                "mpi_yield_when_idle 1 --timeout 300 -np 4 '{}' --gtest_filter=Simulation.EachHalf*",
                                std::filesystem::read_symlink("/proc/self/exe").string()));
  ASSERT_EQ(host.status, 0) << host.output;
  for (std::size_t k = 0; k < cases.size(); ++k) {
    const Scratch alone;
    ASSERT_EQ(alone.shoal("run " + prm().string(), cases[k], 2).status, 0);
    expect_same_results(scratch / std::to_string(k), alone / "output");
  }
}

TEST(Simulation, WhatIsSetActsAsTheSameValueInTheCaseDoes) {
  const Scratch scratch;
  const Sets still =
      channel + Sets{"Boundaries/left/Elevation=0", "Inflows/drain/Point=510,90", "Inflows/drain/Discharge=0",
                     "Scheme/Time step=0.5",        "Tracers/dye/Inflow value=1", "Physics/Dry depth=1e-3"};
  const auto jump = [&](const std::string &name, double first, double second) {
    return "=file:" +
           scratch.write(name, fmt::format("t,v\n0,0\n50,0\n50,{0}\n100,{0}\n100,{1}\n200,{1}\n", first, second))
               .string();
  };
  for (const std::string &name : all_schemes) {
    SCOPED_TRACE(name);
    Simulation stepped(prm(), into(scratch / "stepped", still + Sets{scheme(name)}));
    for (const auto &[time, factor] : {std::pair{50, 1}, {100, 3}}) {
      stepped.advance_to(time);
      stepped.set_rain(1e-4 * factor);
      stepped.set_inflow("Drain", 5 * factor);
      stepped.set_boundary("left", "Elevation", 0.01 * factor);
    }
    const Summary summary = stepped.run();
    expect_sound(summary);
    EXPECT_NEAR(summary.volume.sources, 2e5 * 1e-4 * 350, 1e-8);
    EXPECT_NEAR(summary.volume.poured, 5 * 350, 1e-8);
    scratch.run(prm(), still + Sets{scheme(name), "Physics/Rainfall" + jump("rain.csv", 1e-4, 3e-4),
                                    "Inflows/drain/Discharge" + jump("drain.csv", 5, 15),
                                    "Boundaries/left/Elevation" + jump("level.csv", 0.01, 0.03)});
    // A scheme that takes the level at the end of a step sees a table's jump one step sooner. The waves are 5 cm high.
    EXPECT_LT(largest_difference(read_columns(scratch / "stepped/gauges.csv")["a_elevation"],
                                 read_columns(scratch / "output/gauges.csv")["a_elevation"]),
              1e-3);
  }
}

TEST(Simulation, RainThatIsSetOnDryLandShortensTheSteps) {
  const Sets slope{"Mesh/Upper corner=1000,200",
                   "Mesh/Cells=20,4",
                   "Bed/Elevation=x/100",
                   "Initial condition/Depth=0",
                   "End time=2000",
                   "Output/Interval=0",
                   "Physics/Friction law=manning",
                   "Physics/Friction coefficient=0.03"};
  for (const std::string &name : flood_schemes) {
    Simulation stepped(prm(), {.overrides = slope + Sets{scheme(name)}, .writes = false});
    stepped.set_rain(0);
    stepped.advance_to(1000);
    stepped.set_rain(1e-4);
    stepped.advance_to(2000);
    std::vector<double> depths;
    for (const auto &cell : simulate(prm(), slope + Sets{scheme(name), "End time=1000", "Physics/Rainfall=1e-4"}).cells)
      depths.push_back(cell.depth);
    // 100 mm have fallen. A run that starts in rain takes it into its first rate of rise, which gwce extrapolates.
    EXPECT_LT(largest_difference(stepped.values("depth"), depths), name == "gwce" ? 1e-4 : 1e-9) << name;
  }
}

TEST(Simulation, OneThatIsFinishedEarlyHasItsResultsAndResumes) {
  const Scratch scratch;
  const Sets sets = channel + Sets{"Output/Maxima=true", "Checkpoint/Interval=200"};
  Simulation::Options options = into(scratch / "early", sets);
  Simulation early(prm(), options);
  // These sums miss the records' times by round-off.
  for (double time = 0.1; time < 20.05; time += 0.1) early.advance_to(time);
  EXPECT_EQ(early.finish().steps, 200);
  EXPECT_THAT(read_columns(scratch / "early/gauges.csv")["time"], testing::ElementsAre(0, 10, 20));
  EXPECT_EQ(read_columns(scratch / "early/maxima.csv")["max_depth"].size(), 80U);
  EXPECT_THROW(early.step(), RunError);
  options.resumes = true;
  Simulation resumed(prm(), options);
  EXPECT_EQ(resumed.time(), 20);
  expect_sound(resumed.run());
  EXPECT_EQ(read_columns(scratch / "early/gauges.csv")["time"].size(), 21U);
}

TEST(Simulation, TracersAreUpToDateWhenTheyAreReadOrRainIsSet) {
  const Sets pond = channel + Sets{triangles,
                                   "Boundaries/left/Elevation=0",
                                   "Tracers/dye/Rain value=1",
                                   "Tracers/old/Initial value=1",
                                   "Tracers/old/Inflow value=1",
                                   "Tracers/old/Decay rate=0.01"};
  for (const std::string name : {"gwce", "godunov", "fevm"}) {
    SCOPED_TRACE(name);
    Simulation simulation(prm(), {.overrides = pond + Sets{scheme(name)}, .writes = false});
    simulation.set_rain(0);
    for (int step = 0; step < 3; ++step) simulation.step();
    EXPECT_NEAR(simulation.values("old")[40], std::exp(-0.01 * simulation.time()), 1e-6);
    simulation.step();
    simulation.set_rain(1e-4);
    simulation.step();
    simulation.set_rain(2e-4);
    simulation.step();
    const Summary summary = simulation.finish();
    EXPECT_GT(summary.volume.sources, 0);
    EXPECT_NEAR(summary.tracers[0].mass.sources / summary.volume.sources, 1, 1e-9);
  }
}

TEST(Simulation, BadDataWithinAStepFailTheRun) {
  Simulation simulation(prm(), {.overrides = channel + Sets{"Tracers/dye/Inflow value=sqrt(50-t)"}, .writes = false});
  EXPECT_THROW(simulation.advance_to(150), InputError);
  EXPECT_TRUE(simulation.is_over());
  EXPECT_EQ(simulation.finish().status, "failed");
  EXPECT_THROW(simulation.set_rain(0), RunError);
}

TEST(Simulation, RefusesWhatItCannotDoAndGoesOn) {
  Simulation simulation(prm(), {.overrides = channel, .writes = false});
  simulation.advance_to(10);
  const auto refuses = [](const std::function<void()> &call, const std::string &words) {
    EXPECT_THAT(call, testing::ThrowsMessage<InputError>(HasSubstr(words)));
  };
  refuses([&] { simulation.advance_to(5); }, "cannot go back");
  refuses([&] { simulation.advance_to(201); }, "End time");
  refuses([&] { simulation.advance_to(not_a_number); }, "not a number");
  refuses([&] { simulation.set_inflow("drain", 1); }, "Add it to the case");
  refuses([&] { simulation.set_boundary("lft", "Elevation", 1); }, "'left'");
  refuses([&] { simulation.set_boundary("left", "Discharge", 1); }, "one of: Elevation");
  refuses([&] { simulation.set_rain(infinity); }, "not finite");
  refuses([&] { simulation.values("sped"); }, "'speed'");
  refuses([&] { simulation.at({-50, 0}); }, "not on the mesh");
  expect_sound(simulation.run());
}

} // namespace
} // namespace shoal::test
