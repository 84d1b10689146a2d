#include "input/fields.h"

#include "input/coordinates/georeference.h"
#include "physics/boundaries/atlas/atlas.h"

namespace shoal::test {
namespace {

using Tide = std::function<Vec2(Vec2 degrees)>;
const Vec2 land{not_a_number, not_a_number};

Vec2 phasor(double amplitude, double lag) { return amplitude * Vec2{std::cos(degree * lag), std::sin(degree * lag)}; }

/// Linear, so that interpolation is exact, and in whole millimetres at the points of the lattice.
Vec2 sloping(Vec2 place) { return {0.5 + 0.2 * (place.x - 10), -0.3 + 0.4 * (place.y - 40)}; }

/// The east of the lattice is land.
Vec2 coastal(Vec2 place) { return place.x > 10.3 ? land : sloping(place); }

/// A boundary along 10.05 E, from 40.1 to 40.4 N.
const Sets bay{"Mesh/Coordinates=geographic", "Mesh/Lower corner=10.05,40.1",
               "Mesh/Upper corner=10.2,40.4", "Mesh/Cells=4,8",
               "Bed/Elevation=-30",           "End time=3 h",
               "Start date=2024-03-01",       "Physics/Ramp time=2 h",
               "Boundaries/left/Type=tide",   "Output/Gauges=mouth: 10.05, 40.25"};

class Atlases : public testing::Test, public Fields {
protected:
  /// Writes a file from a CDL text, in which LON and LAT stand for the axes and NX and NY for their sizes.
  void write(const std::string &name, std::string body) const {
    body = replaced(replaced(body, "$NX", std::to_string(xs.size())), "$NY", std::to_string(ys.size()));
    write_netcdf(replaced(replaced(body, "$LON", fmt::format("{}", fmt::join(xs, ","))), "$LAT",
                          fmt::format("{}", fmt::join(ys, ","))),
                 "netCDF-4");
    std::filesystem::create_directories((scratch / name).parent_path());
    std::filesystem::rename(scratch / "data.nc", scratch / name);
  }

  std::string listed(const Tide &tide, const std::function<double(Vec2)> &part, const std::string &mark,
                     bool by_columns = false) const {
    std::vector<std::string> values;
    for (std::size_t k = 0; k < xs.size() * ys.size(); ++k) {
      const Vec2 value =
          by_columns ? tide({xs[k / ys.size()], ys[k % ys.size()]}) : tide({xs[k % xs.size()], ys[k / xs.size()]});
      values.push_back(std::isnan(value.x) ? mark : fmt::format("{:.9f}", part(value)));
    }
    return join(values);
  }
  std::string amplitudes(const Tide &tide, const std::string &mark = "_") const {
    return listed(
        tide, [](Vec2 value) { return 100 * norm(value); }, mark);
  }
  std::string lags(const Tide &tide, const std::string &mark = "_") const {
    return listed(
        tide, [](Vec2 value) { return std::atan2(value.y, value.x) / degree; }, mark);
  }
  std::string real_and_imaginary(const std::vector<Tide> &tides, Vec2 factors, bool by_columns) const {
    std::array<std::vector<std::string>, 2> parts;
    for (const Tide &tide : tides) {
      parts[0].push_back(listed(
          tide, [&](Vec2 value) { return std::round(1e6 * factors.x * value.x) / 1e6; }, "0", by_columns));
      parts[1].push_back(listed(
          tide, [&](Vec2 value) { return std::round(1e6 * factors.y * value.y) / 1e6; }, "0", by_columns));
    }
    return "hRe = " + join(parts[0]) + "; hIm = " + join(parts[1]) + ";";
  }

