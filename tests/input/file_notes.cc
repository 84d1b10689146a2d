#include "input/fields.h"

namespace shoal::test {
namespace {

const std::string two_classes = "ncols 4\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 10\n11 11 82 82\n11 11 82 82\n";

std::string square(const std::string &properties) {
  return R"({"type":"FeatureCollection","features":[{"type":"Feature","properties":{)" + properties +
         R"(},"geometry":{"type":"Polygon","coordinates":[[[500,500],[900,500],[900,900],[500,900],[500,500]]]}}]})";
}

TEST(FileNotes, OverrideTheUnitAndTheDirectionAndBindTighterThanElse) {
  const Fields fields;
  fields.scratch.write("soundings with gaps.csv", "x,y,z [m]\n0,0,10\n10,0,10\n0,10,10\n");
  const Field bed = fields.file("soundings with gaps.csv[z] with unit = ft, positive = down else 7", as_bed());
  EXPECT_NEAR(bed({1, 1}), -3.048, 1e-12);
  EXPECT_EQ(bed({9, 9}), 7);
  for (const auto &[notes, message] : {std::pair{" with nerest", "Did you mean 'nearest'"},
                                       {" with unit = m, positive = sideways", "down or up"},
                                       {" with unit", "needs a value"},
                                       {" with zone = Mars/Olympus", "not known"}})
    EXPECT_THAT(error_of([&, text = notes] { fields.file(std::string("soundings with gaps.csv") + text); }),
                HasSubstr(message));
}

TEST(FileNotes, ComeBackFromTheParametersInForce) {
  const Scratch scratch;
  scratch.write("cover.asc", two_classes);
  scratch.write("beds, by class.csv", "class,bed [cm]\n11,-100\n82,-300\n");
  const Path file = scratch.write(
      "case.prm", "set End time = 0.1\nsubsection Mesh\nset Upper corner = 40, 20\nset Cells = 8, 2\nend\n"
                  "subsection Scheme\nset Name = godunov\nend\nsubsection Boundaries\nset Default = wall\nend\n"
                  "subsection Bed\nset Elevation = file:cover.asc with classes = beds, by class.csv\nend\n");
  EXPECT_NEAR(scratch.run(file).volume.initial, 1600, 1e-9);
  EXPECT_NEAR(simulate(scratch / "output/parameters.prm").summary.volume.initial, 1600, 1e-9);
}

TEST(Classes, AreNotBlended) {
  const Fields fields;
  const Path cover = fields.scratch.write("cover.asc", two_classes);
  fields.shell("gdal_translate -q -ot Byte -of VRT cover.asc plain.vrt && sed 's|<[A-Za-z]*Source>|"
               "<ColorTable><Entry c1=\"0\" c2=\"0\" c3=\"0\" c4=\"255\"/></ColorTable>&|' plain.vrt > coloured.vrt");
  EXPECT_NEAR(fields.file("plain.vrt")({19, 10}), 11 + 0.4 * 71, 1e-9);
  EXPECT_EQ(fields.file("coloured.vrt")({19, 10}), 11);
  EXPECT_EQ(fields.file("cover.asc with nearest")({21, 10}), 82);
  EXPECT_NEAR(fields.file("coloured.vrt with linear")({19, 10}), 11 + 0.4 * 71, 1e-9);
  const auto volume = [&](const std::string &bed) {
    return simulate(prm(),
                    {scheme("godunov"), "End time=0.01", "Mesh/Upper corner=40,20", "Mesh/Cells=20,1",
                     "Initial condition/Elevation=0", "Fields/cover=file:" + cover.string(), "Bed/Elevation=" + bed})
        .summary.volume.initial;
  };
  EXPECT_NEAR(volume("if(21 <= cover <= 81, -5, -1)"), 800, 1e-9);
  EXPECT_NEAR(volume("if((cover) == 11 or (cover) == 82, -1, -5)"), 800, 1e-9);
  // A sum shows that the numbers are amounts.
  EXPECT_GT(volume("if(21 <= cover <= 81, -5, -1) + 0 * cover"), 1000);
}

TEST(Classes, OfALayersWordsGoByATable) {
  const Fields fields;
  fields.scratch.write("use.geojson", square(R"("use":"Mixed forest")"));
  const std::string table =
      fields.scratch.write("n.csv", "land use;description;n\nwater;open;1\nmixed forest;trees;0,12\n").string();
  EXPECT_EQ(fields.file("use.geojson with classes = " + table, in("s/m^(1/3)"))({600, 600}), 0.12);
  fields.scratch.write("use.geojson", square(R"("use":"marsh")"));
  EXPECT_THAT(error_of([&] { fields.file("use.geojson with classes = " + table); }), HasSubstr("'marsh'"));
}

TEST(Classes, AreNoFrictionWithoutTheirTable) {
  const Fields fields;
  fields.scratch.write("cover.asc", two_classes);
  const FieldContext manning = in("s/m^(1/3)");
  EXPECT_THAT(error_of([&] { fields.file("cover.asc", manning); }), HasSubstr("with classes"));
  const Path table = fields.scratch.write(
      "n.csv",
      "NLCD,description,N,impervious\n11,Open water,0.023,0\n82,Cultivated crops,0.035,1\n99,Not known,-999,0\n");
  EXPECT_EQ(fields.file("cover.asc with classes = " + table.string() + "[N]", manning)({35, 5}), 0.035);
}

TEST(NoGuess, PolygonsGiveAQuantityTheirOnlyNumber) {
  const Fields fields;
  fields.scratch.write("a.geojson", square(R"("id":4,"kind":"park","manning":0.04)"));
  EXPECT_EQ(fields.file("a.geojson else 0.02", in("s/m^(1/3)"))({600, 600}), 0.04);
  EXPECT_EQ(fields.file("a.geojson", in(""))({600, 600}), 1);
  for (const char *properties : {"", R"("n":0.04,"height":3)", R"("gridcode":3)"}) {
    fields.scratch.write("b.geojson", square(properties));
    EXPECT_THAT(error_of([&] { fields.file("b.geojson else -5", as_bed()); }), HasSubstr("attribute"));
  }
}

TEST(NoGuess, ADepthCountsDownInEveryFormat) {
  const Fields fields;
  EXPECT_EQ(fields.table("x,y,water_depth_m\n0,0,10\n9,0,10\n0,9,-2\n", as_bed())({0, 0}), -10);
  EXPECT_EQ(fields.table("x,y,depth\n0,0,-10\n9,0,-10\n0,9,-2\n", as_bed())({0, 0}), -10);
  EXPECT_THAT(fields.refusal("x,y,depth\n0,0,-10\n9,0,-10\n0,9,2\n", as_bed()), HasSubstr("with positive"));
  EXPECT_EQ(fields.netcdf(
                "dimensions: x=2; y=2; variables: double x(x), y(y), Depth(y,x); data: x=0,9; y=0,9; Depth=4,4,4,4;",
                as_bed())({1, 1}),
            -4);
  fields.scratch.write("a.geojson", square(R"("DEPTH":6)"));
  EXPECT_EQ(fields.file("a.geojson", as_bed())({600, 600}), -6);
}

TEST(NoGuess, TheVerticalAxisGivesHeightsTheirUnitAndDirection) {
  const Fields fields;
  fields.scratch.write("a.asc", two_classes);
  fields.scratch.write("a.csv", "x,y,z\n0,0,11\n9,0,11\n0,9,11\n");
  // NAVD88 heights in US survey feet, and depths below mean lower low water in metres.
  for (const auto &[system, height] : {std::pair{"EPSG:26918+6360", 11 * 1200. / 3937}, {"EPSG:26918+5866", -11}}) {
    fields.scratch.write("a.prj", system);
    fields.shell(fmt::format("gdal_translate -q -a_srs {} a.asc b.tif", system));
    for (const char *name : {"a.asc", "a.csv", "b.tif"})
      EXPECT_NEAR(fields.file(name, as_bed())({1, 1}), height, 1e-6) << name << system;
  }
}

TEST(NoGuess, WhatIsInDoubtIsRefusedWithTheLineThatSettlesIt) {
  const Scratch scratch;
  const std::string mesh =
      scratch.write("sea.14", "sea\n1 3\n1 -72.5 40.5 9\n2 -72.4 40.5 9\n3 -72.5 40.6 9\n1 3 1 2 3\n0\n0\n0\n0\n")
          .string();
  const std::vector<std::tuple<Sets, std::string, Sets>> cases{
      {{"Physics/Friction coefficient=0.03"}, "set Friction law", {"Physics/Friction law=manning"}},
      {{"Physics/Infiltration/Rate=1e-6"}, "set Model", {"Physics/Infiltration/Model=constant"}},
      {{"Physics/Infiltration/Model=constant", "Physics/Infiltration/Rate=10"},
       "3.6e6",
       {"Physics/Infiltration/Rate=10/3.6e6"}},
      {{"Physics/Atmospheric pressure=1000"}, "in Pa", {"Physics/Atmospheric pressure=100000"}},
      {{"Mesh/File=" + mesh}, "set Coordinates", {"Mesh/Coordinates=geographic"}},
      {{"Mesh/CRS=EPSG:3857", "Mesh/Lower corner=1e6,8e6", "Mesh/Upper corner=1.001e6,8.001e6"},
       "EPSG:32632",
       {"Mesh/CRS=EPSG:3395", "Mesh/Lower corner=1e6,9e5", "Mesh/Upper corner=1.001e6,9.01e5"}},
      {{"Start date=2024-03-01", "Boundaries/left/Type=tide", "Boundaries/left/2MK5/Period=1 h",
        "Boundaries/left/2MK5/Amplitude=0.1"},
       "Equilibrium argument",
       {"Boundaries/left/2MK5/Equilibrium argument=0"}},
      {{"End time=1e30"}, "'End time'", {"End time=1"}},
      {{"Scheme/Time step=1e-30"}, "'Scheme/Time step'", {"Scheme/Time step=auto"}},
      {{"End time=1000", "Scheme/Time step=100"}, "limit", {"Scheme/Time step=1e-3"}}};
  const Path file = scratch.write("case.prm", clean_case);
  for (const auto &[sets, message, remedy] : cases) {
    EXPECT_THAT(refusal(file, sets), HasSubstr(message)) << sets[0];
    EXPECT_EQ(refusal(file, sets + remedy), "") << sets[0];
  }
}

TEST(NoGuess, APressureWithoutAUnitIsInHectopascalsIfNoAirHasItInPascals) {
  const Fields fields;
  FieldContext air = in("Pa", 60);
  air.meaning = FieldContext::Meaning::air_pressure;
  EXPECT_EQ(fields.table("t,p\n0,1000\n60,990\n", air)({}, 30), 99500);
  EXPECT_EQ(fields.table("t,p\n0,100000\n60,99000\n", air)({}, 30), 99500);
}

TEST(NoGuess, StricklersUnitIsNotMannings) {
  const Fields fields;
  for (const char *unit : {"s/m^(1/3)", "s m-1/3", "s.m^-0.333", "sec/m1/3"})
    EXPECT_EQ(fields.table(fmt::format("x,n [{}]\n0,0.03\n1,0.03\n", unit), in("s/m^(1/3)"))({}), 0.03) << unit;
  for (const char *unit : {"m^(1/3)/s", "m1/3 s-1", "m^(1/2)/s"})
    EXPECT_THAT(fields.refusal(fmt::format("x,k [{}]\n0,40\n1,40\n", unit), in("s/m^(1/3)")), HasSubstr(unit));
}

} // namespace
} // namespace shoal::test
