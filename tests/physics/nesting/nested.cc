#include "claims.h"
#include "input/netcdf/netcdf_reader.h"
#include "terrains.h"

namespace shoal::test {
namespace {

/// A shelving bay with a headland, under a tide that comes in from the left at a slant.
const Sets bay = manning(0.025) + Sets{"Bed/Elevation=-12+x/1500+4*exp(-((x-9000)^2+y^2)/4e6)", "End time=4 h",
                                       "Output/Gauge interval=120", "Output/Report=false",
                                       "Output/Gauges=a: 7250,1250; b: 11250,3250"};
const Sets region = bay + Sets{"Mesh/Upper corner=12000,4000",
                               "Mesh/Cells=24,8",
                               "Boundaries/left/Type=elevation",
                               "Boundaries/left/Elevation=0.3+0.5*min(t/3600,1)^2*sin(2*pi*(t/7200-y/50000))",
                               "Initial condition/Elevation=0.3",
                               "Output/Interval=10 min",
                               "Output/NetCDF=true"};

/// The head of that bay, on the same cells. It has no initial condition.
Sets nest_in(const Path &parent) {
  return bay + Sets{"Mesh/Lower corner=6000,0", "Mesh/Upper corner=12000,4000", "Mesh/Cells=12,8",
                    "Boundaries/left/Type=nested", "Boundaries/left/Parent=" + parent.string()};
}

/// Returns the greatest difference of the nest's levels from the parent's, over their range.
double mismatch(const Scratch &scratch) {
  Columns parent = read_columns(scratch / "region/gauges.csv");
  Columns nest = read_columns(scratch / "output/gauges.csv");
  double worst = 0;
  for (const char *name : {"a_elevation", "b_elevation"}) {
    const auto [low, high] = std::ranges::minmax(parent[name]);
    const std::vector<double> shared(parent[name].end() - std::ssize(nest[name]), parent[name].end());
    worst = std::max(worst, largest_difference(nest[name], shared) / (high - low));
  }
  return worst;
}

TEST(Nesting, ANestOnItsParentsCellsHasItsLevels) {
  for (const Sets &solver : std::span(all_solvers).first(6)) {
    const Scratch scratch;
    scratch.run(prm(), region + solver, "region");
    expect_sound(scratch.run(prm(), nest_in(scratch / "region") + solver));
    EXPECT_LT(mismatch(scratch), 0.01) << solver.back();
  }
}

TEST(Nesting, BeginsLaterWithItsParentsWaterOnAnotherDate) {
  const Scratch scratch;
  scratch.run(prm(), region + Sets{"Start date=2024-03-01 00:00"}, "region");
  scratch.run(prm(), nest_in(scratch / "region/solution.nc") + Sets{"Start date=2024-03-01 01:44", "End time=136 min"});
  EXPECT_LT(mismatch(scratch), 0.01);
}

TEST(Nesting, TakesAdcircsFilesUnderAnotherSchemeOnTwoRanksAndResumes) {
  const Scratch scratch;
  scratch.run(prm(), region + Sets{"Output/NetCDF=false", "Output/ADCIRC netCDF=true"}, "region");
  const Sets nest = nest_in(scratch / "region/fort.63.nc") +
                    Sets{scheme("godunov"), "Adaptivity/Levels=1", "Checkpoint/Interval=1 h"};
  const std::string run = "run " + prm().string() + " --output output";
  ASSERT_EQ(scratch.shoal(run, nest + Sets{"End time=2 h"}, 2).status, 0);
  ASSERT_EQ(scratch.shoal(run + " --resume", nest).status, 0);
  EXPECT_LT(mismatch(scratch), 0.02);

  std::filesystem::remove(scratch / "region/fort.64.nc");
  EXPECT_THAT(scratch.shoal(run, nest).output, HasSubstr("takes only its level"));
  EXPECT_LT(mismatch(scratch), 0.03);
}

TEST(Nesting, LetsTheNestsOwnWavesOut) {
  const Scratch scratch;
  const Sets flat{"Bed/Elevation=-10", "End time=1500"};
  scratch.run(prm(), region + flat + Sets{"Boundaries/left/Elevation=0.3"}, "region");
  for (const std::string &name : all_schemes) {
    const Outcome nest = simulate(
        prm(), nest_in(scratch / "region") + flat +
                   Sets{scheme(name), "Mesh/Cells=60,2", "Initial condition/Elevation=0.3+0.1*exp(-(x-10000)^2/1e6)"});
    EXPECT_LT(nest.greatest([](const Outcome::Cell &cell) { return std::abs(cell.elevation - 0.3); }), 0.003) << name;
  }
}

TEST(Nesting, FindsAParentInDegreesAndFillsWhatItTakesForLand) {
  const Scratch scratch;
  // A stream runs north at 0.5 m/s along a shore, three degrees from the middle of a zone of UTM.
  scratch.run(prm(),
              {scheme("godunov"), "Mesh/Coordinates=geographic", "Mesh/Lower corner=5.9,59.95",
               "Mesh/Upper corner=6.1,60.05", "Mesh/Cells=20,20", "Physics/Coriolis parameter=0",
               "Bed/Elevation=if(x<6.02,-10,5)", "Initial condition/Elevation=1", "Initial condition/Velocity y=0.5",
               "Boundaries/Default=absorbing", "End time=300", "Output/NetCDF=true"},
              "region");
  Sets nest{scheme("godunov"),
            "Mesh/CRS=EPSG:32631",
            "Mesh/Lower corner=664000,6654000",
            "Mesh/Upper corner=666000,6656000",
            "Mesh/Cells=10,10",
            "Physics/Coriolis parameter=0",
            "Bed/Elevation=-10",
            "End time=300"};
  for (const std::string side : {"left", "right", "bottom", "top"})
    nest = nest + Sets{"Boundaries/" + side + "/Type=nested",
                       "Boundaries/" + side + "/Parent=" + (scratch / "region").string()};
  // The grid's north is turned from the true one by the difference of longitude times the sine of the latitude.
  const double turn = 2.96 * std::sin(60 * degree) * degree;
  for (const Outcome::Cell &cell : simulate(prm(), nest).cells)
    EXPECT_LT(norm(cell.discharge - 5.5 * Vec2{-std::sin(turn), std::cos(turn)}), 0.02);
  const Outcome harbour = simulate(prm(), nest + Sets{"Mesh/Upper corner=671000,6656000", "End time=1"});
  EXPECT_LT(harbour.greatest([](const Outcome::Cell &cell) { return std::abs(cell.elevation - 1); }), 0.02);
}

TEST(Nesting, ANestWithItsParentsEarthquakeIsLiftedOnce) {
  const Scratch scratch;
  const Sets quake{
      "Bed/Earthquake/Faults=file:" +
          scratch
              .write("faults.csv", "x,y,depth,strike,dip,rake,length,width,slip\n7000,2000,2000,0,20,90,30000,8000,1\n")
              .string(),
      "End time=1200", "Output/Gauge interval=60"};
  scratch.run(prm(), region + quake + Sets{"Output/Interval=30"}, "region");
  scratch.run(prm(), nest_in(scratch / "region") + quake);
  EXPECT_LT(mismatch(scratch), 0.03);
}

TEST(Nesting, BegunAtLowWaterHasNoRimOfWaterOnItsShore) {
  const Scratch scratch;
  const Sets shore{"Bed/Elevation=-60+x/175.3", scheme("gwce"), "End time=95 min", "Output/Interval=150"};
  scratch.run(prm(), region + shore, "region");
  const Outcome nest = simulate(prm(), nest_in(scratch / "region") + shore +
                                           Sets{"Mesh/Cells=96,4", "Start time=5699", scheme("godunov")});
  const double lowest =
      -nest.greatest([](const Outcome::Cell &cell) { return cell.depth > 0.01 ? -cell.elevation : -infinity; });
  EXPECT_LT(nest.greatest([&](const Outcome::Cell &cell) { return cell.depth > 0.01 ? cell.elevation - lowest : 0; }),
            0.3);
}

TEST(Nesting, TheCookbooksHarbourHasTheTideOfItsCoast) {
  const Scratch scratch;
  expect_sound(scratch.run(prm("cookbooks/coast"), {"Output/Report=false", "Output/Gauge interval=10 min"}, "coast"));
  expect_sound(scratch.run(prm("cookbooks/harbour"), {"Boundaries/open/Parent=" + (scratch / "coast").string()}));
  Columns coast = read_columns(scratch / "coast/gauges.csv");
  Columns harbour = read_columns(scratch / "output/gauges.csv");
  for (double &time : harbour["time"]) time += 2 * 86400;
  const auto range = [](const std::vector<double> &levels) {
    return std::ranges::max(levels) - std::ranges::min(levels);
  };
  expect_stated("cookbooks", "range is {} m at sea and {} m at the quay",
                {range(coast["sea_elevation"]), range(coast["quay_elevation"])});
  EXPECT_LT(rms_difference(coast["time"], coast["quay_elevation"], harbour["time"], harbour["quay_elevation"]), 0.03);
}

TEST(Nesting, ABadParentIsRefusedWithItsRemedy) {
  const Scratch scratch;
  const Sets nest = nest_in(scratch / "region");
  scratch.run(prm(), region + Sets{"Output/NetCDF=false", "End time=60"}, "region");
  EXPECT_THAT(refusal(prm(), nest), HasSubstr("Run the parent with 'Output/NetCDF = true'"));
  scratch.run(prm(), region + Sets{"Output/Interval=40 min"}, "region");
  EXPECT_THAT(refusal(prm(), nest), HasSubstr("has records every 2400 s, which are too few"));
  EXPECT_THAT(refusal(prm(), nest + Sets{"End time=5 h"}), HasSubstr("these data cover t = 0 to 14400 s"));
  EXPECT_THAT(refusal(prm(), nest + Sets{"Mesh/Lower corner=-3000,0"}), HasSubstr("is outside the mesh of"));
  EXPECT_THAT(refusal(prm(), nest_in(scratch / "region/gauges.csv")), HasSubstr("gauges.csv"));
}

TEST(AdcircNetcdf, HasTheValuesOfTheTextFilesAcrossRanksAndAResume) {
  const Scratch scratch;
  const Sets sets = region + Sets{"Bed/Elevation=-12+x/900", "Output/ADCIRC files=true", "Output/ADCIRC netCDF=true",
                                  "Start date=2024-03-01",   "Checkpoint/Interval=1 h",  scheme("gwce")};
  const std::string run = "run " + prm().string() + " --output output";
  ASSERT_EQ(scratch.shoal(run, sets + Sets{"End time=1 h"}, 2).status, 0);
  ASSERT_EQ(scratch.shoal(run + " --resume", sets + Sets{"End time=2 h"}).status, 0);
  const auto text_column = [&](const std::string &selection) {
    std::istringstream lines(scratch.shell(selection + " | awk '{print $2}'").output);
    std::vector<double> values;
    for (double value = 0; lines >> value;) values.push_back(value == -99999 ? 0 : value);
    return values;
  };
  const auto with_dry_as_zero = [](std::vector<double> values) {
    EXPECT_THAT(values, testing::Contains(testing::IsNan()));
    std::ranges::replace_if(
        values, [](double value) { return std::isnan(value); }, 0);
    return values;
  };
  const NetcdfReader levels(scratch / "output/fort.63.nc", {});
  const NetcdfReader peaks(scratch / "output/maxele.63.nc", {});
  EXPECT_EQ(levels.text_attribute("time", "base_date"), "2024-03-01 00:00:00");
  EXPECT_EQ(levels.read("time").back(), 7200);
  EXPECT_EQ(levels.read("element").size(), 3U * 2 * 24 * 8);
  EXPECT_LT(largest_difference(with_dry_as_zero(levels.read("zeta", 12)), text_column("tail -225 output/fort.63")),
            1e-9);
  EXPECT_LT(largest_difference(with_dry_as_zero(peaks.read("zeta_max")), text_column("sed -n 4,228p output/maxele.63")),
            1e-9);
  std::vector<double> beds = levels.read("x");
  for (double &bed : beds) bed = 12 - bed / 900;
  EXPECT_LT(largest_difference(levels.read("depth"), beds), 1e-9);
}

} // namespace
} // namespace shoal::test
