// Checkpoints that earlier releases and other systems have written. tests/data/README.md says how they were made.
#include "input/fields.h"

#include "checkpoint/upgrade.h"

#include <nlohmann/json.hpp>

namespace shoal::test {
namespace {

namespace fs = std::filesystem;

// Each folder holds a run of stored.prm to t = 1 s, as release 0.1.0 wrote it.
TEST(StoredCheckpoints, OfFormat1StillOpen) {
  const Scratch scratch;
  const Path stored = repository() / "tests/data/checkpoint-1";
  for (const std::string &name : all_schemes) {
    // That release's automatic tau0 was 2.3 here.
    const Sets sets{scheme(name), "End time=2", "Output/Cell table=true", "Scheme/gwce/Tau0=2.3"};
    fs::remove_all(scratch / "parts");
    fs::copy(stored / name, scratch / "parts");
    EXPECT_THAT(scratch.shoal((stored / "stored.prm").string() + " --resume --output parts", sets).output,
                AllOf(HasSubstr("Resuming"), HasSubstr("format 1 records no bed")));
    scratch.run(stored / "stored.prm", sets, "whole");
    // The margin is a tenth of the wave, since a later release may have improved the scheme that took the first steps.
    // It is a fifth for fevm, which took them on one diagonal of these eight cells.
    for (const char *column : {"elevation", "discharge_x", "dye"})
      EXPECT_LT(largest_difference(read_columns(scratch / "parts/final.csv")[column],
                                   read_columns(scratch / "whole/final.csv")[column]),
                name == "fevm" ? 0.02 : 0.01)
          << name;
  }
}

// Each folder holds an adapted run of stored.prm to t = 1 s on three ranks.
TEST(StoredCheckpoints, OfThreeRanksOpenOnAny) {
  const Path stored = repository() / "tests/data";
  const std::string resume = "'" + (stored / "checkpoint-1/stored.prm").string() + "' --resume";
  const Sets sets{scheme("godunov"), "Adaptivity/Levels=2", "Adaptivity/Greatest level=if(x<3,2,0)", "End time=2"};
  for (const char *version : {"checkpoint-1", "checkpoint-2"})
    for (const int ranks : {1, 2, 3}) {
      const Scratch scratch;
      fs::copy(stored / version / "three-ranks", scratch / "output");
      const auto process = scratch.shoal(resume, sets, ranks);
      ASSERT_EQ(process.status, 0) << process.output;
      EXPECT_THAT(process.output, HasSubstr("Resuming"));
      scratch.run(stored / "checkpoint-1/stored.prm", sets, "whole");
      // A tenth of the wave, since a later release may have improved the scheme that took the first steps.
      EXPECT_LT(largest_difference(read_columns(scratch / "output/gauges.csv")["middle_elevation"],
                                   read_columns(scratch / "whole/gauges.csv")["middle_elevation"]),
                0.01);
    }
}

/// Resumes a copy of the stored run, whose case is the file of the same name.
Scratch::Process resume(const Scratch &scratch, const Path &stored, const Sets &sets, int ranks = 1) {
  fs::remove_all(scratch / "output");
  fs::copy(stored, scratch / "output");
  return scratch.shoal("'" + stored.string() + ".prm' --resume --output output", sets, ranks);
}

/// Every number of `stored` is in `now`, but for round-off.
void expect_same_numbers(const nlohmann::json &stored, const nlohmann::json &now) {
  const nlohmann::json before = stored.flatten();
  const nlohmann::json after = now.flatten();
  for (const auto &[path, value] : before.items())
    if (value.is_number() && path.find("seconds") == std::string::npos && path.find("bytes") == std::string::npos) {
      EXPECT_NEAR(after.value(path, not_a_number), value, 1e-10 * std::max(1., std::abs(value.get<double>()))) << path;
    }
}

/// The columns of a CSV file that the stored run wrote at its end. Blanks must stay blank.
void expect_same_table(const Path &stored, const Path &now) {
  Columns after = read_columns(now);
  for (const auto &[name, values] : read_columns(stored)) {
    EXPECT_THAT(after[name], testing::Pointwise(testing::NanSensitiveDoubleNear(1e-9), values)) << stored << name;
  }
}

/// A run that resumes at its end takes no step, and must write the results that it wrote then.
void expect_opened_whole(const Scratch &scratch, const Path &stored, int ranks) {
  const Scratch::Process process = resume(scratch, stored, {}, ranks);
  ASSERT_EQ(process.status, 0) << process.output;
  ASSERT_THAT(process.output, HasSubstr("Resuming"));
  nlohmann::json summary = read_json(stored / "summary.json");
  summary.erase("ranks");
  expect_same_numbers(summary, read_json(scratch / "output/summary.json"));
}

class Format2 : public testing::TestWithParam<std::string> {};
INSTANTIATE_TEST_SUITE_P(Stored, Format2, testing::Values("gwce", "adaptive", "galerkin", "fds", "supg", "fevm"),
                         [](const auto &info) { return info.param; });

TEST_P(Format2, OpensWholeAndGoesOn) {
  const Path stored = repository() / "tests/data/checkpoint-2" / GetParam();
  const Scratch scratch;
  expect_opened_whole(scratch, stored, 1);
  for (const fs::directory_entry &entry : fs::directory_iterator(stored)) {
    const Path now = scratch / "output" / entry.path().filename();
    if (entry.path().extension() == ".csv") expect_same_table(entry, now);
    if (entry.path().filename() == "maxele.63") {
      EXPECT_EQ(read_text(now), read_text(entry));
    }
    if (entry.path().extension() == ".tif") {
      EXPECT_EQ(
          scratch
              .shell(fmt::format(
                  "gdal_translate -q -of XYZ '{}' a.xyz && gdal_translate -q -of XYZ '{}' b.xyz && cmp a.xyz b.xyz",
                  entry.path().string(), now.string()))
              .status,
          0);
    }
  }
  EXPECT_TRUE(read_text(scratch / "output/checkpoint.shoal")
                  .starts_with(fmt::format("shoal checkpoint {:04}", Checkpoint::format_version)));
  const Sets longer{"End time=3"};
  ASSERT_EQ(resume(scratch, stored, longer).status, 0);
  scratch.run(stored.string() + ".prm", longer, "whole");
  Columns resumed = read_columns(scratch / "output/gauges.csv");
  // A tenth of the wave, since a later release may have improved the scheme that took the first steps.
  for (const auto &[name, values] : read_columns(scratch / "whole/gauges.csv"))
    EXPECT_LT(largest_difference(values, resumed[name]), 0.01) << name;
  EXPECT_LT(read_json(scratch / "output/summary.json")["volume"]["relative_error"], 1e-12);
}

// The two systems have other versions of Boost, deal.II and Gmsh, and their Gmsh makes other meshes.
TEST(StoredCheckpoints, OfDebian12And13OpenOnEither) {
  const Scratch scratch;
  for (const char *system : {"debian-12", "debian-13"})
    for (const char *name : {"script", "polygon"}) {
      const Path stored = repository() / "tests/data/checkpoint-3" / system / name;
      SCOPED_TRACE(stored);
      expect_opened_whole(scratch, stored, name[0] == 's' ? 1 : 2);
      ASSERT_EQ(resume(scratch, stored, {"End time=3"}).status, 0);
      // The checkpoint that this system has now written must carry the mesh on.
      EXPECT_THAT(scratch.shoal("'" + stored.string() + ".prm' --resume --output output", {"End time=4"}).output,
                  HasSubstr("Resuming"));
      EXPECT_LT(read_json(scratch / "output/summary.json")["volume"]["relative_error"], 1e-12);
    }
}

TEST(StoredCheckpoints, OfAnotherGmshDoNotHideAChangeOfTheCase) {
  const Scratch scratch;
  const Path folder = repository() / "tests/data/checkpoint-3";
  const Path finer = scratch.write("finer.geo", read_text(folder / "pond.geo") + "Mesh.MeshSizeFactor = 0.7;\n");
  for (const char *system : {"debian-12", "debian-13"})
    for (const auto &[name, change] : {std::pair<std::string, std::string>{"script", "Mesh/File=" + finer.string()},
                                       {"polygon", "Mesh/Cell size=1"}})
      EXPECT_THAT(resume(scratch, folder / system / name, {change}).output, HasSubstr("the mesh has changed"));
}

TEST(StoredCheckpoints, OfAnotherGmshHeedWhatAScriptIncludesAndNotItsComments) {
  const Scratch scratch;
  const std::string pond = read_text(repository() / "tests/data/checkpoint-3/pond.geo");
  const auto recipe = [&](const std::string &script, const std::string &included) {
    scratch.write("part.geo", included);
    GeneratedMesh generated;
    read_mesh(scratch.write("main.geo", script), {}, false, &generated);
    return generated.recipe;
  };
  const std::string script = "// for 6\" pipes\nInclude \"part.geo\";\n";
  EXPECT_EQ(recipe(script, pond), recipe("/* none */ Include  \"part.geo\";\r\n", pond + "// the end"));
  EXPECT_NE(recipe(script, pond), recipe(script, pond + "Mesh.MeshSizeFactor = 2;\n"));
}

TEST(StoredCheckpoints, OfALaterVersionAreRefusedUnlessThePartIsAPlugins) {
  Case the_case(ParameterFile(prm(), {"Initial condition/Elevation=1"}));
  the_case.prepare();
  Model model(the_case);
  const auto error_with_later = [&](const std::string &name) {
    SavedParts parts = model.save();
    parts[name].version = 1000;
    return error_of([&] { upgrade(parts, {"stored", "gwce", {}, the_case.problem, *model.grid, *model.solver}); });
  };
  for (const char *name : {"flow", "clock", "gauges"})
    EXPECT_THAT(error_with_later(name), HasSubstr("has version 1000"));
  EXPECT_EQ(error_with_later("high water"), "");
}

} // namespace
} // namespace shoal::test
