#include "support.h"

#include <nlohmann/json.hpp>

namespace shoal::test {
namespace {

namespace fs = std::filesystem;

TEST(Project, InstallsAndTakesAPlugin) {
  const Scratch scratch;
  const auto build =
      scratch.shell("cmake --install " SHOAL_BUILD_DIR " --prefix first && mv first moved && cmake -S " SHOAL_SOURCE_DIR
                    "/tests/plugin -B plugin -DCMAKE_PREFIX_PATH=$PWD/moved && cmake --build plugin");
  ASSERT_EQ(build.status, 0) << build.output;
  EXPECT_FALSE(fs::exists(scratch / "moved/include/shoal/schemes"));
  // The installed headers need nothing but each other and the standard library.
  const auto headers = scratch.shell("cd moved/include && find shoal -name '*.h' -printf '#include <%p>\\n' | "
                                     "c++ -std=c++20 -I. -fsyntax-only -x c++ -");
  EXPECT_EQ(headers.status, 0) << headers.output;
  const auto study = scratch.shell("plugin/my_shoal converge moved/share/shoal/prm/verification/seiche.prm --set "
                                   "'Exact solution/Name=hump' --set 'End time=200' --set Mesh/Cells=32,2 "
                                   "--ranks 2");
  EXPECT_EQ(study.status, 0) << study.output;
  const auto run = scratch.shell("plugin/my_shoal run moved/share/shoal/prm/verification/seiche.prm --output own --set "
                                 "'End time=200' --set 'Output/high water/Interval=100'");
  ASSERT_EQ(run.status, 0) << run.output;
  EXPECT_THAT(read_columns(scratch / "own/high_water.csv")["time"], testing::ElementsAre(0, 100, 200));
  // The plugin's file goes with its run, and never replaces someone else's.
  const std::string again = "plugin/my_shoal run moved/share/shoal/prm/verification/seiche.prm --output own";
  ASSERT_EQ(scratch.shell(again).status, 0);
  EXPECT_FALSE(fs::exists(scratch / "own/high_water.csv"));
  scratch.write("own/high_water.csv", "my survey");
  EXPECT_EQ(scratch.shell(again + " --set 'Output/high water/Interval=100'").status, 2);
  EXPECT_EQ(read_text(scratch / "own/high_water.csv"), "my survey");
  // The installed program must find its own default case, not the one in the source tree.
  scratch.write("moved/share/shoal/prm/bay.prm", read_text(prm("verification/seiche")));
  ASSERT_EQ(scratch.shell("moved/bin/shoal run").status, 0);
  EXPECT_EQ(read_json(scratch / "output/summary.json")["cells"], 64);
}

TEST(Project, DebianPackageRunsTheDefaultCase) {
  const Scratch scratch;
  const auto process = scratch.shell("cpack --config " SHOAL_BUILD_DIR
                                     "/CPackConfig.cmake -B . && dpkg-deb -x shoal_*.deb unpacked && dpkg-deb -f "
                                     "shoal_*.deb Depends && ldd unpacked/usr/bin/shoal && unpacked/usr/bin/shoal run");
  ASSERT_EQ(process.status, 0) << process.output;
  EXPECT_THAT(process.output,
              testing::AllOf(HasSubstr("libdeal.ii"), testing::ContainsRegex("libshoal.so => [^ ]*unpacked")));
  EXPECT_TRUE(fs::exists(scratch / "unpacked/usr/share/man/man1/shoal.1"));
  EXPECT_LT(read_json(scratch / "output/summary.json")["volume"]["relative_error"], 1e-12);
  // The flat dries and floods.
  const std::vector<double> depths = read_columns(scratch / "output/gauges.csv")["flat_depth"];
  EXPECT_LT(*std::min_element(depths.begin(), depths.end()), 0.02);
  EXPECT_GT(*std::max_element(depths.begin(), depths.end()), 0.2);
}

} // namespace
} // namespace shoal::test
