#include "adcirc/decks.h"
#include "physics/weather/air.h"

namespace shoal::test {
namespace {

class DeckWeather : public Decks {
protected:
  Sky sky() const {
    EXPECT_EQ(refusal(imported()), "");
    return Sky({}, scratch / "case/case.prm");
  }
  /// Records at the twelve nodes: `first` in the first, and one more in each of the next.
  void write_nodal(int records, double first, double unit = 1) const {
    std::string text;
    for (int k = 0; k < records; ++k)
      for (int node = 1; node <= 12; ++node)
        text += fmt::format("{} {} {} {}\n", node, unit * (first + k), -0.1 * unit * node, 10 + 0.01 * node);
    scratch.write("deck/fort.22", text);
  }
  void write_netcdf(const std::string &name, const std::string &body) const {
    scratch.write("data.cdl", "netcdf data {" + body + "}");
    ASSERT_EQ(scratch.shell("ncgen -k netCDF-4 -o deck/" + name + " data.cdl").status, 0);
  }

  const Vec2 node_5{100, 100}, place{-59.9, 25.1};
};

TEST_F(DeckWeather, Types1And2GiveTheStressAtTheNodes) {
  add_weather(2, "21600");
  write_nodal(3, 0, 1e-4);
  EXPECT_LT(norm(sky().the_case.problem.wind_stress(node_5, 32400) - Vec2{1.5e-4, -0.5e-4}), 1e-11);
  EXPECT_NEAR(sky().at(node_5, 0).pressure, 9810 * 10.05, 1e-6);
  change("! REFTIM\n21600", "! REFTIM");
  set("NWS", "1");
  set("DTDP", "10000");
  write_nodal(4, 1, 1e-4);
  EXPECT_NEAR(sky().the_case.problem.wind_stress(node_5, 25000).x, 2.5e-4, 1e-11);
}

TEST_F(DeckWeather, Type5GivesTheWindAtTheNodesWithItsNamelist) {
  add_weather(5, "21600");
  write_nodal(3, 30);
  append("&metControl WindDragLimit=2.5d-3, rhoAir = 1.15 \\\n");
  expect_air(sky().at(node_5, 32400), {31.5, -0.5}, 9810 * 10.05, 1e-6);
  EXPECT_NEAR(sky().the_case.problem.wind_stress(node_5, 0).x, 1.15e-3 * 0.0025 * 30 * std::hypot(30, 0.5), 1e-9);
  write_nodal(2, 30);
  EXPECT_THAT(objection(), AllOf(HasSubstr("fort.22:24"), HasSubstr("to the end of the run")));
}

TEST_F(DeckWeather, Type3FindsItsRecordsByTheirDates) {
  add_weather(3, "99 12 31 18 0 0\n2 2 100 0 100 500 43200");
  scratch.write("deck/fort.22", "99123100\n9 9\n9 9\n9 9\n9 9\n99123112\n0 0\n0 0\n0 0\n0 0\n"
                                "00010100\n10 10\n20 20\n270 270\n0 0\n00010112\n0 0\n0 0\n0 0\n0 0\n");
  expect_air(sky().at(node_5, 21600), {10, 0}, 101325, 1e-6);
  expect_air(sky().at({100, 0}, 0), {0, -10}, 101325, 1e-6);
}

TEST_F(DeckWeather, Type6StartsInTheNorthWest) {
  add_weather(6, "2 2 100 0 100 500 43200");
  scratch.write("deck/fort.22", join(Sets(2, "0 1 100000\n10 1 100500\n0 2 99000\n0 2 99000\n"), ""));
  expect_air(sky().at(node_5, 100), {2, 1}, 100100, 1e-6);
}

TEST_F(DeckWeather, Types8And20AreVortices) {
  make_geographic();
  add_weather(8, "2030 9 10 6 1 0.8 1");
  set("NCOR", "1");
  scratch.write("deck/fort.22",
                "AL, 01, 2030091000, , BEST, 0, 240N, 600W, 90, 960, HU, 34, NEQ, 99, 90, 70, 80, 1010, 200, 20\n"
                "AL, 01, 2030091006, , BEST, 0, 247N, 603W, 95, 955, HU, 34, NEQ, 99, 90, 70, 80, 1010, 200, 20\n"
                "AL, 01, 2030091018, , BEST, 0, 260N, 605W, 99, 950, HU, 34, NEQ, 99, 90, 70, 80, 1010, 200, 20\n");
  append("&nws08Control BCalc='exact' useInflow=T /\n");
  const Sets own = open_sea + Sets{"Physics/Storm/Track=file:" + (deck / "fort.22").string(),
                                   "Physics/Air density=1.293", "Physics/Reference pressure=101300"};
  const Air holland = Sky(own + Sets{"Physics/Storm/Boundary layer factor=0.8", "Physics/Storm/holland/Inflow=true",
                                     "Physics/Storm/holland/Peakedness=exact"})
                          .at(place, 21600);
  EXPECT_GT(norm(holland.wind), 1);
  expect_air(sky().at(place, 0), holland.wind, holland.pressure);
  set("NWS", "20");
  const Air gahm = Sky(own + Sets{"Physics/Storm/Model=gahm"}).at(place, 21600);
  expect_air(sky().at(place, 0), gahm.wind, gahm.pressure);
}

TEST_F(DeckWeather, Type12TakesItsRecordsInTurn) {
  make_geographic();
  add_weather(12, "3600");
  std::array<std::string, 2> texts{"title\n", "title\n"};
  for (const int hour : {0, 6, 12}) {
    texts[0] += oceanweather_record({-61, 24}, 1, hour, {[](Vec2) { return 990; }});
    texts[1] += oceanweather_record({-61, 24}, 1, hour, {[&](Vec2) { return 10 + hour; }, [](Vec2) { return 0; }});
  }
  scratch.write("deck/fort.221", texts[0]);
  scratch.write("deck/fort.222", texts[1]);
  scratch.write("deck/fort.22", "1\n2\n1.5\n");
  expect_air(sky().at(place, 3600), {}, 101300);
  expect_air(sky().at(place, 3 * 3600), {24, 0}, 99000);
  expect_air(sky().at(place, 6 * 3600), {}, 101300);
  scratch.write("deck/my wind", texts[1]);
  scratch.write("deck/fort.22", "-1\n-2\n1\nfort.221 'my wind'\n");
  expect_air(sky().at(place, 0), {22, 0}, 99000);
}

TEST_F(DeckWeather, Type13IsDatedByItsNamelist) {
  make_geographic();
  add_weather(13, "1800");
  write_netcdf("fort.22.nc",
               R"(:group_order="Main"; group: Main { dimensions: time=2; yi=2; xi=2; variables: int time(time);
      time:units="minutes since 2030-09-10T00:00:00"; float lon(yi,xi), lat(yi,xi), U10(time,yi,xi), V10(time,yi,xi), PSFC(time,yi,xi);
      data: time=0,1440; lon=-61,-59,-61,-59; lat=24,24,26,26; U10=0,0,0,0,24,24,24,24; V10=0,0,0,0,0,0,0,0;
      PSFC=990,990,990,990,990,990,990,990; })");
  EXPECT_THAT(objection(), HasSubstr("NWS13ColdStartString"));
  append("&owiWindNetcdf NWS13ColdStartString='20300910.060000', NWS13WindMultiplier=2 /\n");
  expect_air(sky().at(place, 3600), {14, 0}, 99000);
}

TEST_F(DeckWeather, Type14FindsItsFirstRecordByTheBaseDate) {
  make_geographic();
  add_weather(14, "43200");
  change("1e-10 25\n", "1e-10 25\n" + join(Sets(9, "text\n"), "") + "2030-09-10 12:00:00 UTC\n");
  for (const char *name : {"fort.221.nc", "fort.222.nc"})
    write_netcdf(name,
                 R"(dimensions: n=3; j=2; i=2; c=13; variables: double n(n), a(i), b(j), p(n,j,i), u(n,j,i), v(n,j,i);
        char when(n,c); data: n=0,43200,86400; when="2030-09-10_00","2030-09-10_12","2030-09-11_00"; a=299,301; b=26,24;
        u=1,1,1,1,2,2,2,2,3,3,3,3; v=0,0,0,0,0,0,0,0,0,0,0,0; p=990,990,990,990,990,990,990,990,990,990,990,990;)");
  for (const auto &[timing, wind] :
       {std::pair{"refdate\n2030-09-10T00:00:00", 2.5}, {"when\n%Y-%m-%d_%H", 2.5}, {"n\nnone", 1.5}}) {
    scratch.write("deck/fort.22", fmt::format("n\n{}\ni\na\nj\nb\npHPa\nu\nv\n", timing));
    expect_air(sky().at(place, 21600), {wind, 0}, 99000);
  }
}

} // namespace
} // namespace shoal::test