  void write_fes(const std::string &name, const Tide &tide,
                 const std::string &attributes = "amplitude:units = \"cm\";") const {
    write(name, "dimensions: lon = $NX; lat = $NY; variables: double lon(lon), lat(lat), amplitude(lat, lon), "
                "phase(lat, lon);" +
                    attributes + "data: lon = $LON; lat = $LAT; amplitude = " + amplitudes(tide) +
                    "; phase = " + lags(tide) + ";");
  }
  void write_eot(const std::string &name, const Tide &tide) const {
    write_fes(name, tide, "amplitude:units = \"cm\"; amplitude:_FillValue = 0.; phase:_FillValue = 0.;");
  }
  void write_tpxo(const std::string &name, const std::string &constituent, const Tide &tide) const {
    write(name, "dimensions: nx = $NX; ny = $NY; nct = 4; variables: char con(nct); double lon_z(nx), lat_z(ny);"
                "int hRe(nx, ny), hIm(nx, ny); hRe:units = \"millimeter\"; data: con = \"" +
                    constituent + "\"; lon_z = $LON; lat_z = $LAT;" + real_and_imaginary({tide}, {1000, -1000}, true));
  }

  Sets with_atlas(const std::string &name, const Sets &more = {}) const {
    return bay + Sets{"Boundaries/left/Atlas=" + (scratch / name).string()} + more;
  }
  std::string objection(const std::string &name, const Sets &more = {}) const {
    return test::refusal(prm(), with_atlas(name, more));
  }
  /// By constituent, at a point of the mesh.
  std::map<std::string, Vec2> at(const std::string &name, Vec2 point, const Sets &more = {}) const {
    Case the_case(ParameterFile(prm(), with_atlas(name, more)));
    const Atlas atlas(the_case.problem.boundaries.groups[0].section, {});
    const std::vector<Vec2> values = atlas.phasors({point}, {false});
    std::map<std::string, Vec2> all;
    for (std::size_t c = 0; c < values.size(); ++c) all[atlas.constituents[c].name] = values[c];
    return all;
  }
  std::vector<double> levels(const Sets &sets) const {
    scratch.run(prm(), sets);
    return read_columns(scratch / "output/gauges.csv").at("mouth_elevation");
  }

