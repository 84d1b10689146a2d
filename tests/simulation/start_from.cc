#include "terrains.h"

namespace shoal::test {
namespace {

const Sets tide = manning(0.025) + Sets{"Mesh/Upper corner=8000,2000",
                                        "Mesh/Cells=16,4",
                                        "Bed/Elevation=-8+x/2000",
                                        "Boundaries/left/Type=elevation",
                                        "Boundaries/left/Elevation=0.5*sin(t/1000)",
                                        "Output/Interval=1800",
                                        "Output/Gauge interval=300",
                                        "Output/Report=false"};
const Sets spin_up{"End time=1 h", "Output/Gauges=mouth: 250,250", "Checkpoint/Interval=1 h"};
const Sets storm{"End time=2 h", "Output/Gauges=head: 7750,1250"};

Sets from(const Scratch &scratch) { return {"Checkpoint/Start from=" + (scratch / "tide").string()}; }

TEST(StartFrom, GoesOnAsOneRunWouldWithNewGaugesAndItsOwnBudget) {
  std::vector<Sets> solvers(all_solvers.begin(), all_solvers.begin() + 6);
  solvers.push_back({scheme("godunov"), "Adaptivity/Levels=1"});
  solvers.push_back({scheme("godunov"), "Bed/Subgrid=true", "Inflows/in/Point=4100,1100", "Inflows/in/Discharge=10"});
  for (const Sets &solver : solvers) {
    const Scratch scratch;
    const Summary first = scratch.run(prm(), tide + solver + spin_up, "tide");
    scratch.run(prm(), tide + solver + storm, "whole");
    const Summary second = scratch.run(prm(), tide + solver + storm + from(scratch));
    expect_sound(second, {.remeshed = 1e-6});
    EXPECT_NEAR(second.volume.initial / first.volume.final, 1, 1e-12);
    EXPECT_NEAR(second.volume.poured, first.volume.poured, 1e-6);
    Columns whole = read_columns(scratch / "whole/gauges.csv");
    Columns own = read_columns(scratch / "output/gauges.csv");
    ASSERT_EQ(own["time"].front(), 3600);
    EXPECT_LT(largest_difference(own["head_elevation"],
                                 {whole["head_elevation"].begin() + 12, whole["head_elevation"].end()}),
              1e-9)
        << solver.back();
  }
}

TEST(StartFrom, CarriesTheSameTracersAndBeginsOthers) {
  const Scratch scratch;
  const Sets dye{"Tracers/dye/Initial value=x>4000"};
  const Summary first = scratch.run(prm(), tide + spin_up + dye, "tide");
  const Sets soon = tide + from(scratch) + Sets{"End time=3700"};
  EXPECT_NEAR(scratch.run(prm(), soon + Sets{"Tracers/dye/Initial value=0"}).tracers[0].mass.initial /
                  first.tracers[0].mass.final,
              1, 1e-12);
  const Summary salty = scratch.run(prm(), soon + Sets{"Tracers/salt/Initial value=2"});
  EXPECT_NEAR(salty.tracers[0].mass.initial / salty.volume.initial, 2, 1e-12);
  expect_sound(scratch.run(prm(), soon));
}

TEST(StartFrom, AnEarthquakeComesAfterTheCheckpoint) {
  const Scratch scratch;
  scratch.run(prm(), tide + spin_up, "tide");
  const Sets quake =
      tide + storm +
      Sets{"Bed/Earthquake/Faults=file:" +
           scratch
               .write("faults.csv",
                      "x,y,depth,strike,dip,rake,length,width,slip,rise_time\n4000,1000,2000,0,20,90,30000,8000,1,60\n")
               .string()};
  EXPECT_THAT(scratch.shoal("check " + prm().string() + " --start-from tide", quake).output,
              HasSubstr("begin after 3600 s, by 'Bed/Earthquake/Time'"));
  const Sets later = quake + Sets{"Bed/Earthquake/Time=1 h"};
  scratch.run(prm(), later, "whole");
  scratch.run(prm(), later + from(scratch));
  EXPECT_NEAR(read_columns(scratch / "output/gauges.csv")["head_elevation"].back(),
              read_columns(scratch / "whole/gauges.csv")["head_elevation"].back(), 1e-3);
}

TEST(StartFrom, LeavesThatFolderAsItIsAndResumesOnOtherRanks) {
  const Scratch scratch;
  scratch.run(prm(), tide + spin_up, "tide");
  const auto contents = [&] { return scratch.shell("ls -Al --full-time tide; cksum tide/*").output; };
  const std::string before = contents();
  // The wind's table begins only where the tide ends.
  const Sets sets =
      tide + storm +
      Sets{"Checkpoint/Interval=1 h",
           "Physics/Wind velocity x=file:" + scratch.write("wind.csv", "time,wind\n3600,0\n7200,20\n").string()};
  const std::string run = "run " + prm().string() + " --start-from tide --output ";
  ASSERT_EQ(scratch.shoal(run + "whole", sets).status, 0);
  ASSERT_EQ(scratch.shoal(run + "parts", sets + Sets{"End time=90 min"}, 2).status, 0);
  ASSERT_EQ(scratch.shoal(run + "parts --resume", sets).status, 0);
  EXPECT_LT(largest_difference(read_columns(scratch / "parts/gauges.csv")["head_elevation"],
                               read_columns(scratch / "whole/gauges.csv")["head_elevation"]),
            1e-6);

  const auto error = [&](const std::string &output, const Sets &more) {
    return scratch.shoal(run + output, sets + more).output;
  };
  EXPECT_THAT(error("tide", {}), HasSubstr("is this run's own folder"));
  EXPECT_THAT(error("bad", {"Mesh/Cells=8,4"}),
              AllOf(HasSubstr("the mesh has changed"), HasSubstr("without --start-from")));
  EXPECT_THAT(error("bad", {"Bed/Elevation=-8"}), HasSubstr("the bed has changed"));
  EXPECT_THAT(error("bad", {"End time=1 h"}), HasSubstr("is not after the checkpoint's time, 3600 s"));
  EXPECT_THAT(refusal(prm(), sets + Sets{"Checkpoint/Start from=nowhere"}), HasSubstr("no folder with a checkpoint"));
  EXPECT_EQ(contents(), before);
}

} // namespace
} // namespace shoal::test
