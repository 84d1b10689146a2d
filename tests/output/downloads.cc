// Gauges, observations and flood marks in the forms that agencies and GIS programs give them.

#include "input/fields.h"
#include "output/gauges/observations.h"

#include "output/maps/flood_maps.h"

namespace shoal::test {
namespace {

class Downloads : public testing::Test, protected Fields {
protected:
  Sets sets(const std::string &parameter, const std::string &text, const std::string &prefix = "file:") const {
    return Sets{"Start date=2024-03-01 12:00",      "End time=360",
                "Mesh/Coordinates=geographic",      "Mesh/Lower corner=-74.1,40.6",
                "Mesh/Upper corner=-74,40.7",       "Mesh/Cells=2,2",
                "Output/Gauges=quay: -74.05, 40.65"} +
           Sets{"Output/" + parameter + "=" + prefix +
                (text.empty() ? scratch / "data.nc" : scratch.write("data.csv", text)).string()};
  }
  static std::vector<Vec2> observed(const Sets &sets) {
    return read_observations(Case(ParameterFile(prm(), sets)).output).at(0).values;
  }
};

TEST_F(Downloads, ObservationsOpenAsTheyCome) {
  write_netcdf(
      R"(dimensions: TIME=3; DEPTH=1; variables: double TIME(TIME), DEPH(TIME,DEPTH), SLEV(TIME,DEPTH); byte SLEV_QC(TIME,DEPTH);
                  TIME:units="minutes since 2024-03-01T12:00:00Z"; SLEV:units="m"; data: TIME=0,3,6; SLEV=0.3048,9,0.6096; SLEV_QC=1,4,1;)");
  for (const char *text :
       {"Date Time, Water Level, Sigma, O or I (for verified), F, R, L, Quality \n2024-03-01 "
        "12:00,0.3048,0.01,0,0,0,0,v\n2024-03-01 12:03,,,0,0,0,0,p\n2024-03-01 12:06,0.6096,0.01,0,0,0,0,v\n",
        "Date,Time (GMT),Predicted (ft),Preliminary (ft),Verified "
        "(ft)\n2024/03/01,12:00,5,1,-\n2024/03/01,12:06,5,2,-\n",
        "# "
        "USGS\nagency_cd\tsite_no\tdatetime\ttz_cd\t1_00060\t1_00060_cd\t2_00065\t2_00065_"
        "cd\n5s\t15s\t20d\t6s\t14n\t10s\t14n\t10s\n"
        "USGS\t01\t2024-03-01 07:00\tEST\t50\tP\t1\tP\nUSGS\t01\t2024-03-01 07:06\tEST\t60\tP\t2\tP\n",
        "parameter,platformId,time,longitude,latitude,depth,value,valueQc\nSLEV,a,2024-03-01T12:00:00Z,-74.05,40.65,0,"
        "0.3048,1\nSLEV,a,2024-03-01T12:06:00Z,-74.05,40.65,0,0.6096,1\n",
        "time,quay\n45352.5,0.3048\n45352.504167,0.6096\n", ""})
    for (const char *prefix : {"file:", "quay: file:"}) {
      const std::vector<Vec2> values = observed(sets("Observations", text, prefix));
      ASSERT_EQ(values.size(), 2) << text;
      EXPECT_NEAR(norm(values[0] - Vec2{0, 0.3048}) + norm(values[1] - Vec2{360, 0.6096}), 0, 1e-9) << text;
    }
  EXPECT_THAT(test::refusal(prm(), sets("Observations", "date,quay\n2023-03-01,1\n2023-03-02,1\n")),
              HasSubstr("2023-03-01"));
  EXPECT_THAT(test::refusal(prm(), sets("Observations", "t,level\n0,1\n9,1\n") +
                                       Sets{"Output/Gauges=a: -74.05, 40.65; b: -74.05, 40.66"}),
              HasSubstr("GAUGE: file:data.csv"));
}

TEST_F(Downloads, GaugesMayHaveAnIdOrNoName) {
  for (const auto &[text, name] : {std::pair{"ID,X,Y\n7,-74.05,40.65\n", "7"},
                                   {"X,Y,fid,Name\n-74.05,40.65,3,pier\n", "pier"},
                                   {"lon,lat\n-74.05,40.65\n", "1"}}) {
    const Gauge gauge = Case(ParameterFile(prm(), sets("Gauges", text))).output.gauges.at(0);
    EXPECT_EQ(gauge.name, name);
    EXPECT_EQ(gauge.point, (Vec2{-74.05, 40.65}));
  }
}

TEST_F(Downloads, TheMarksOfAWholeFloodAreCutToTheMesh) {
  Case the_case(ParameterFile(
      prm(), sets("Flood marks", "latitude,longitude,eventName,hwm_id,site_id,elev_ft,height_above_gnd,vdatum_id\n"
                                 "40.65,-74.05,Storm,11,5,10,2,2\n39.1,-74.8,Storm,12,6,9,1,2\n")));
  FloodMapSettings settings(the_case.output);
  the_case.prepare();
  const auto &marks = settings.marks;
  ASSERT_EQ(marks.size(), 1);
  EXPECT_EQ(marks[0].name, "11");
  EXPECT_NEAR(marks[0].value, 3.048, 1e-12);
}

TEST(SolutionFile, KeepsTheOrderOfAMeshFilesNodesAndStatesItsSystemForMdal) {
  const Scratch scratch;
  scratch.write("case.prm", clean_case);
  scratch.write("a.14", "shuffled\n4 6\n1 2 1 3\n2 0 0 5\n3 1 1 3\n4 2 0 5\n5 0 1 3\n6 1 0 5\n1 3 2 6 3\n2 3 2 3 5\n3 "
                        "3 6 4 1\n4 3 6 1 3\n0\n0\n0\n0\n");
  for (const int ranks : {1, 2}) {
    ASSERT_EQ(scratch
                  .shoal("case.prm",
                         {"Mesh/File=a.14", "Output/NetCDF=true", "Mesh/CRS=+proj=tmerc +lat_0=50 +datum=WGS84"}, ranks)
                  .status,
              0);
    const auto read = scratch.shell("/usr/bin/python3 -c \"import netCDF4; d = netCDF4.Dataset('output/solution.nc'); "
                                    "print(d['node_x'][:].tolist(), d['bed'][:].tolist(), sorted(sorted(f) for f in "
                                    "d['face_nodes'][:].tolist()), d['crs'].wkt[:7])\"");
    EXPECT_THAT(read.output, HasSubstr("[2.0, 0.0, 1.0, 2.0, 0.0, 1.0] [-3.0, -5.0, -3.0, -5.0, -3.0, -5.0] [[0, 2, "
                                       "5], [0, 3, 5], [1, 2, 4], [1, 2, 5]] PROJCRS"));
  }
}

TEST(GmshGroups, ACurveInTwoTakesTheSmallerOnesCondition) {
  const Scratch scratch;
  const Path mesh = scratch.write(
      "a.geo",
      "Point(1)={0,0,0,5}; Point(2)={10,0,0,5}; Point(3)={10,10,0,5}; Point(4)={0,10,0,5};\n"
      "Line(1)={1,2}; Line(2)={2,3}; Line(3)={3,4}; Line(4)={4,1}; Curve Loop(1)={1:4}; Plane Surface(1)={1};\n"
      "Physical Curve(\"outline\")={1:4}; Physical Curve(\"inlet\")={4}; Physical Surface(1)={1};\n");
  const auto gain = [&](const Sets &sets) {
    const Summary summary =
        simulate(scratch.write("case.prm", clean_case), Sets{"Mesh/File=" + mesh.string()} + sets).summary;
    return summary.volume.final - summary.volume.initial;
  };
  EXPECT_NEAR(
      gain({"Boundaries/outline/Type=wall", "Boundaries/inlet/Type=discharge", "Boundaries/inlet/Total discharge=2"}),
      1, 1e-9);
  EXPECT_NEAR(gain({"Boundaries/outline/Type=discharge", "Boundaries/outline/Discharge=0.1"}), 0.1 * 40 * 0.5, 1e-9);
}

} // namespace
} // namespace shoal::test
