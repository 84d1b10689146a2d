#include "samples.h"
#include "support.h"

#include <shoal/base/log.h>
#include <shoal/base/text.h>

namespace shoal::test {
namespace {

TEST(ParameterFiles, GiveTheSameResultHoweverTheyAreSaved) {
  const Scratch scratch;
  const double expected = simulate(scratch.write("clean.prm", clean_case)).cells[0].elevation;
  for (const std::string &text :
       {"\xef\xbb\xbf" + clean_case, replaced(clean_case, "\n", "\r\n"), replaced(clean_case, " ", "\t"),
        utf16(clean_case), lower_case(clean_case), "# caf\xe9\n" + clean_case, replaced(clean_case, "0.5", "5.D-1 s")})
    EXPECT_EQ(simulate(scratch.write("saved.prm", text)).cells[0].elevation, expected) << text;
}

TEST(ParameterFiles, ErrorsNameTheLineAndTheRemedy) {
  const Scratch scratch;
  const std::vector<std::array<std::string, 3>> faults{
      {"set End tim = 3", ":8:", "Did you mean 'End time'"},
      {"set End time = 3", ":8:", "twice"},
      {"subsection Physics\nset Gravity = -1\nend", ":9:", "above 0"},
      {"subsection Bed\nset Elevation = sin(x\nend", ":9:", "parenthes"},
      {"subsection Bed\nset Elevation = log(x - 0.5)\nend", ":9:", "logarithm"},
      {"subsection Scheme\nset Name = godunow\nend", ":9:", "Did you mean 'godunov'"},
      {"subsection Boundaries\nsubsection lefft\nset Type = wall\nend\nend", ":9:", "Did you mean 'left'"},
      {"subsection Output\nset Gauges = a: 5, 5\nend", ":9:", "not on the mesh"},
      {"subsection Mesh\nset Cells = 1e6, 1e6\nend", ":9:", "limit"},
      {"subsection Mesh", ":8:", "never closed"},
      {"include case.prm", ":8:", "nested"},
      {"subsection Bed\nset Elevation = 5\nend", ":9:", "sign"}};
  for (const auto &[addition, line, remedy] : faults)
    EXPECT_THAT(refusal(scratch.write("case.prm", clean_case + addition + "\n")),
                AllOf(HasSubstr("case.prm" + line), HasSubstr(remedy)));
  EXPECT_THAT(refusal(prm(), {"Boundaries/Default="}), HasSubstr("left, right, bottom, top"));
}

TEST(ParameterFiles, WarnOfACommentThatLooksLikePartOfAValue) {
  const Scratch scratch;
  log::forget_warnings();
  const ParameterFile file(scratch.write("case.prm", "set A = 1 # 2 was too much\nset B = a: 1, 1; #2: 0, 0\n"));
  EXPECT_THAT(log::warnings(), testing::ElementsAre(AllOf(HasSubstr("case.prm:2"), HasSubstr("'#2: 0, 0'"))));
}

TEST(ParameterFiles, ConstantsMayCallFunctionsOfSeveralArguments) {
  EXPECT_EQ(
      Case(ParameterFile(prm(), {"Constants=a=max(1, 2), b=if(a >= 2, 5, 6)"})).parameters.context.constants.at("b"),
      5);
}

} // namespace
} // namespace shoal::test
