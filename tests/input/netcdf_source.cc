#include "input/fields.h"

#include "input/netcdf/netcdf_reader.h"

namespace shoal::test {
namespace {

// Each is z = x + 10 y, or its negative as a depth.
TEST(Netcdf, GoesByTheFilesOwnCoordinates) {
  const Fields fields;
  for (const std::string &body : Sets{
           "dimensions: y=2; x=3; variables: double x(x), y(y), z(y,x); data: x=0,1,4; y=0,2; z=0,1,4,20,21,24;",
           "dimensions: y=2; x=3; variables: double x(x), y(y), z(x,y); data: x=4,1,0; y=2,0; z=24,4,21,1,20,0;",
           R"(dimensions: a=3; b=2; variables: double a(a), b(b), z(a,b); a:axis="X"; a:units="km"; z:units="cm";
              b:standard_name="projection_y_coordinate"; data: a=0,0.001,0.004; b=0,2; z=0,2000,100,2100,400,2400;)",
           R"(dimensions: time=1; j=2; i=2; two=2; variables: double easting(i), northing(j), edges(i,two), z(time,j,i);
              easting:bounds="edges"; z:positive="down"; data: easting=0,4; northing=0,2; z=0,-4,-20,-24;)",
           R"(dimensions: y=2; x=2; variables: double x(x), y(y), h(y,x); h:standard_name="sea_floor_depth_below_geoid";
              data: x=0,4; y=0,2; h=0,-4,-20,-24;)",
           R"(dimensions: j=2; i=3; variables: double x(j,i), y(j,i), z(j,i);
              data: x=0,2,5,1,3,7; y=0,-1,0,2,3,2; z=0,-8,5,21,33,27;)"})
    EXPECT_EQ(error_of([&] { EXPECT_NEAR(fields.netcdf(body, as_bed())({2.5, 0.5}), 7.5, 1e-9) << body; }), "");
  EXPECT_THAT(log::warnings(), testing::IsEmpty());
  EXPECT_THAT(error_of([&] {
                fields.netcdf("dimensions: y=2; x=3; variables: double x(x), y(y), z(y,x); data: x=0,4,1; y=0,2;");
              }),
              HasSubstr("'x' is out of order"));
  EXPECT_THAT(error_of([&] {
                fields.netcdf(
                    R"(dimensions: k=2; y=2; x=2; variables: double k(k), x(x), y(y), z(k,y,x); k:axis="Z";)");
              }),
              HasSubstr("along 'k'"));
}

TEST(Netcdf, SeriesMayHaveTheirDimensionsInAnyOrder) {
  const Fields fields;
  std::string order = "htxy";
  do {
    // q = t / 3600 + 10 x + 100 y
    std::string values;
    const std::string varying = replaced(order, "h", "");
    for (int k = 0; k < 8; ++k) {
      const auto index = [&](char axis) { return k >> (2 - varying.find(axis)) & 1; };
      values += fmt::format("{}{}", k > 0 ? "," : "", index('t') + 10 * index('x') + 100 * index('y'));
    }
    const std::string body = fmt::format(R"(dimensions: t=2; h=1; x=2; y=2; variables: double t(t), x(x), y(y), q({});
                                            t:units="hours since 2024-03-01"; data: t=0,1; x=0,1; y=0,1; q={};)",
                                         fmt::join(order, ","), values);
    ASSERT_NEAR(fields.netcdf(body)({0.5, 0.25}, 900), 30.25, 1e-12) << order;
  } while (std::next_permutation(order.begin(), order.end()));
  EXPECT_DOUBLE_EQ(fields.netcdf(R"(dimensions: time=4; variables: double time(time), level(time); time:units="min";
                                    level:units="cm"; data: time=0,1,1,2; level=0,0,100,300;)",
                                 in("m", 120))({}, 90),
                   2);
}

TEST(Netcdf, TakesUnitsAndZonesFromAttributesThatAreNotCFs) {
  const Fields fields;
  const Field level = fields.netcdf(R"(dimensions: t=2; variables: double t(t), z(t); z:Units="cm"; t:time_zone="EST";
                                       t:units="hours since 2024-02-29 19:00"; data: t=0,2; z=100,300;)",
                                    in("m", 7200));
  EXPECT_DOUBLE_EQ(level({}, 1800), 1.5);
}

TEST(Netcdf, CountsLongitudesModulo360AndClosesTheSeam) {
  const Fields fields;
  const auto along = [&](const std::string &longitudes) {
    return fields.netcdf(
        "dimensions: lat=2; lon=4; variables: float lon(lon), lat(lat), z(lat,lon); lon:valid_range=-180.f,180.f;"
        "data: lat=0,1; z=0,1,2,3,0,1,2,3; lon=" +
            longitudes + ";",
        on_globe(in("m")));
  };
  EXPECT_DOUBLE_EQ(along("0,90,180,270")({-30, 0}), 1);
  EXPECT_DOUBLE_EQ(along("270,180,90,0")({-30, 0}), 2);
  EXPECT_DOUBLE_EQ(along("-180,-90,0,90")({150, 0}), 1);
  EXPECT_DOUBLE_EQ(along("358,359,0,1")({-0.5, 0}), 1.5);
  EXPECT_DOUBLE_EQ(along("-76,-75,-74,-73")({285.5, 0}), 1.5);
  EXPECT_THAT(error_of([&] { along("0,1,2,3")({-30, 0}); }), HasSubstr("does not cover"));
}

