#include "claims.h"

#include <shoal/adcirc/import.h>
#include <shoal/base/text.h>

#include <complex>

namespace shoal::test {
namespace {

const Path two_basins = repository() / "tests/data/deck";

class Decks : public testing::Test {
protected:
  Summary import_and_run(const Path &deck, const Sets &sets = {}) const {
    import_adcirc(deck, scratch / "case", true);
    return scratch.run(scratch / "case/case.prm", sets);
  }
  /// The two basins, with a part of fort.15 changed.
  Path changed(const std::string &from, const std::string &to) const {
    std::filesystem::copy(two_basins, scratch / "deck",
                          std::filesystem::copy_options::overwrite_existing | std::filesystem::copy_options::recursive);
    scratch.write("deck/fort.15", replaced(read_text(two_basins / "fort.15"), from, to));
    return scratch / "deck";
  }
  double last(const std::string &column) const { return read_columns(scratch / "output/gauges.csv").at(column).back(); }
  Scratch scratch;
};

TEST_F(Decks, WeirFollowsItsFormulaFreeAndDrowned) {
  for (const char *name : {"gwce", "godunov", "supg", "fevm"}) {
    SCOPED_TRACE(name);
    const Sets sets{scheme(name), "Mesh/Refinements=1", "Tracers/salt/Initial value=1", "Tracers/salt/Inflow value=1"};
    const Summary summary = import_and_run(two_basins, sets);
    expect_sound(summary);
    EXPECT_NEAR(summary.boundaries[2].inflow, 0, 1e-8);
    EXPECT_NEAR(summary.tracers[0].min, 1, 1e-10);
    EXPECT_NEAR(0.9 * std::pow(2 * (last("above_elevation") - 0.5) / 3, 1.5) * std::sqrt(9.81), 0.3, 0.003);

    expect_sound(import_and_run(changed("0.1 0\n", "0.9 0\n"), sets));
    const double low = last("below_elevation") - 0.5;
    EXPECT_NEAR(low, 0.4, 0.01);
    EXPECT_NEAR(0.8 * low * std::sqrt(2 * 9.81 * (last("above_elevation") - 0.5 - low)), 0.3, 0.003);
  }
}

TEST_F(Decks, LevelsComeFromFort19AndRiversFromTheirConstituents) {
  const Path deck = changed("1              ! NBFR\nSTEADY\n0 1 0\nSTEADY\n0.1 0\n0.1 0\n110            ! ANGINN\n0 ",
                            "0\n110\n1\nQ\n0 1 0\nQ\n0.2 0\n0.2 0 ");
  scratch.write("deck/fort.19", "43200\n0\n0\n0.2\n0.2\n");
  const Summary summary = import_and_run(deck);
  EXPECT_NEAR(last("below_elevation"), 0.2, 0.01);
  // The ramp holds back ln(2) / 2 of its 864 s.
  EXPECT_NEAR(summary.boundaries[1].inflow, 20 * (43200 - 432 * std::log(2)), 1);
}

TEST_F(Decks, LostPhysicsStopsTheImportUnlessForced) {
  changed("0              ! IHOT", "67");
  const auto refused = scratch.shoal("import-adcirc deck --output case");
  EXPECT_EQ(refused.status, 2);
  EXPECT_THAT(refused.output, HasSubstr("IHOT"));
  EXPECT_FALSE(std::filesystem::exists(scratch / "case"));
}

TEST_F(Decks, AnImportLosesNoFileEvenIfForced) {
  std::filesystem::create_directory(scratch / "case");
  scratch.write("case/fort.14", "another mesh");
  EXPECT_THROW(import_adcirc(two_basins, scratch / "case", true), InputError);
  EXPECT_EQ(read_text(scratch / "case/fort.14"), "another mesh");
  std::filesystem::remove(scratch / "case/fort.14");
  scratch.write("case/case.prm", "mine");
  EXPECT_THROW(import_adcirc(two_basins, scratch / "case", false), InputError);
  import_adcirc(two_basins, scratch / "case", true);
  EXPECT_EQ(read_text(scratch / "case/earlier-case-1/case.prm"), "mine");
  EXPECT_THAT(read_text(scratch / "case/case.prm"), HasSubstr("End time"));
}

TEST_F(Decks, QuarterAnnulusMatchesAdcircsTide) {
  NEED_DATA();
  for (const char *name : {"", "linear", "nonlinear"})
    expect_sound(import_and_run(data("adcirc/quarter_annulus") / name));
  Columns ours = read_columns(scratch / "output/harmonics.csv");
  Columns adcirc = read_columns(data("adcirc/quarter_annulus/nonlinear/m2.csv"));
  const MeshFile mesh = read_mesh(data("adcirc/quarter_annulus/fort.14"), {});
  double squares = 0;
  for (std::size_t i = 0; i < 63; ++i) {
    const auto node =
        std::find(mesh.points.begin(), mesh.points.end(), Vec2{ours["x"][i], ours["y"][i]}) - mesh.points.begin();
    squares += std::norm(std::polar(ours["M2_elevation_amplitude"][i], degree * ours["M2_elevation_phase"][i]) -
                         std::polar(adcirc["zeta_amp"].at(node), degree * adcirc["zeta_phase"].at(node)));
  }
  expect_stated("validation", "differs from ADCIRC's M2 by {} mm", {1000 * std::sqrt(squares / 63)});
}

TEST_F(Decks, ShinnecockMatchesAdcircsFiveTides) {
  NEED_DATA();
  for (const char *name : {"", "m2_only"})
    expect_sound(import_and_run(data("adcirc/shinnecock") / name, {"End time=1 h", "Output/Harmonics/Start=0"}));
  expect_sound(import_and_run(data("adcirc/shinnecock/five_tides")));
  Columns ours = read_columns(scratch / "output/gauges.csv");
  Columns adcirc = read_columns(data("adcirc/shinnecock/five_tides/series.csv"));
  for (const auto &[name, column] : std::map<std::string, int>{
           {"offshore", 1}, {"nearshore", 2}, {"bay_east", 4}, {"bay_far_east", 5}, {"bay_west", 6}}) {
    const double rms = rms_difference(ours["time"], ours[name + "_elevation"], adcirc["time_s"], adcirc[name + "_zeta"],
                                      seconds_per_day);
    expect_in_row("validation", "| the imported deck with five tides", column, {1000 * rms});
  }
}

} // namespace
} // namespace shoal::test
