#include "input/fields.h"
#include "output/gauges/observations.h"

#include "input/table/table.h"
#include <shoal/base/text.h>

#include <random>

namespace shoal::test {
namespace {

TEST(Tables, GiveTheSameValuesHoweverTheyAreSaved) {
  const Scratch scratch;
  for (const std::string &text :
       Sets{"t,level\n0,1.5\n3600,2.5\n", "Harbour gauge\n\nTime;Level\r\n0;1,5\r\n\r\n3600;2,5\r\n",
            utf16("T\tlevel\n0\t1.5D0\n3.6D3\t2.5\n"), "\xef\xbb\xbf\"t\",\"level\"\n\"0\",\"1.5\"\n\"3600\",\"2.5\"",
            "time [h],level (m)\n0,1.5\n1,2.5\n", "level,t\n1.5,0\n2.5,3600\n",
            "t,level\n2024-03-01 00:00,1.5\n2024-03-01T02:00+01:00,2.5\n"})
    EXPECT_DOUBLE_EQ(field_of(scratch.write("table.csv", text), "[level]", 3600)({}, 900), 1.75) << text;
}

TEST(Tables, TakeWhatSpreadsheetsPutRoundTheData) {
  const Fields fields;
  for (const std::string &text :
       Sets{"```csv\nt,v\n0,1\n100,3\n```\n", "t,v\n-,-\n0,1\n100,3\n", "t,v,Remarks\n0,1,x\n100,3,fine\n",
            "Date,today\nSite,Quay,North\nt,v\n0,1\n100,3\nTotal,4\n", "t [s]   v [m]\n0  1\n100\t3\n",
            "\tt\tv\na\t0\t1\nb\t100\t3\n", "t,v,note\n0,1,\"two\nlines\"\n100,\uff13,\n"})
    EXPECT_EQ(fields.table(text, in("m"))({}, 50), 2) << text;
  EXPECT_THAT(fields.refusal("t,v\n0,\"1\n100,3\n"), AllOf(HasSubstr("table.csv:2"), HasSubstr("never closed")));
  EXPECT_THAT(fields.refusal("t,v\n0,1,5\n100,3\n"), HasSubstr("table.csv:2"));
}

TEST(Tables, TellThousandsFromDecimalsOrSayThatTheyCannot) {
  const Fields fields;
  for (const std::string &text : Sets{"t\tQ\n0\t2,750\n9\t950.5\n", "t,Q\n0,\"2,750\"\n9,\"1,000.5\"\n",
                                      "t;Q\n0;2.750\n9;1.000,5\n", "t;Q\n0;2 750,0\n9;1\n", "t;Q\n0;2'750\n9;1\n"})
    EXPECT_EQ(fields.table(text)({}), 2750) << text;
  for (const std::string &text : Sets{"t;Q\n0;2,750\n9;1\n", "t\tQ\n0\t2,750\n9\t0,5\n", "t,Q\n0,2.750\n9,1\n"})
    EXPECT_EQ(fields.table(text)({}), 2.75) << text;
  EXPECT_THAT(log::warnings(), testing::IsEmpty());
  for (const std::string &text :
       Sets{"t,Q\n0,\"2,750\"\n9,1\n", "t;Q\n0;2.750\n9;0,5\n", "t\tQ\n0\t2,750\n9.5\t1\n", "t;Q\n0;2,750\n9.5;1\n"})
    EXPECT_THAT(fields.refusal(text), AllOf(HasSubstr("table.csv:2"), HasSubstr("ambiguous"))) << text;
  EXPECT_THAT(fields.refusal("t\tQ\n0\t2,750\n9\t1\n"), HasSubstr("ambiguous"));
}

TEST(Tables, GiveBackRandomNumbersInEveryLocale) {
  const Scratch scratch;
  std::mt19937 random(3);
  for (const auto &[separator, thousands, decimal] :
       {std::tuple{";", ".", ","}, {"\t", ",", "."}, {";", "\u202f", ","}, {",", "", "."}, {"\t", "", ","}}) {
    std::string text = fmt::format("t{}v\n", separator);
    std::vector<double> expected;
    for (int row = 0; row < 60; ++row) {
      const auto whole = random() % static_cast<unsigned>(std::pow(10, 1 + row % 8));
      std::string digits = std::to_string(whole);
      for (auto at = static_cast<int>(digits.size()) - 3; at > 0; at -= 3) digits.insert(at, thousands);
      const bool has_half = row % 3 != 0;
      const bool is_negative = random() % 2 == 0;
      text += fmt::format("{}{}{}{}{}\n", row, separator, is_negative ? "-" : "", digits,
                          has_half ? decimal + std::string("5") : "");
      expected.push_back((is_negative ? -1 : 1) * (static_cast<double>(whole) + (has_half ? 0.5 : 0)));
    }
    EXPECT_EQ(Table(scratch.write("table.csv", text), {}, {"t"}).numbers(1), expected) << text;
  }
}

TEST(Tables, ConvertTheUnitsThatTheyState) {
  const Fields fields;
  for (const char *head :
       {"t,level [ft]", "t,Level (feet)", "t,level_ft", "t,level (ft above MLLW)", "t,level\ns,ft",
        "t,level (observed) (ft)", "t,level (ft) [NAVD88]", "t,level (MLLW ft)", "t,level_ft_navd88",
        "t,level_ft (MLLW)", "t,level \uff08ft\uff09", "# Units: feet\nt,level", "t,level\n[s],[ft]"})
    EXPECT_DOUBLE_EQ(fields.table(head + std::string("\n0,10\n9,10\n"), in("m"))({}), 3.048) << head;
  EXPECT_DOUBLE_EQ(fields.table("x [km],z [cm]\n0,0\n2,100\n", in("m"))({500, 0}), 0.25);
  EXPECT_DOUBLE_EQ(fields.table("time_h,rain_mm_h\n0,0\n2,72\n", in("m/s"))({}, 3600), 1e-5);
  EXPECT_DOUBLE_EQ(fields.table("t,v [m]\n0,1\n9,1\n", in("m"), "[v [m]]")({}), 1);
  EXPECT_THAT(log::warnings(), testing::IsEmpty());
  EXPECT_THAT(fields.refusal("t,v [m/s]\n0,1\n", in("m")), AllOf(HasSubstr("table.csv:1"), HasSubstr("'m/s'")));
  EXPECT_THAT(fields.refusal("t,v [wibble]\n0,1\n", in("m")), HasSubstr("'wibble'"));
  EXPECT_EQ(fields.table("t,v (surveyed)\n0,1\n", in("m"))({}), 1);
  EXPECT_EQ(fields.table("t,v [m local datum]\n0,1 m local datum\n", in("m"))({}), 1);
  EXPECT_THAT(warnings(), AllOf(HasSubstr("'surveyed'"), HasSubstr("'m local datum'")));
  EXPECT_THAT(fields.refusal("t,v (ft local datum)\n0,1\n", in("m")), HasSubstr("'ft local datum'"));
}

TEST(Tables, OfGaugesKeepNamesThatStartWithAHash) {
  const Fields fields;
  const Path path =
      fields.scratch.write("g.csv", "name,x [cm],y [cm]\n# in the harbour\n#7,30,40\n#old,10,10\n\"#B\",20,20\n");
  const Case the_case(ParameterFile(prm(), {"Output/Gauges=file:" + path.string()}));
  ASSERT_EQ(the_case.output.gauges.size(), 2);
  EXPECT_EQ(the_case.output.gauges[0].name, "#7");
  EXPECT_DOUBLE_EQ(the_case.output.gauges[0].point.y, 0.4);
  EXPECT_EQ(the_case.output.gauges[1].name, "#B");
  EXPECT_THAT(log::warnings(), testing::ElementsAre(AllOf(HasSubstr("g.csv:4"), HasSubstr("'#old'"))));
}

TEST(Tables, OfGaugesLeaveOutASumButNotAGaugeCalledTotal) {
  const Scratch scratch;
  const auto rows = [&](const std::string &last) {
    return Table(scratch.write("g.csv", "name,x,y\na,1,2\nb,3,4\n" + last), {}, {"name"}).n_rows();
  };
  EXPECT_EQ(rows("Total,4,6\n"), 2);
  EXPECT_EQ(rows("Total,4,5\n"), 3);
}

TEST(Tables, OfObservationsAndRatingCurvesHaveUnitsToo) {
  const Scratch scratch;
  const Path seen = scratch.write(
      "seen.csv", "Date,Time (UTC+1),a (cm),a_u [kt]\n2024-03-01,01:00,50,-\n2024-03-01,01:01,-9999,3.6\n");
  const Case the_case(
      ParameterFile(prm(), {"Start date=2024-03-01", "Output/Gauges=a:0,0", "Output/Observations=" + seen.string()}));
  const std::vector<Observation> observations = read_observations(the_case.output);
  ASSERT_EQ(observations.size(), 2);
  EXPECT_THAT(observations[0].values, testing::ElementsAre(Vec2{0, 0.5}));
  EXPECT_NEAR(observations[1].values.at(0).y, 1.852, 1e-12);
  const auto outflow = [&](const std::string &table) {
    return simulate(prm(), {"Bed/Elevation=-1", "Boundaries/left/Type=rating curve",
                            "Boundaries/left/Rating curve=file:" + scratch.write("curve.csv", table).string()})
        .summary.volume.inflow;
  };
  EXPECT_NEAR(outflow("stage [cm],flow [l/s]\n-100,0\n100,20\n"), outflow("stage,flow\n-1,0\n1,0.02\n"), 1e-12);
}

} // namespace
} // namespace shoal::test