  std::vector<double> xs{10, 10.25, 10.5, 10.75, 11, 11.25, 11.5}, ys{40, 40.25, 40.5};
  const Vec2 place{10.1, 40.3};
};

TEST_F(Atlases, EachMakersLayoutGivesTheSameTide) {
  write_fes("fes/m2_fes2022.nc", coastal);
  write_eot("eot/ocean_tides/M2_ocean_eot20.nc", coastal);
  write_tpxo("tpxo/h_tpxo9_atlas_30_v5.nc", "m2  ", coastal);
  write("got/levels.nc",
        "dimensions: lon = $NX; lat = $NY; variables: float longitude(lon), latitude(lat), amplitude(lat, lon),"
        "phase(lat, lon); amplitude:units = \"cm\"; :Constituent = \"M2\"; data: longitude = $LON; latitude = $LAT; "
        "amplitude = " +
            amplitudes(coastal) + "; phase = " + lags(coastal) + ";");
  write("hamtide/m2.hamtide11a.nc",
        "dimensions: LON = $NX; LAT = $NY; variables: float LON(LON), LAT(LAT), AMPL(LAT, LON),"
        "PHAS(LAT, LON); AMPL:units = \"cm\"; AMPL:missing_value = -999.f; data: LON = $LON; LAT = $LAT; AMPL = " +
            amplitudes(coastal, "-999") + "; PHAS = " + lags(coastal, "-999") + ";");
  const Tide other = [](Vec2 /*place*/) { return Vec2{0.1, 0.1}; };
  std::vector<double> longitudes;
  for (const double x : xs) longitudes.insert(longitudes.end(), ys.size(), x);
  write("h_tpxo10.v2.nc",
        "dimensions: nx = $NX; ny = $NY; nc = 2; nct = 4; variables: char con(nc, nct); double lon_z(nx, ny),"
        "lat_z(nx, ny), hRe(nc, nx, ny), hIm(nc, nx, ny); hRe:units = \"meter\"; data: con = \"k1  \", \"m2  \"; lon_z "
        "= " +
            fmt::format("{}", fmt::join(longitudes, ",")) + "; lat_z = " + join(Sets(xs.size(), "$LAT")) + ";" +
            real_and_imaginary({other, coastal}, {1, -1}, true));
  std::ranges::reverse(ys);
  write("tmd.nc", "dimensions: lon = $NX; lat = $NY; constituents = 2; variables: int constituents(constituents);"
                  "constituents:constituent_order = \"k1 m2\"; double lon(lon), lat(lat), hRe(constituents, lat, lon),"
                  "hIm(constituents, lat, lon); hRe:units = \"m\"; data: lon = $LON; lat = $LAT;" +
                      real_and_imaginary({other, coastal}, {1, 1}, false));
  for (const char *name : {"fes", "fes/m2_fes2022.nc", "eot", "tpxo", "got", "hamtide", "h_tpxo10.v2.nc", "tmd.nc"}) {
    EXPECT_LT(norm(at(name, place).at("M2") - sloping(place)), 1e-6) << name;
    EXPECT_LT(norm(at(name, {10.7, 40.3}).at("M2") - sloping({10.25, 40.3})), 1e-6) << name;
  }
}

TEST(Tides, AllConstituentsOfTheAtlasesAreKnown) {
  for (const std::string_view name : words("2n2 eps2 j1 k1 k2 l2 la2 lambda2 m2 m3 m4 m6 m8 mf mks2 mm mn4 ms4 msf "
                                           "msqm mtm mu2 n2 n4 nu2 o1 p1 q1 r2 s1 "
                                           "s2 s4 sa ssa t2 e2 oo1 sig1 l2' m1' n2' 2n 2q1 m1"))
    EXPECT_TRUE(named_constituent(std::string(name), {})) << name;
  // A tide of the third degree differs from its neighbour of the second by the turning of the moon's perigee.
  const auto frequency = [](const char *name) { return named_constituent(name, {})->frequency; };
  const double perigee = 2 * pi / (8.8475 * 365.25 * 86400);
  EXPECT_NEAR(frequency("N2") - frequency("N2'"), perigee, 1e-4 * perigee);
  EXPECT_NEAR(frequency("L2'") - frequency("L2"), perigee, 1e-4 * perigee);
  EXPECT_NEAR(2 * frequency("M1'"), frequency("M2"), 1e-18);
}

TEST_F(Atlases, KeepTheirOwnConventions) {
  const Tide high = [](Vec2 /*place*/) { return Vec2{1, 0}; };
  write_tpxo("all/h_s1.nc", "s1", high);
  write_eot("all/SA_ocean_eot20.nc", high);
  write_fes("fes/s1.nc", high);
  const auto level = [&](const char *atlas, const char *name, const char *date) {
    return dot(named_constituent(name, {{}, to_date(date)})->turn(0), at(atlas, place).at(name));
  };
  // Without a lag, TPXO's S1 is high at midnight and that of FES at noon, and EOT's Sa at the perihelion.
  EXPECT_NEAR(level("all", "S1", "2024-03-01 00:00"), 1, 1e-9);
  EXPECT_NEAR(level("fes", "S1", "2024-03-01 12:00"), 1, 1e-9);
  EXPECT_NEAR(level("all", "Sa", "2024-01-04"), 1, 1e-3);
}

TEST_F(Atlases, AFolderGivesItsOceanTidesAndConstituentsPicksSome) {
  for (const char *name : {"ocean_tide/m2.nc", "ocean_tide/2n.hamtide11a.nc", "ocean_tide/sig1x.nc",
                           "ocean_tide/n2'.nc", "load_tide/m2.nc", "m2load.nc", "M2_load_eot20.nc", ".old/m2.nc"})
    write_fes(std::string("all/") + name, sloping);
  write_fes("all/eastward_velocity/m2.nc", sloping, "amplitude:units = \"cm/s\";");
  write("all/grid_tpxo9.nc", "dimensions: nx = 2; variables: float hz(nx);");
  scratch.write("all/README", "An atlas.");
  using testing::Key;
  EXPECT_THAT(at("all", place), testing::UnorderedElementsAre(Key("M2"), Key("2N2"), Key("SIGMA1"), Key("N2'")));
  EXPECT_THAT(at("all", place, {"Boundaries/left/Constituents=m2, 2N2"}),
              testing::UnorderedElementsAre(Key("M2"), Key("2N2")));
  EXPECT_THAT(objection("all", {"Boundaries/left/Constituents=S2"}),
              AllOf(HasSubstr("has no S2"), HasSubstr("SIGMA1")));
  EXPECT_THAT(objection("all", {"Boundaries/left/Constituents=M22"}), HasSubstr("the unknown 'M22'"));
  EXPECT_THAT(objection("all/load_tide"), HasSubstr("holds no ocean tide"));

  // No constituent is left out in silence, or taken twice.
  const Sets only_2n2{"Boundaries/left/Constituents=2N2"};
  for (const auto &[name, message] :
       std::map<std::string, std::string>{{"extrapolated/m2.nc", "has M2 twice"}, {"zz9.nc", "no known constituent"}}) {
    write_fes("all/" + name, sloping);
    EXPECT_THAT(objection("all"), HasSubstr(message));
    EXPECT_EQ(objection("all", only_2n2), "");
    std::filesystem::remove(scratch / ("all/" + name));
  }
  scratch.write("all/k1.nc.xz", "packed");
  EXPECT_THAT(objection("all"), AllOf(HasSubstr("k1.nc.xz"), HasSubstr("Unpack it")));
}

TEST_F(Atlases, NeedAUnitAndAPlaceOnTheEarth) {
  write_fes("m2.nc", sloping, "");
  EXPECT_THAT(objection("m2.nc"), HasSubstr("with unit = cm"));
  EXPECT_LT(norm(at("m2.nc with unit = cm", place).at("M2") - sloping(place)), 1e-9);
  EXPECT_THAT(objection("m2.nc with unit = m"), HasSubstr("Correct its unit"));
  EXPECT_THAT(objection("m2.nc", {"Mesh/Coordinates=cartesian"}), HasSubstr("Mesh/CRS"));
  EXPECT_THAT(objection("m3.nc"), HasSubstr("m3.nc"));
}

TEST_F(Atlases, APhaseOf0IsNoLand) {
  write_eot("M2_ocean_eot20.nc", [](Vec2 point) { return phasor(1, point.x == 10 ? 0 : 20); });
  EXPECT_LT(norm(at("M2_ocean_eot20.nc", {10, 40.25}).at("M2") - phasor(1, 0)), 1e-9);
}

TEST_F(Atlases, CloseTheirSeamWhereverItLies) {
  const Tide round = [](Vec2 point) {
    return Vec2{1 + 0.5 * std::sin(degree * point.x), 0.5 * std::cos(degree * point.x)};
  };
  // From 0 to 360 with both ends, with one or with neither, and from -180 to 180.
  for (const auto &[first, count] : {std::pair{0., 181}, {0., 180}, {2., 180}, {1., 180}, {-180., 180}}) {
    xs = even_axis(first, 2, count);
    write_fes("m2.nc", round);
    for (const double x : {-0.7, 0., 0.6, 359.5, 179.5, -179.5, -100.})
      EXPECT_LT(norm(at("m2.nc", {x, 40.2}).at("M2") - round({x, 0})), 1e-4) << first << " " << x;
  }
  xs = even_axis(0, 2, 180);
  write_fes("m2.nc", [&](Vec2 point) { return point.x < 10 ? land : round(point); });
  EXPECT_LT(norm(at("m2.nc", {0, 40.2}, {"Boundaries/left/Atlas reach=3e5"}).at("M2") - round({358, 0})), 1e-9);
}

TEST_F(Atlases, AreReadOnlyNearTheBoundary) {
  xs = even_axis(10, 0.25, 200);
  write_fes("m2.nc", [](Vec2 point) { return point.x > 30 ? Vec2{999, 0} : sloping(point); });
  EXPECT_EQ(objection("m2.nc"), "");
  EXPECT_THAT(error_of([&] { at("m2.nc", {40, 40}); }), HasSubstr("a tide of 999 m"));
}

TEST_F(Atlases, ServeAProjectedMesh) {
  write_fes("m2.nc", sloping);
  const Sets utm{"Mesh/Coordinates=cartesian", "Mesh/CRS=EPSG:32632", "Mesh/Lower corner=590000,4440000",
                 "Mesh/Upper corner=600000,4470000", "Output/Gauges=mouth: 590000, 4450000"};
  const Vec2 point = transformation(*Crs::from_text("EPSG:4326"), *Crs::from_text("EPSG:32632"), {})(place);
  EXPECT_LT(norm(at("m2.nc", point, utm).at("M2") - sloping(place)), 1e-8);
  EXPECT_EQ(objection("m2.nc", utm), "");
}

TEST_F(Atlases, ReachOnlySoFarButDryLandNeedsNoTide) {
  write_fes("m2.nc", coastal);
  const Sets inland{"Mesh/Lower corner=11.4,40.1", "Mesh/Upper corner=11.5,40.4", "Output/Gauges="};
  EXPECT_THAT(objection("m2.nc", inland), AllOf(HasSubstr("no sea within 83.5 km"), HasSubstr("longitude 11.4")));
  EXPECT_EQ(objection("m2.nc", inland + Sets{"Boundaries/left/Atlas reach=120000"}), "");
  const Sets tall{"Mesh/Upper corner=10.2,42"};
  EXPECT_THAT(objection("m2.nc", tall), HasSubstr("does not cover the boundary"));
  EXPECT_EQ(objection("m2.nc", tall + Sets{"Bed/Elevation=if(y < 40.5, -30, 10)"}), "");

  // A constituent of less than half a millimetre looks like TPXO's land.
  write_tpxo("tpxo/h_m2.nc", "m2", coastal);
  write_tpxo("tpxo/h_m4.nc", "m4", [](Vec2 /*place*/) { return Vec2{}; });
  EXPECT_EQ(at("tpxo", place).at("M4"), Vec2{});
  EXPECT_THAT(objection("tpxo", inland), HasSubstr("no sea within"));
}

TEST_F(Atlases, WithLandOverTheBoundaryDriveEverySolverAsTheSameConstantsDo) {
  write_fes("all/m2.nc", [](Vec2 point) { return point.y > 40.1 ? land : phasor(1, 30); });
  write_fes("all/k1.nc", [](Vec2 /*place*/) { return phasor(2, 0); });
  const Sets k1{"Boundaries/left/K1/Amplitude=0.2", "Boundaries/left/K1/Phase=100"};
  const Sets m2{"Boundaries/left/M2/Amplitude=1", "Boundaries/left/M2/Phase=30"};
  const Sets in_metres{"Mesh/Coordinates=cartesian", "Physics/Map origin=10.05,40.1", "Mesh/Lower corner=0,0",
                       "Mesh/Upper corner=12000,32000", "Output/Gauges=mouth: 0, 15000"};
  for (const Sets &own : all_solvers) {
    const Sets solver = in_metres + own;
    const std::vector<double> given = levels(bay + solver + k1 + m2);
    EXPECT_GT(std::ranges::max(given) - std::ranges::min(given), 0.3);
    EXPECT_LT(largest_difference(levels(with_atlas("all", solver + k1)), given), 1e-7) << join(solver);
  }
}

TEST_F(Atlases, GiveOneTideOnAnyRanksAndAfterAResumeOnAMeshThatAdapts) {
  write_fes("m2.nc", [](Vec2 point) { return point.y > 40.3 ? land : sloping(point); });
  const Sets sets = with_atlas("m2.nc", {"Scheme/Name=godunov", "Output/Gauge interval=0.5 h", "Output/Interval=0",
                                         "Checkpoint/Interval=1 h", "Adaptivity/Levels=1"});
  const std::vector<double> whole = levels(sets);
  const std::string run = "run " + prm().string() + " --output parts";
  ASSERT_EQ(scratch.shoal(run, sets + Sets{"End time=2 h"}, 2).status, 0);
  ASSERT_EQ(scratch.shoal(run + " --resume", sets, 2).status, 0);
  EXPECT_LT(largest_difference(read_columns(scratch / "parts/gauges.csv").at("mouth_elevation"), whole), 1e-4);
}

} // namespace
} // namespace shoal::test