TEST(Netcdf, OnAGeographicMeshGoesByItsLongitudes) {
  const Fields fields;
  for (const char *body : {"double lon(x), lat(y); data: lon=350,352; lat=40,42;",
                           "double lon(y,x), lat(y,x); data: lon=350,352,350,352; lat=40,40,42,42;"})
    EXPECT_NEAR(
        fields.netcdf(
            fmt::format("dimensions: y=2; x=2; variables: double x(x), y(y), z(y,x); {} x=0,1; y=0,1; z=0,2,20,22;",
                        body),
            on_globe(in("m")))({-9.5, 41}),
        10.5, 1e-9)
        << body;
  EXPECT_THAT(error_of([&] {
                fields.netcdf(
                    R"(dimensions: y=2; x=2; variables: double x(x), y(y), z(y,x); x:units="m"; data: x=0,1; y=0,1;)",
                    on_globe(in("m")));
              }),
              HasSubstr("'x' is in m"));
}

TEST(Netcdf, KnowsEveryWayToPackAValueOrMarkItMissing) {
  const Fields fields;
  // Each variable holds 2, and then no value.
  fields.write_netcdf(R"(dimensions: n=2; variables:
    short unset(n); float unset_float(n); int filled(n); filled:_FillValue=5;
    float as_double(n); as_double:missing_value=-9.9;  short listed(n); listed:missing_value=7s,8s;
    float as_text(n); as_text:missing_value="-99.9";   float ranged(n); ranged:valid_range=-5.f,5.f;
    float low(n); low:valid_min=0.;                    float high(n); high:valid_max=2.f;
    short packed(n); packed:scale_factor=0.5; packed:add_offset=-48.; packed:valid_range=0s,100s;
    short unpacked(n); unpacked:scale_factor=0.01; unpacked:valid_max=2.;
    short unpacked_mark(n); unpacked_mark:scale_factor=0.1; unpacked_mark:missing_value=-99.9;
    byte wide(n); wide:_Unsigned="true"; wide:scale_factor=0.01; wide:_FillValue=-1b;
    data: unset=2,_; unset_float=2,_; filled=2,5; as_double=2,-9.9; listed=2,8; as_text=2,-99.9; ranged=2,-6; low=2,-1;
    high=2,2.5; packed=100,101; unpacked=200,201; unpacked_mark=20,-999; wide=-56,-1;)");
  const NetcdfReader file(fields.scratch / "data.nc", {});
  ASSERT_EQ(file.variables().size(), 13);
  for (const std::string &name : file.variables())
    EXPECT_THAT(file.read(name), testing::ElementsAre(testing::DoubleEq(2), testing::IsNan())) << name;
}

const std::string three_hours = R"(dimensions: time=UNLIMITED; y=2; x=3; variables: double x(x), y(y); int time(time);
  short q(time,y,x); time:units="hours"; q:units="mm/h"; data: x=0,1,2; y=0,1; time=0,1,2; q=1,1,1,1,1,1, 2,2,_,2,2,2, )";

TEST(Netcdf, NeverGivesValuesThatAShortFileLacks) {
  const Fields fields;
  for (const char *format : {"classic", "64-bit-offset", "cdf5", "netCDF-4"}) {
    fields.write_netcdf(three_hours + "3,3,3,3,3,3;", format);
    const std::string whole = read_text(fields.scratch / "data.nc");
    const auto last = [&] { return fields.file("data.nc")({2, 1}, 7200); };
    log::forget_warnings();
    EXPECT_EQ(last(), 3) << format;
    EXPECT_THAT(log::warnings(), testing::IsEmpty());
    for (std::size_t size = whole.size() - 1; size > 20; size -= 1 + size / 12) {
      fields.scratch.write("data.nc", whole.substr(0, size));
      ASSERT_THAT(error_of(last), HasSubstr("cut short")) << format << " of " << size << " bytes";
    }
  }
}

TEST(Netcdf, GapsInLaterRecordsAreFoundBeforeTheRun) {
  const Fields fields;
  fields.write_netcdf(three_hours + "3,_,3,3,3,3;");
  const Sets rain{"Bed/Elevation=-1", "Physics/Rainfall=file:" + (fields.scratch / "data.nc").string()};
  // The gap in the second record lies beside the mesh.
  EXPECT_EQ(refusal(prm(), rain + Sets{"End time=1 h"}), "");
  EXPECT_THAT(refusal(prm(), rain + Sets{"End time=2 h"}), AllOf(HasSubstr("record 3"), HasSubstr("no data")));
}

} // namespace
} // namespace shoal::test
