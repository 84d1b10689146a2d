#include "adcirc/decks.h"

namespace shoal::test {
namespace {

TEST_F(Decks, WeirFollowsItsFormulaFreeAndDrowned) {
  change("0.1 0\n", "0.9 0\n");
  for (const char *name : {"gwce", "godunov", "supg", "fevm"}) {
    SCOPED_TRACE(name);
    const Sets sets{scheme(name), "Mesh/Refinements=1", "Tracers/salt/Initial value=1", "Tracers/salt/Inflow value=1"};
    const Summary summary = import_and_run(repository() / "tests/data/deck", sets);
    expect_sound(summary);
    EXPECT_NEAR(summary.boundaries[2].inflow, 0, 1e-8);
    EXPECT_NEAR(summary.tracers[0].min, 1, 1e-10);
    EXPECT_NEAR(0.9 * std::pow(2 * (last("above_elevation") - 0.5) / 3, 1.5) * std::sqrt(9.81), 0.3, 0.003);

    expect_sound(import_and_run(deck, sets));
    const double low = last("below_elevation") - 0.5;
    EXPECT_NEAR(low, 0.4, 0.01);
    EXPECT_NEAR(0.8 * low * std::sqrt(2 * 9.81 * (last("above_elevation") - 0.5 - low)), 0.3, 0.003);
  }
}

TEST_F(Decks, LevelsComeFromFort19AndRiversFromTheirConstituents) {
  change("1              ! NBFR\nSTEADY\n0 1 0\nSTEADY\n0.1 0\n0.1 0\n110            ! ANGINN\n0 ",
         "0\n110\n1\nQ\n0 1 0\nQ\n0.2 0\n0.2 0 ");
  scratch.write("deck/fort.19", "43200\n0\n0\n0.2\n0.2\n");
  const Summary summary = import_and_run(deck);
  EXPECT_NEAR(last("below_elevation"), 0.2, 0.01);
  // The ramp holds back ln(2) / 2 of its 864 s.
  EXPECT_NEAR(summary.boundaries[1].inflow, 20 * (43200 - 432 * std::log(2)), 1);
}

TEST_F(Decks, AllLostPhysicsIsNamedAtOnce) {
  add_weather(12308, "2030 9 10 0 1 0.9 1200 3600");
  make_geographic();
  append("&nws08Control vortexModel='CLE15' /\n&densityControl densityRunType='prognostic' /\n&subgridControl\n"
         "subgridFilename='a/b.nc', ! a comment\nlevel0 = .true.\n/\n");
  for (const auto &[from, to] : {std::pair{"1 -60 ", "1 60 "}, {"2 -59.9 ", "2 180 "}}) change(from, to, "fort.14");
  const auto refused = scratch.shoal("import-adcirc deck --output case");
  EXPECT_EQ(refused.status, 2);
  for (const char *name : {"ice", "waves", "CLE15", "density", "subgrid tables", "the whole globe"})
    EXPECT_THAT(refused.output, HasSubstr(name));
  EXPECT_FALSE(std::filesystem::exists(scratch / "case"));
}

TEST_F(Decks, AnImportLosesNoFileEvenIfForced) {
  std::filesystem::create_directory(scratch / "case");
  scratch.write("case/fort.14", "another mesh");
  EXPECT_THROW(import_adcirc(deck, scratch / "case", true), InputError);
  EXPECT_EQ(read_text(scratch / "case/fort.14"), "another mesh");
  std::filesystem::remove(scratch / "case/fort.14");
  scratch.write("case/case.prm", "mine");
  EXPECT_THROW(import_adcirc(deck, scratch / "case", false), InputError);
  import_adcirc(deck, scratch / "case", true);
  EXPECT_EQ(read_text(scratch / "case/earlier-case-1/case.prm"), "mine");
  EXPECT_THAT(read_text(scratch / "case/case.prm"), HasSubstr("End time"));
}

TEST_F(Decks, ForceGoesOnWithoutLostPhysics) {
  add_weather(-4, "3600");
  EXPECT_THAT(objection(), HasSubstr("NWS = -4"));
  import_adcirc(deck, scratch / "case", true);
  EXPECT_THAT(read_text(scratch / "case/case.prm"), HasSubstr("# Not carried over: NWS = -4"));
  EXPECT_EQ(refusal(scratch / "case/case.prm"), "");
}

TEST_F(Decks, WhatChangesNothingStopsNothing) {
  const std::string plain = read_text(imported());
  set("NOLIFA", "3");
  set("NFFR", "-1");
  append("&metControl DragLawString=powell, rhoAir=1.1 /\n&TVWControl use_TVW=F, TVW_file='fort.142' /\n"
         "&timeBathyControl NDDT=0\n&end\n&densityControl densityRunType=\"none\"/\n");
  EXPECT_EQ(read_text(imported()), plain);
  append("$subgridControl level0=T $end\n");
  EXPECT_THAT(objection(), HasSubstr("subgrid tables"));
  append("&wetDryControl slim=0.1\n");
  EXPECT_THAT(objection(), AllOf(HasSubstr("fort.15:"), HasSubstr("no end")));
}

TEST_F(Decks, NumericsAreTheQuickestUnlessKept) {
  set("IM", "0");
  set("A00 B00 C00", "0.35 0.3 0.35");
  EXPECT_THAT(read_text(imported()), AllOf(HasSubstr("Mass matrix = lumped"), HasSubstr("--keep-numerics")));
  EXPECT_THAT(read_text(imported(true)),
              AllOf(HasSubstr("Mass matrix = consistent"), HasSubstr("Implicit weight = 0.35")));
  const Summary summary = scratch.run(imported(true), {"End time=600"});
  expect_sound(summary);
  EXPECT_EQ(summary.steps, 300);
}

TEST_F(Decks, ADateDoesNotShiftTheTide) {
  change("STEADY\n0 1 0\nSTEADY", "M2\n1.405e-4 1 0\nM2");
  import_and_run(deck);
  const double level = last("below_elevation");
  import_and_run(deck, {"Start date=2030-09-10 03:00"});
  EXPECT_EQ(last("below_elevation"), level);
}

TEST_F(Decks, TheTideWaitsWhileTheRiversSettle) {
  set("NRAMP", "2");
  set("DRAMP", "0.1 0.01 0.25");
  Case the_case{ParameterFile(imported())};
  EXPECT_EQ(the_case.problem.ramp(21620), 0);
  EXPECT_NEAR(the_case.problem.ramp(21620 + 8640), std::tanh(2), 1e-12);
  EXPECT_NEAR(scratch.run(imported()).boundaries[1].inflow, 30 * (43200 - 432 * std::log(2)), 1);
}

TEST_F(Decks, PipesCarryTheRiverUnderAHighWeir) {
  change("2 24\n3 7 0.5 0.8 0.9\n6 10 0.5 0.8 0.9", "2 25\n3 7 9 0.8 0.9 -1 0.8 0.5\n6 10 9 0.8 0.9 -1 0.8 0.5",
         "fort.14");
  expect_sound(import_and_run(deck, {"Mesh/Refinements=1"}));
  EXPECT_NEAR(pi / 16 * std::sqrt(2 * 9.81 * (last("above_elevation") - last("below_elevation")) / 0.8), 0.3, 0.003);
}

TEST_F(Decks, ALoadTideAddsToThePotential) {
  make_geographic();
  set("NTIP", "2");
  set("NRAMP", "0");
  set("NTIF", "1\nM2\n0 1e-4 0.693 1.1 20");
  std::string loads = "M2 SAL\n1e-4\n1\nM2\n";
  for (int node = 12; node > 0; --node) loads += fmt::format("{} {} 50\n", node, 0.01 * node);
  scratch.write("deck/fort.24", loads);
  for (int form = 0; form < 2; ++form) {
    Case the_case{ParameterFile(imported())};
    the_case.prepare();
    EXPECT_NEAR(the_case.problem.head({-59.9, 25.1}, 3000), -1.1 * 0.05 * std::cos(0.3 - 30 * degree), 1e-9);
    scratch.write("deck/fort.24", "");
    scratch.write("loads.cdl", R"(netcdf loads { dimensions: node=12; num_constituents=2; variables: double
        frequency(num_constituents), sal_amplitude(node,num_constituents), sal_phase(node,num_constituents); data:
        frequency=7e-5,1e-4; sal_amplitude=0,0,0,0,0,0,0,0,1,0.05,0,0,0,0,0,0,0,0,0,0,0,0,0,0;
        sal_phase=0,0,0,0,0,0,0,0,1,50,0,0,0,0,0,0,0,0,0,0,0,0,0,0; })");
    ASSERT_EQ(scratch.shell("ncgen -o deck/fort.24.nc loads.cdl").status, 0);
  }
}

TEST_F(Decks, BothKindsOfHotStartGoOnWithTheClock) {
  std::string bytes;
  const auto add = [&](auto value, int count = 1) {
    std::string record(8, '\0');
    std::memcpy(record.data(), &value, sizeof value);
    while (count-- > 0) bytes += record;
  };
  add(0, 2);
  add(21600.);
  for (const int number : {10800, 12, 8, 12, 8}) add(number);
  for (const double value : {0., 0.3, 0., 0.02, -0.01}) add(value, 12);
  add(1, 11);
  add(0, 9);
  scratch.write("deck/fort.67", bytes);
  const auto all = [](const char *value) { return join(Sets(12, value)); };
  scratch.write(
      "hot.cdl",
      fmt::format("netcdf hot {{ dimensions: time=1; node=12; variables: double time(time), zeta2(time,node), "
                  "zetad(time,node), u-vel(time,node), v-vel(time,node); int nodecode(time,node); data: time=21600; "
                  "zeta2={}; zetad={}; u-vel={}; v-vel={}; nodecode=1,1,1,1,1,1,1,1,1,1,1,0; }}",
                  all("0.3"), all("0"), all("0.02"), all("-0.01")));
  ASSERT_EQ(scratch.shell("ncgen -o deck/fort.68.nc hot.cdl").status, 0);
  for (const char *kind : {"568", "67"}) {
    set("IHOT", kind);
    const Summary summary = scratch.run(imported());
    expect_sound(summary);
    EXPECT_NEAR(summary.boundaries[1].inflow, 30 * 21600, 1e-3);
    Columns gauges = read_columns(scratch / "output/gauges.csv");
    EXPECT_EQ(gauges.at("time")[0], 21600);
    EXPECT_NEAR(gauges.at("above_elevation")[0], 0.3, 1e-12);
    Case the_case{ParameterFile(scratch / "case/case.prm")};
    the_case.prepare();
    EXPECT_NEAR(the_case.problem.initial_water({100, 0}, -2).discharge.y, -0.023, 1e-12);
    EXPECT_EQ(the_case.problem.initial_water({410, 100}, -2).depth, 0);
  }
  scratch.write("deck/fort.67", bytes.substr(0, 300));
  EXPECT_THAT(objection(), HasSubstr("cut short"));
}

TEST_F(Decks, Fort61KeepsTheDecksRows) {
  change("2\n200 50 ! above\n", "4\n200 50 ! above\n900 50\n200 50\n");
  import_and_run(deck);
  const Sets lines = split(trimmed(read_text(scratch / "output/fort.61")), '\n');
  ASSERT_EQ(lines.size(), 2 + 72 * 5);
  const std::array expected{last("above_elevation"), -99999., last("above_elevation"), last("below_elevation")};
  for (std::size_t k = 0; k < 4; ++k) EXPECT_NEAR(*to_number(words(lines[lines.size() - 4 + k])[1]), expected[k], 1e-9);
}

} // namespace
} // namespace shoal::test
