// The project as a whole: its layers, its shipped files, and its installation.
#include "support.h"

#include <shoal/base/log.h>
#include <shoal/base/text.h>

#include <nlohmann/json.hpp>

namespace shoal::test {
namespace {

namespace fs = std::filesystem;
const Path root = SHOAL_SOURCE_DIR;

TEST(Project, FoldersIncludeOnlyFromThoseAbove) {
  const Sets layers{"base",      "input",      "mesh",   "physics",    "discretization", "explicit", "fem", "schemes",
                    "transport", "adaptivity", "output", "simulation", "studies",        "adcirc",   "app"};
  const auto layer = [&](const Path &path) {
    return std::find(layers.begin(), layers.end(), *path.begin()) - layers.begin();
  };
  int includes = 0;
  for (const Path &tree : {root / "include/shoal", root / "source"})
    for (const fs::directory_entry &entry : fs::recursive_directory_iterator(tree)) {
      const Path own = fs::relative(entry, tree);
      for (const std::string &line : split(entry.is_regular_file() ? read_text(entry) : "", '\n')) {
        EXPECT_FALSE(own.string().ends_with(".simd.cc") && line.starts_with("#include <deal.II")) << own;
        if (!line.starts_with("#include <shoal/")) continue;
        const Path other = line.substr(16, line.size() - 17);
        EXPECT_LE(layer(other), layer(own)) << own << " includes " << other;
        EXPECT_TRUE(*other.begin() != "schemes" || own.string().starts_with(other.parent_path().string() + "/"))
            << own << " includes " << other;
        ++includes;
      }
    }
  EXPECT_GT(includes, 300);
}

TEST(Project, ShippedCasesAreSoundAndSetNothingInVain) {
  for (const fs::directory_entry &entry : fs::recursive_directory_iterator(root / "prm")) {
    if (entry.path().extension() != ".prm") continue;
    log::forget_warnings();
    const std::string message = refusal(entry);
    if (std::getenv("SHOAL_DATA") == nullptr && message.find("SHOAL_DATA") != std::string::npos) continue;
    EXPECT_EQ(message, "");
    EXPECT_THAT(log::warnings(), testing::IsEmpty()) << entry;
  }
}

TEST(Project, PaperCasesKeepTheirWater) {
  for (const fs::directory_entry &entry : fs::directory_iterator(root / "prm/papers")) {
    SCOPED_TRACE(entry.path());
    // The long ones have tests of their own, and are only started here.
    const std::string name = entry.path().stem();
    expect_sound(
        simulate(entry, name.starts_with("jha") || name.starts_with("dawson") ? Sets{} : Sets{"End time=2"}).summary);
  }
}

TEST(Project, ParameterReferenceIsUpToDate) {
  EXPECT_TRUE(Scratch().shoal("parameters --markdown").output == read_text(root / "doc/parameters.md"))
      << "Run: build/shoal parameters --markdown > doc/parameters.md";
}

TEST(Project, InstallsAndTakesAPlugin) {
  const Scratch scratch;
  const auto build =
      scratch.shell("cmake --install " SHOAL_BUILD_DIR " --prefix first && mv first moved && cmake -S " SHOAL_SOURCE_DIR
                    "/tests/plugin -B plugin -DCMAKE_PREFIX_PATH=$PWD/moved && cmake --build plugin");
  ASSERT_EQ(build.status, 0) << build.output;
  EXPECT_FALSE(fs::exists(scratch / "moved/include/shoal/schemes"));
  const auto study = scratch.shell("plugin/my_shoal converge moved/share/shoal/prm/verification/seiche.prm --set "
                                   "'Exact solution/Name=hump' --set 'End time=200' --set Mesh/Cells=32,2");
  EXPECT_EQ(study.status, 0) << study.output;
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
