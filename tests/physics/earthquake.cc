#include "input/coordinates/crs.h"
#include "input/fields.h"
#include "physics/earthquake/okada.h"
#include "physics/structures/structures.h"

#include <nlohmann/json.hpp>

namespace shoal::test {
namespace {

/// The columns of Okada's table: u_x, u_y and u_z, and then the derivatives of each by x and by y.
using Checks = std::array<double, 9>;

Checks checks_of(const Dislocation &fault, Vec2 point, double step) {
  Checks row{};
  for (std::size_t k = 0; k < 3; ++k) {
    row[k] = fault(point)[k];
    for (std::size_t axis = 0; axis < 2; ++axis) {
      const Vec2 way = axis == 0 ? Vec2{step, 0} : Vec2{0, step};
      const auto rise = [&](double steps) { return fault(point + steps * way)[k] - fault(point - steps * way)[k]; };
      row[3 + 2 * k + axis] = (8 * rise(1) - rise(2)) / (12 * step);
    }
  }
  return row;
}

/// To half a unit of the fourth digit.
void expect_digits(const Checks &found, const Checks &printed, double factor = 1) {
  for (std::size_t k = 0; k < found.size(); ++k)
    EXPECT_NEAR(factor * found[k], printed[k],
                printed[k] == 0 ? 1e-11 : 5e-4 * std::pow(10, std::floor(std::log10(std::abs(printed[k])))))
        << "column " << k;
}

// Table 2 of Okada (1985). The rows are for slip along the strike, slip up the dip, and opening.
TEST(Okada, GivesAllDigitsOfHisTableOfChecks) {
  const std::array<Dislocation::Slip, 3> slips{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  const std::array<Checks, 3> point_source{
      {{-9.447e-4, -1.023e-3, -7.420e-4, -2.286e-4, -1.425e-4, -2.051e-4, -3.007e-4, -6.259e-5, -1.693e-4},
       {-1.172e-3, -2.082e-3, -2.532e-3, -1.526e-4, -3.544e-4, 6.983e-4, -1.154e-3, 8.707e-4, -6.345e-4},
       {-3.572e-4, 3.531e-4, -2.007e-4, -1.360e-4, 5.073e-4, -6.773e-5, 6.811e-4, 7.541e-5, 8.104e-4}}};
  const std::array<Checks, 3> inclined{
      {{-8.689e-3, -4.298e-3, -2.747e-3, -1.220e-3, 2.470e-4, -8.191e-3, -5.814e-4, -5.175e-3, 2.945e-4},
       {-4.682e-3, -3.527e-2, -3.564e-2, -8.867e-3, -1.519e-4, 4.057e-3, -1.035e-2, 4.088e-3, 2.626e-3},
       {-2.660e-4, 1.056e-2, 3.214e-3, -5.655e-4, 1.993e-3, -1.066e-3, 1.230e-2, -3.730e-4, 1.040e-2}}};
  const std::array<Checks, 3> upright{{{0, 5.253e-3, 0, 0, -1.864e-2, -2.325e-3, 0, 0, 2.289e-2},
                                       {0, 0, 0, 0, 2.748e-2, 0, 0, 0, -7.166e-2},
                                       {1.223e-2, 0, -1.606e-2, -4.182e-3, 0, 0, -2.325e-3, -9.146e-3, 0}}};
  const std::array<Checks, 3> hanging{{{0, -1.303e-3, 0, 0, 2.726e-3, 7.345e-4, 0, 0, -4.422e-3},
                                       {0, 0, 0, 0, 5.157e-3, 0, 0, 0, -1.901e-2},
                                       {3.507e-3, 0, -7.740e-3, -1.770e-3, 0, 0, -7.345e-4, -1.843e-3, 0}}};
  for (std::size_t k = 0; k < 3; ++k) {
    SCOPED_TRACE(k);
    expect_digits(checks_of({3, 2, 4, 70, slips[k]}, {2, 3}, 0.01), inclined[k]);
    expect_digits(checks_of({3, 2, 4, 90, slips[k]}, {}, 0.01), upright[k]);
    expect_digits(checks_of({3, 2, 4, -90, slips[k]}, {}, 0.01), hanging[k]);
    // A small square about the point stands for the point source.
    const double half = 0.003;
    expect_digits(checks_of({2 * half, 2 * half, 4 + half * std::sin(70 * degree), 70, slips[k]},
                            {2 + half, 3 + half * std::cos(70 * degree)}, 0.05),
                  point_source[k], 1 / square(2 * half));
  }
}

struct Earthquakes : Fields, testing::Test {
  std::string faults(const std::string &rows,
                     const std::string &header = "x,y,depth,strike,dip,rake,length,width,slip") const {
    return "Bed/Earthquake/Faults=file:" + scratch.write("faults.csv", header + "\n" + rows + "\n").string();
  }
  static Field uplift(const Sets &sets) { return *Case(ParameterFile(prm(), sets)).problem.structures->bed_change; }

  const std::string timed = "x,y,depth,strike,dip,rake,length,width,slip,time,rise_time";
  const Sets basin{"Mesh/Lower corner=-1e5,-1e5", "Mesh/Upper corner=1e5,1e5", "Mesh/Cells=20,20",
                   "Bed/Elevation=-1000"};
};

TEST_F(Earthquakes, LieByTheMiddleOfTheirUpperEdgeAndDipToTheRight) {
  // Okada's inclined fault in kilometres, once along x, and once turned to the north.
  const Vec2 from_top{2000 - 1500, 3000 - 2000 * std::cos(70 * degree)};
  const double top = 4000 - 2000 * std::sin(70 * degree);
  EXPECT_NEAR(uplift({faults(fmt::format("0,0,{},90,70,0,3000,2000,1", top))})(from_top), -2.747e-3, 5e-7);
  EXPECT_NEAR(uplift({faults(fmt::format("70,80,{},0,70,90,3000,2000,1", top))})(Vec2{70, 80} + turn_left(from_top)),
              -3.564e-2, 5e-6);

  // A thrust that breaks the bed lifts its upper side by the slip's vertical part.
  const Field scarp = uplift({faults("0,0,0,0,30,90,40000,20000,2")});
  EXPECT_NEAR(scarp({1, 0}) - scarp({-1, 0}), 1, 1e-3);
  for (const double y : {-30000., -20000., 0., 20000., 30000.}) EXPECT_LT(std::abs(scarp({0, y})), 2) << y;
}

TEST_F(Earthquakes, AreTheSameOnTheGlobeAndInAProjection) {
  const double flat = uplift({faults("0,0,5000,20,15,90,80000,40000,5")})({15000, 0});
  EXPECT_GT(flat, 1);
  const std::string in_degrees = faults(
      "40,80,A,5,5,20,15,90,181,70", "Width (km),length_km,source,Depth(km),slip,Strike,Dip,Rake,Longitude,Latitude");
  const Vec2 place{-179 + 15000 / (earth_radius * degree * std::cos(70 * degree)), 70};
  EXPECT_NEAR(uplift({in_degrees, "Mesh/Coordinates=geographic"})(place) / flat, 1, 0.005);
  // The north of this map is 26 degrees from the true one there.
  const Crs::Pointer map = Crs::from_text("+proj=stere +lat_0=90 +lat_ts=70 +lon_0=155 +datum=WGS84");
  const Vec2 mapped = transformation(*Crs::from_text("EPSG:4326"), *map, {})(place);
  EXPECT_NEAR(uplift({in_degrees, "Mesh/CRS=" + map->wkt()})(mapped) / flat, 1, 0.005);
}

TEST_F(Earthquakes, SlipEvenlyFromTheirTimesAndAddToAnyOtherChange) {
  const Vec2 point{5000, 1000};
  const std::string first = "0,0,5000,0,15,90,20000,10000,2";
  const std::string second = "0,9000,5000,0,15,90,20000,10000,3";
  const double one = uplift({faults(first)})(point);
  const double other = uplift({faults(second)})(point);
  const Field both = uplift({faults(first + ",10,40\n" + second + ",20,0", timed), "Bed/Change=t/1000"});
  const Field::Sweep sweep = both.sweep_over({point});
  for (const auto &[time, expected] :
       {std::pair{5., 0.}, {15, one / 8}, {30, one / 2 + other}, {90, one + other}, {15, one / 8}}) {
    EXPECT_NEAR(both(point, time), expected + time / 1000, 1e-14) << time;
    double swept = 0;
    sweep(time, 1, 0, 1, &swept);
    EXPECT_NEAR(swept, expected + time / 1000, 1e-14) << time;
  }
}

TEST_F(Earthquakes, LiftTheSurfaceWithTheBedUnderEveryScheme) {
  for (const char *times : {",0,0", ",0.5,1"}) {
    const std::string source = faults(std::string("0,0,20000,0,15,90,80000,40000,5") + times, timed);
    const Field lift = uplift({source});
    for (const std::string &name : all_schemes) {
      const Outcome outcome = simulate(prm(), basin + Sets{source, scheme(name), "Mesh/Cells=50,50", "End time=2"});
      expect_sound(outcome.summary);
      // The crest is 1.3 m high, and a cell's mean differs a little from the value at its centre.
      EXPECT_LT(outcome.greatest([&](const auto &cell) { return std::abs(cell.elevation - lift(cell.centre, 2)); }),
                0.03)
          << name << times;
      EXPECT_GT(outcome.greatest([](const auto &cell) { return cell.elevation; }), 1) << name << times;
    }
  }
}

TEST_F(Earthquakes, GoOnAcrossAResumeOnOtherRanksAndOnAnAdaptingMesh) {
  const Sets sets =
      basin + Sets{faults("0,0,20000,0,15,90,80000,40000,5,10,150\n0,40000,20000,0,15,90,40000,40000,3,20,30", timed),
                   "Output/Gauges=g: 21000, 11000",
                   "Output/Gauge interval=20",
                   "Output/Report=false",
                   "Output/Interval=100",
                   "Checkpoint/Interval=100",
                   "End time=300"};
  for (const std::string &name : flood_schemes) {
    const Sets own = sets + Sets{scheme(name)};
    scratch.run(prm(), own, name + "_whole");
    scratch.run(prm(), own + Sets{"End time=100"}, name);
    ASSERT_EQ(scratch.shoal(prm().string() + " --resume --output " + name, own, 2).status, 0);
    Columns resumed = read_columns(scratch / name / "gauges.csv");
    for (const auto &[column, values] : read_columns(scratch / (name + "_whole") / "gauges.csv"))
      EXPECT_NEAR(values.back(), resumed[column].back(), 1e-9) << name << " " << column;
  }
  const auto crest = [&](const Sets &mesh) {
    return simulate(prm(), sets + mesh + Sets{scheme("godunov")}).greatest([](const auto &cell) {
      return cell.elevation;
    });
  };
  EXPECT_NEAR(crest({"Adaptivity/Levels=1"}) / crest({"Mesh/Refinements=1"}), 1, 0.05);
}

TEST_F(Earthquakes, BadTablesAreRefusedByLineAndRemedy) {
  const auto refused = [&](const std::string &source) { return test::refusal(prm(), basin + Sets{source}); };
  EXPECT_THAT(refused(faults("0,0,5000,0,15,90,20000,10000,2\n0,0,5000,0,105,90,20000,10000,2")),
              AllOf(HasSubstr("faults.csv:3"), HasSubstr("from 0 to 90")));
  EXPECT_THAT(refused(faults("0,0,-5000,0,15,90,20000,10000,2")), HasSubstr("0 or above"));
  EXPECT_THAT(refused(faults("0,0,5,0,15,90,100,50,2")), HasSubstr("length [km]"));
  EXPECT_THAT(refused(faults("9e6,0,5000,0,15,90,20000,10000,2")), HasSubstr("far from the mesh"));
  EXPECT_THAT(refused(faults("0,0,5000,0,15,20000,10000,2", "x,y,depth,strike,dip,length,width,slip")),
              HasSubstr("rake"));
  EXPECT_THAT(refused(faults("0,0,5000,0,15,90,20000,10000,2,1,1", replaced(timed, "rise_time", "rising time"))),
              HasSubstr("'rise_time'"));
}

using GeoClawGrids = Earthquakes;

TEST_F(GeoClawGrids, TopographyOfBothTypesIsAField) {
  const std::string header = "3 ncols\n2 nrows\n1.0e1 xlower\n20 ylower\n2 cellsize\n-9999 nodata_value\n";
  for (const std::string &text :
       {header + "1 2 3\n4 5 6\n", header + "1\n2\n3\n4\n5\n6\n",
        std::string("3 mx\n2 my\n9 xllcorner\n19 yllcorner\n2 2 dx dy\n99 # none\n1 2 3\n4 5 6\n"),
        std::string("ncols 3\nnrows 2\nxlower 10\nylower 20\ncellsize 2\nnodata_value 99\n1 2 3\n4 5 6\n")}) {
    scratch.write("topo.txt", text);
    const Field bed = file("topo.txt", as_bed());
    EXPECT_EQ(bed({10, 20}), 4) << text;
    EXPECT_EQ(bed({13, 22}), 2.5) << text;
  }
  scratch.write("torn.tt3", header + "1 2 3\n4 5\n");
  EXPECT_THAT(error_of([&] { file("torn.tt3"); }), AllOf(HasSubstr("torn.tt3:8"), HasSubstr("cut short")));
}

TEST_F(GeoClawGrids, AMovingBedIsZeroBeforeAndBeyondItsGridsAndThenStays) {
  const auto change = [&](const std::string &records, const std::string &values) {
    return "Bed/Change=file:" +
           scratch
               .write("a.tt3",
                      "2 mx\n2 my\n" + records + " mt\n0 xlower\n0 ylower\n1 t0\n1e4 dx\n2e4 dy\n4 dt\n" + values)
               .string();
  };
  const Field rising = uplift({change("2", "1 1\n0 0\n3 3\n2 2\n"), "End time=100"});
  EXPECT_EQ(rising({0, 2e4}, 0.5), 0);
  EXPECT_EQ(rising({0, 2e4}, 3), 2);
  EXPECT_EQ(rising({0, 1e4}, 100), 2.5);
  EXPECT_EQ(rising({-9e4, 0}, 100), 0);
  const Outcome lifted = simulate(prm(), basin + Sets{change("1", "1 1\n1 1\n"), "End time=2", scheme("godunov")});
  EXPECT_NEAR(lifted.greatest([](const auto &cell) { return cell.bed(); }), -999, 1e-9);
  EXPECT_THAT(test::refusal(prm(), basin + Sets{change("1", "1 1\n1 1\n2 2\n")}), HasSubstr("Correct mx, my and mt"));
}

} // namespace
} // namespace shoal::test
