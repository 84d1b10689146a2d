#include "support.h"

#include <shoal/adcirc/deck.h>
#include <shoal/base/text.h>
#include <shoal/input/dates.h>
#include <shoal/input/table.h>
#include <shoal/transport/stored_records.h>

#include <random>

namespace shoal::test {
namespace {

using testing::AllOf;

std::string utf16(const std::string &ascii) {
  std::string result = "\xff\xfe";
  for (const char letter : ascii) result += {letter, '\0'};
  return result;
}

const std::string clean_case = "set End time = 0.5\nsubsection Initial condition\n  set Elevation = 1 + x / "
                               "10\nend\nsubsection Boundaries\n  set Default = wall\nend\n";

TEST(ParameterFiles, GiveTheSameResultHoweverTheyAreSaved) {
  const Scratch scratch;
  const double expected = simulate(scratch.write("clean.prm", clean_case)).cells[0].elevation;
  for (const std::string &text :
       {"\xef\xbb\xbf" + clean_case, replaced(clean_case, "\n", "\r\n"), replaced(clean_case, " ", "\t"),
        utf16(clean_case), lower_case(clean_case), "# caf\xe9\n" + clean_case, replaced(clean_case, "0.5", "5.D-1 s")})
    EXPECT_EQ(simulate(scratch.write("saved.prm", text)).cells[0].elevation, expected) << text;
}

TEST(ParameterFiles, ErrorsNameTheLineAndTheRemedy) {
  const Scratch scratch;
  const std::vector<std::array<std::string, 3>> faults{
      {"set End tim = 3", ":8:", "Did you mean 'End time'"},
      {"set End time = 3", ":8:", "twice"},
      {"subsection Physics\nset Gravity = -1\nend", ":9:", "above 0"},
      {"subsection Bed\nset Elevation = sin(x\nend", ":9:", "parenthes"},
      {"subsection Bed\nset Elevation = log(x - 0.5)\nend", ":9:", "logarithm"},
      {"subsection Scheme\nset Name = godunow\nend", ":9:", "Did you mean 'godunov'"},
      {"subsection Boundaries\nsubsection lefft\nset Type = wall\nend\nend", ":9:", "Did you mean 'left'"},
      {"subsection Output\nset Gauges = a: 5, 5\nend", ":9:", "not on the mesh"},
      {"subsection Mesh\nset Cells = 1e6, 1e6\nend", ":9:", "limit"},
      {"subsection Mesh", ":8:", "never closed"},
      {"include case.prm", ":8:", "nested"},
      {"subsection Bed\nset Elevation = 5\nend", ":9:", "sign"}};
  for (const auto &[addition, line, remedy] : faults)
    EXPECT_THAT(refusal(scratch.write("case.prm", clean_case + addition + "\n")),
                AllOf(HasSubstr("case.prm" + line), HasSubstr(remedy)));
  EXPECT_THAT(refusal(prm(), {"Boundaries/Default="}), HasSubstr("left, right, bottom, top"));
}

TEST(ParameterFiles, ConstantsMayCallFunctionsOfSeveralArguments) {
  EXPECT_EQ(
      Case(ParameterFile(prm(), {"Constants=a=max(1, 2), b=if(a >= 2, 5, 6)"})).parameters.context.constants.at("b"),
      5);
}

Field field_of(const Path &path, const std::string &column = "", double end_time = 0) {
  return Field::parse("file:" + path.string() + column, {path.string()}, "field",
                      {{}, to_date("2024-03-01"), end_time});
}

TEST(Tables, GiveTheSameValuesHoweverTheyAreSaved) {
  const Scratch scratch;
  for (const std::string &text :
       Sets{"t,level\n0,1.5\n3600,2.5\n", "Harbour gauge\n\nTime;Level\r\n0;1,5\r\n\r\n3600;2,5\r\n",
            utf16("T\tlevel\n0\t1.5D0\n3.6D3\t2.5\n"), "\xef\xbb\xbf\"t\",\"level\"\n\"0\",\"1.5\"\n\"3600\",\"2.5\"",
            "time [h],level (m)\n0,1.5\n1,2.5\n", "level,t\n1.5,0\n2.5,3600\n",
            "t,level\n2024-03-01 00:00,1.5\n2024-03-01T02:00+01:00,2.5\n"})
    EXPECT_DOUBLE_EQ(field_of(scratch.write("table.csv", text), "[level]", 3600)({}, 900), 1.75) << text;
}

TEST(Fields, InterpolateProfilesPointsAndRasters) {
  const Scratch scratch;
  EXPECT_DOUBLE_EQ(field_of(scratch.write("profile.csv", "x,z\n0,0\n4,8\n"))({1, 99}), 2);
  EXPECT_NEAR(field_of(scratch.write("points.csv", "x,y,z\n0,0,0\n4,0,4\n0,4,8\n4,4,12\n"))({1, 2}), 5, 1e-12);
  const Path raster = scratch.write("bed.asc", "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 2\n7 9\n3 5\n");
  ASSERT_EQ(scratch.shell("gdal_translate bed.asc bed.tif && gdal_translate -of netCDF bed.asc bed.nc").status, 0);
  for (const Path &path : {raster, scratch / "bed.tif", scratch / "bed.nc"})
    EXPECT_NEAR(field_of(path)({1.5, 2}), 5.5, 1e-12) << path;
}

TEST(Fields, ThatDoNotCoverTheRunSayWhere) {
  const Scratch scratch;
  const auto with = [&](const std::string &name, const std::string &text) {
    return refusal(prm(), {"Bed/Elevation=-1", "Physics/Rainfall=file:" + scratch.write(name, text).string()});
  };
  EXPECT_THAT(with("a.csv", "t,r\n0,1\n0.5,1\n"), HasSubstr("a.csv:3"));
  EXPECT_THAT(with("f.csv", "t,r\n0,1\n#REF!,7\n1,1\n"), HasSubstr("f.csv:3"));
  EXPECT_THAT(with("b.csv", "t,r\n0,1\n2,1\n1,1\n"), HasSubstr("b.csv:4"));
  EXPECT_THAT(with("c.asc", "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 0.5\nnodata_value -9\n1 1\n1 -9\n"),
              HasSubstr("no data"));
  EXPECT_THAT(with("d.asc", "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 0.2\n1 1\n1 1\n"),
              HasSubstr("does not cover the mesh at (0.5, 0)"));
  EXPECT_THAT(with("e.asc", "ncols 20000\nnrows 20000\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 1\n"),
              HasSubstr("e.asc"));
}

TEST(Fields, GriddedWeatherDrivesASurge) {
  const Scratch scratch;
  scratch.write("weather.cdl", R"(netcdf weather { dimensions: time = 2; lat = 2; lon = 2;
variables: double time(time); time:units = "hours since 2024-02-29 23:00:00"; double lat(lat); lat:units = "degrees_north";
double lon(lon); lon:units = "degrees_east"; short u10(time, lat, lon); u10:scale_factor = 0.01; float msl(time, lat, lon);
data: time = 0, 12; lat = 1, -1; lon = 359, 360; u10 = 2000, 2000, 2000, 2000, 2000, 2000, 2000, 2000;
msl = 102000, 100000, 102000, 100000, 102000, 100000, 102000, 100000; })");
  ASSERT_EQ(scratch.shell("ncgen -o weather.nc weather.cdl").status, 0);
  const std::string file = "file:" + (scratch / "weather.nc").string();
  const Outcome surge =
      simulate(prm(), {"Start date=2024-03-01", "End time=4 h", "Mesh/Coordinates=geographic",
                       "Mesh/Lower corner=-0.6,0", "Mesh/Upper corner=-0.5,0.05", "Bed/Elevation=-20",
                       "Physics/Friction law=linear", "Physics/Friction coefficient=0.005",
                       "Physics/Wind velocity x=" + file + "[u10]", "Physics/Atmospheric pressure=" + file + "[msl]"});
  const double per_degree = (2000 + 1.225 * 400 * 2.09e-3 / 20 * Metric::earth_radius * degree) / 9810;
  EXPECT_LT(
      surge.greatest([&](const auto &cell) { return std::abs(cell.elevation - per_degree * (cell.centre.x + 0.55)); }),
      3e-4);
}

TEST(Tides, FollowTheSunAndTheMoon) {
  // At the eclipse of 8 April 2024, 18:17 UTC, both stood over 94 W, so both tides peaked there.
  const FieldContext eclipse{{}, to_date("2024-04-08 18:17")};
  for (const char *name : {"M2", "S2"})
    EXPECT_NEAR(std::remainder(named_constituent(name, eclipse)->argument / degree - 2 * 94.2, 360), 0, 8) << name;
  // Early in 2025 the moon's orbit was at its steepest.
  EXPECT_NEAR(named_constituent("M2", {{}, to_date("2025-01-29")})->nodal_factor, 0.963, 0.002);
  EXPECT_NEAR(named_constituent("O1", {{}, to_date("2025-01-29")})->nodal_factor, 1.183, 0.003);
  EXPECT_NEAR(named_constituent("M2", {})->frequency, 1.40518902509e-4, 1e-12);
}

const std::string fort14 = "two squares\n4 6\n1 0 0 5\n2 1 0 5\n3 2 0 5\n4 0 1 3\n5 1 1 3\n6 2 1 3\n1 3 1 2 5\n2 3 1 5 "
                           "4\n3 3 2 3 6\n4 3 2 6 5\n1\n2\n2\n1\n4\n1\n6\n6 0\n1\n2\n3\n6\n5\n4\n";
const std::string sms = "MESH2D\nE4Q 1 1 2 5 4 1\nE3T 2 2 3 6 1\nE3T 3 2 6 5 1\nND 1 0 0 -5\nND 2 1 0 -5\nND 3 2 0 "
                        "-5\nND 4 0 1 -3\nND 5 1 1 -3\nND 6 2 1 -3\nNS 1 -4\n";

TEST(Meshes, AreTakenAsPeopleHaveThem) {
  const Scratch scratch;
  const std::string untidy = "\r\n3 7\r\n0 0 0 5\r\n20,1,0,5.D0\r\n99 7 7 0\r\n3 2 0 5\r\n4 0 1 3\r\n5 1 1 3\r\n6 2 1 "
                             "3 ! note\r\n1 4 0 4 5 20\r\n3 3 20 6 3\r\n4 3 20 6 5";
  for (const Path &path :
       {scratch.write("fort.14", fort14), scratch.write("untidy.gr3", untidy), scratch.write("mixed.2dm", sms)})
    for (const std::string shape : {"auto", "quadrilateral"}) {
      const Summary summary = simulate(prm(), {"Mesh/File=" + path.string(), "Mesh/Cell shape=" + shape}).summary;
      EXPECT_NEAR(summary.volume.final, 8, 1e-13) << path;
      EXPECT_EQ(summary.cells, shape == "auto" ? 4 : 12) << path;
    }
  EXPECT_THAT(refusal(prm(), {"Mesh/File=" + scratch.write("torn.14", fort14.substr(0, 90)).string()}),
              HasSubstr("torn.14:"));
  EXPECT_THAT(refusal(prm(), {"Mesh/File=" + scratch.write("huge.14", "t\n2000000000 2000000000\n").string()}),
              HasSubstr("huge.14:2"));
}

TEST(Meshes, FromGmshKeepTheirNamesAndRefineOntoCircles) {
  const Scratch scratch;
  scratch.write("pond.geo", "SetFactory(\"OpenCASCADE\"); Disk(1) = {0, 0, 0, 1}; Mesh.MeshSizeMax = 0.4; Physical "
                            "Curve(\"the shore\") = {1}; Physical Surface(\"pond\") = {1};\n");
  ASSERT_EQ(scratch
                .shell("gmsh -2 pond.geo -o text.msh && gmsh -2 -bin pond.geo -o binary.msh && gmsh -2 -format msh22 "
                       "pond.geo -o old.msh")
                .status,
            0);
  for (const char *name : {"text.msh", "binary.msh", "old.msh", "pond.geo"}) {
    const Summary summary =
        simulate(prm(), {"Mesh/File=" + (scratch / name).string(), "Mesh/Circles=0,0,1", "Mesh/Refinements=3",
                         "End time=0.01", "Bed/Elevation=-1", "Boundaries/Default=", "Boundaries/the shore/Type=wall"})
            .summary;
    EXPECT_NEAR(summary.volume.initial, pi, 2e-3) << name;
  }
}

TEST(Readers, AnswerDamagedFilesWithAnInputErrorOrAResult) {
  const Scratch scratch;
  using Reader = std::function<void(const Path &)>;
  const Reader as_mesh = [](const Path &path) { refusal(prm(), {"Mesh/File=" + path.string()}); };
  const Reader as_field = [](const Path &path) { field_of(path, "", 1).checked({1, 1}, 0.5); };
  const MeshFile mesh = read_mesh(scratch.write("mesh.14", fort14), {});
  const std::vector<std::tuple<std::string, std::string, Reader>> samples{
      {"a.14", fort14, as_mesh},
      {"a.2dm", sms, as_mesh},
      {"a.prm", clean_case + "subsection Output\nset Gauges = a: 0.5, 0.5\nend\n",
       [](const Path &path) { refusal(path); }},
      {"a.csv", "t;v\n0;1,5\n2;\"2,5\"\n", as_field},
      {"b.csv", "x,y,z\n0,0,0\n4,0,4\n0,4,8\n", as_field},
      {"a.asc", "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 2\n7 9\n3 5\n", as_field},
      {"fort.63", "title\n2 6 1 1 1\n1 1 2 -99999\n1 0.5\n6 0.25\n2 2\n1 1\n2 1\n3 1\n4 1\n5 1\n6 1\n",
       [&](const Path &path) {
         for (StoredRecords records(path, {}, mesh, {"zeta"}); records.next();) {
         }
       }},
      {"fort.15", read_text(Path(SHOAL_SOURCE_DIR) / "tests/data/deck/fort.15"),
       [](const Path &path) { AdcircDeck(path.parent_path()); }}};
  for (const char *name : {"fort.13", "fort.14", "fort.20"})
    std::filesystem::copy(Path(SHOAL_SOURCE_DIR) / "tests/data/deck" / name, scratch / name);
  const Sets tokens{"",  "-1", "0", "1e99", "99999999999",        "nan", "\n",  "\"",
                    ";", ",",  " ", "\xff", std::string(1, '\0'), "(",   "end", "2"};
  const int rounds = std::getenv("SHOAL_FUZZ_ROUNDS") != nullptr ? std::atoi(std::getenv("SHOAL_FUZZ_ROUNDS")) : 150;
  std::mt19937 random(1);
  for (const auto &[name, sample, read] : samples) {
    EXPECT_NO_THROW(read(scratch.write(name, sample))) << name;
    for (int round = 0; round < rounds; ++round) {
      std::string text = sample;
      for (auto edits = 1 + random() % 3; edits > 0; --edits)
        text.replace(random() % text.size(), random() % 4, tokens[random() % tokens.size()]);
      if (random() % 8 == 0) text.resize(random() % text.size());
      try {
        read(scratch.write(name, text));
      } catch (const InputError &error) {
        ASSERT_THAT(error.what(), HasSubstr(scratch.folder.string())) << text;
      }
    }
  }
}

} // namespace
} // namespace shoal::test
