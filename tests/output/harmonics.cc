#include "support.h"

#include <shoal/base/log.h>

namespace shoal::test {
namespace {

TEST(Output, HarmonicsRecoverTheTideAndWarnOfAShortRecord) {
  const Scratch scratch;
  const Sets tide{"Start date=2024-03-01",
                  "End time=4 days",
                  "Mesh/Cells=2,2",
                  "Mesh/Upper corner=20000,20000",
                  "Bed/Elevation=-10",
                  "Boundaries/left/Type=tide",
                  "Boundaries/left/M2/Amplitude=0.5",
                  "Boundaries/left/M2/Phase=40",
                  "Boundaries/left/K1/Amplitude=0.2",
                  "Boundaries/left/K1/Phase=310",
                  "Output/Gauges=mouth: 0, 5000"};
  scratch.run(prm(), tide + Sets{"Output/Harmonics/Constituents=M2, K1"});
  EXPECT_THAT(log::warnings(), testing::IsEmpty());
  Columns fit = read_columns(scratch / "output/gauge_harmonics.csv");
  for (const auto &[column, value] : std::map<std::string, double>{{"M2_elevation_amplitude", 0.5},
                                                                   {"M2_elevation_phase", 40},
                                                                   {"K1_elevation_amplitude", 0.2},
                                                                   {"K1_elevation_phase", 310}})
    EXPECT_NEAR(fit.at(column)[0], value, 1e-9);
  scratch.run(prm(), tide + Sets{"Output/Harmonics/Constituents=M2, S2"});
  EXPECT_THAT(log::warnings(), testing::Contains(HasSubstr("separate M2 from S2")));
}

} // namespace
} // namespace shoal::test
