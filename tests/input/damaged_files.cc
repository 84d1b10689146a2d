#include "samples.h"
#include "support.h"

#include "adcirc/deck/deck.h"
#include "transport/stored_records.h"

#include <random>

namespace shoal::test {
namespace {

TEST(Readers, AnswerDamagedFilesWithAnInputErrorOrAResult) {
  const Scratch scratch;
  using Reader = std::function<void(const Path &)>;
  const Reader as_mesh = [](const Path &path) { refusal(prm(), {"Mesh/File=" + path.string()}); };
  const Reader as_field = [](const Path &path) { field_of(path, "", 1).checked({1, 1}, 0.5); };
  const MeshFile mesh = read_mesh(scratch.write("mesh.14", fort14), {});
  const std::vector<std::tuple<std::string, std::string, Reader>> samples{
      {"a.14", fort14, as_mesh},
      {"a.2dm", sms, as_mesh},
      {"a.prm", clean_case + "subsection Output\nset Gauges = a: 0.5, 0.5\nend\n",
       [](const Path &path) { refusal(path); }},
      {"a.csv", "t;v\n0;1,5\n2;\"2,5\"\n", as_field},
      {"b.csv", "x,y,z\n0,0,0\n4,0,4\n0,4,8\n", as_field},
      {"a.asc", "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 2\n7 9\n3 5\n", as_field},
      {"fort.63", "title\n2 6 1 1 1\n1 1 2 -99999\n1 0.5\n6 0.25\n2 2\n1 1\n2 1\n3 1\n4 1\n5 1\n6 1\n",
       [&](const Path &path) {
         for (StoredRecords records(path, {}, mesh, {"zeta"}); records.next();) {
         }
       }},
      {"fort.15", read_text(repository() / "tests/data/deck/fort.15"),
       [](const Path &path) { AdcircDeck(path.parent_path()); }}};
  for (const char *name : {"fort.13", "fort.14", "fort.20"})
    std::filesystem::copy(repository() / "tests/data/deck" / name, scratch / name);
  const Sets tokens{"",  "-1", "0", "1e99", "99999999999",        "nan", "\n",  "\"",
                    ";", ",",  " ", "\xff", std::string(1, '\0'), "(",   "end", "2"};
  const int rounds = std::getenv("SHOAL_FUZZ_ROUNDS") != nullptr ? std::atoi(std::getenv("SHOAL_FUZZ_ROUNDS")) : 150;
  std::mt19937 random(1);
  for (const auto &[name, sample, read] : samples) {
    EXPECT_NO_THROW(read(scratch.write(name, sample))) << name;
    for (int round = 0; round < rounds; ++round) {
      std::string text = sample;
      for (auto edits = 1 + random() % 3; edits > 0; --edits)
        text.replace(random() % text.size(), random() % 4, tokens[random() % tokens.size()]);
      if (random() % 8 == 0) text.resize(random() % text.size());
      try {
        read(scratch.write(name, text));
      } catch (const InputError &error) {
        ASSERT_THAT(error.what(), HasSubstr(scratch.folder.string())) << text;
      }
    }
  }
}

} // namespace
} // namespace shoal::test
