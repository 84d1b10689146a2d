#include "adcirc/decks.h"
#include "claims.h"

#include <complex>

namespace shoal::test {
namespace {

TEST_F(Decks, QuarterAnnulusMatchesAdcircsTide) {
  NEED_DATA();
  const Path folder = data("adcirc/quarter_annulus");
  for (const char *name : {"", "linear"}) expect_sound(import_and_run(folder / name));
  for (const bool keeps : {false, true}) {
    import_adcirc(folder / "nonlinear", scratch / "case", true, keeps);
    expect_sound(scratch.run(scratch / "case/case.prm"));
    Columns ours = read_columns(scratch / "output/harmonics.csv");
    Columns adcirc = read_columns(folder / "nonlinear" / (keeps ? "m2.csv" : "m2_lumped.csv"));
    const MeshFile mesh = read_mesh(folder / "fort.14", {});
    double squares = 0;
    for (std::size_t i = 0; i < 63; ++i) {
      const auto node =
          std::find(mesh.points.begin(), mesh.points.end(), Vec2{ours["x"][i], ours["y"][i]}) - mesh.points.begin();
      squares += std::norm(std::polar(ours["M2_elevation_amplitude"][i], degree * ours["M2_elevation_phase"][i]) -
                           std::polar(adcirc["zeta_amp"].at(node), degree * adcirc["zeta_phase"].at(node)));
    }
    std::cout << fmt::format("M2, {} mass: {:.1f} mm\n", keeps ? "consistent" : "lumped",
                             1000 * std::sqrt(squares / 63));
    EXPECT_LT(std::sqrt(squares / 63), 0.006);
  }
}

TEST_F(Decks, ShinnecockMatchesAdcircsFiveTides) {
  NEED_DATA();
  for (const char *name : {"", "m2_only"})
    expect_sound(import_and_run(data("adcirc/shinnecock") / name, {"End time=1 h", "Output/Harmonics/Start=0"}));
  expect_sound(import_and_run(data("adcirc/shinnecock/five_tides")));
  Columns ours = read_columns(scratch / "output/gauges.csv");
  Columns adcirc = read_columns(data("adcirc/shinnecock/five_tides/series.csv"));
  for (const std::string name : {"offshore", "nearshore", "bay_east", "bay_far_east", "bay_west"}) {
    const double rms = rms_difference(ours["time"], ours[name + "_elevation"], adcirc["time_s"], adcirc[name + "_zeta"],
                                      seconds_per_day);
    std::cout << fmt::format("{}: {:.1f} mm\n", name, 1000 * rms);
    EXPECT_LT(rms, 0.03) << name;
  }
}

TEST_F(Decks, HurricanesMatchAdcircsWindsAndSurges) {
  NEED_DATA();
  for (const std::string storm : {"hurricane_holland", "hurricane_owi"}) {
    expect_sound(import_and_run(data("adcirc/shinnecock") / storm));
    Columns ours = read_columns(scratch / "output/gauges.csv");
    Columns adcirc = read_columns(data("adcirc/shinnecock") / storm / "series.csv");
    for (const std::string name : {"offshore", "nearshore", "inlet", "bay_east", "bay_far_east", "bay_west"}) {
      const std::vector<double> &levels = ours.at(name + "_elevation");
      const std::vector<double> &theirs = adcirc.at(name + "_zeta");
      const double rms = rms_difference(ours["time"], levels, adcirc["time_s"], theirs);
      const double peak =
          *std::max_element(levels.begin(), levels.end()) - *std::max_element(theirs.begin(), theirs.end());
      double wind = 0;
      for (const std::string &column : {name + "_wind_u", name + "_wind_v"})
        wind =
            std::max(wind, largest_difference({ours.at(column).begin() + 1, ours.at(column).end()}, adcirc.at(column)));
      std::cout << fmt::format("{}, {}: RMS {:.1f} mm, peak {:+.1f} mm, wind {:.3f} m/s\n", storm, name, 1000 * rms,
                               1000 * peak, wind);
      EXPECT_LT(rms, 0.03) << name;
      EXPECT_LT(std::abs(peak), 0.02) << name;
      EXPECT_LT(wind, 0.1) << name;
    }
  }
}

} // namespace
} // namespace shoal::test
