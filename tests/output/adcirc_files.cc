#include "support.h"

#include <shoal/base/text.h>

namespace shoal::test {
namespace {

/// The first value at each node, by record.
std::vector<std::vector<double>> records_of(const Path &path) {
  const Sets lines = split(trimmed(read_text(path)), '\n');
  const auto rows = static_cast<std::size_t>(*to_number(words(lines.at(1))[1]));
  std::vector<std::vector<double>> records;
  for (std::size_t k = 2; k < lines.size(); ++k)
    if ((k - 2) % (rows + 1) == 0) records.emplace_back();
    else records.back().push_back(*to_number(words(lines[k])[1]));
  EXPECT_EQ(static_cast<double>(records.size()), to_number(words(lines[1])[0]));
  return records;
}

const Sets hump{
    "Mesh/Upper corner=100,100", "Mesh/Cells=8,8",    triangles,
    "Bed/Elevation=-1",          "End time=16",       "Initial condition/Elevation=0.1*exp(-((x-30)^2+(y-40)^2)/200)",
    "Output/ADCIRC files=true",  "Output/Interval=4", "Output/Gauges=g:70,50",
    "Output/Gauge interval=4"};
const Sets adapted{"Adaptivity/Levels=1", "Adaptivity/Tolerance=0.002", scheme("godunov")};

TEST(AdcircFiles, MaximaSeeEveryStepOnFixedAndAdaptedMeshes) {
  const Scratch scratch;
  for (const Sets &sets : {hump, hump + adapted}) {
    scratch.run(prm(), sets);
    const auto peaks = records_of(scratch / "output/maxele.63");
    ASSERT_EQ(peaks.size(), 2);
    ASSERT_EQ(peaks[0].size(), 81);
    for (const std::vector<double> &levels : records_of(scratch / "output/fort.63"))
      for (std::size_t i = 0; i < levels.size(); ++i) EXPECT_GE(peaks[0].at(i), levels[i]);
    EXPECT_TRUE(std::any_of(peaks[1].begin(), peaks[1].end(), [](double time) { return std::fmod(time, 4) != 0; }));
    const std::vector<double> speeds = records_of(scratch / "output/maxvel.63")[0];
    EXPECT_GT(*std::max_element(speeds.begin(), speeds.end()), 0.03);
    EXPECT_NEAR(records_of(scratch / "output/fort.61").back().at(0),
                read_columns(scratch / "output/gauges.csv").at("g_elevation").back(), 1e-10);
  }
}

TEST(AdcircFiles, AnAdaptedRunResumesThemOnOtherRanks) {
  const Scratch scratch;
  const Sets sets = hump + adapted + Sets{"Checkpoint/Interval=8", "Scheme/Time step=0.125"};
  scratch.run(prm(), sets, "whole");
  ASSERT_EQ(scratch.shoal(prm().string(), sets + Sets{"End time=8"}, 2).status, 0);
  ASSERT_EQ(scratch.shoal("run --resume " + prm().string(), sets).status, 0);
  for (const std::string name : {"maxele.63", "maxvel.63", "fort.61"})
    EXPECT_LT(
        largest_difference(records_of(scratch / ("whole/" + name))[0], records_of(scratch / ("output/" + name))[0]),
        1e-9)
        << name;
}

} // namespace
} // namespace shoal::test
