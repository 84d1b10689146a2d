#include "support.h"

#include "input/text/text_file.h"

namespace shoal::test {
namespace {

TEST(TextFile, LinesEndAlikeWhereverItsBlocksDo) {
  const Scratch scratch;
  for (const std::string end : {"\n", "\r\n", "\r"})
    for (const std::size_t length : {65533, 65534, 65535, 65536, 65537, 300000})
      for (const std::string &last : {std::string(), end}) {
        const Sets lines{std::string(length, 'a'), "", "b\tc", "\u00e9"};
        TextFile file(scratch.write("lines", lines[0] + end + end + lines[2] + end + lines[3] + last));
        Sets found;
        for (std::string line; file.next_line(line);) found.push_back(line);
        EXPECT_TRUE(found == lines) << length;
        EXPECT_EQ(file.line(), 4);
        EXPECT_EQ(file.ended_abruptly(), last.empty());
      }
}

TEST(TextFile, RowsHoldNumbersOfAnyForm) {
  TextFile file(Scratch().write("row", "\n 007,12345678901 -3\t1.5d1 2e3! 9\n"));
  EXPECT_THAT(file.need_row(1, 9, "a row"), testing::ElementsAre(7, 12345678901., -3, 15, 2000));
}

TEST(TextFile, AFileOfAnotherNumberIsNotOfferedForAMissingOne) {
  const Scratch scratch;
  const Path folder = scratch.write("fort.14", "").parent_path();
  const auto message = [&](const char *name) -> std::string {
    try {
      require_file(folder / name, {});
    } catch (const InputError &error) {
      return error.what();
    }
    return "";
  };
  EXPECT_THAT(message("fort.63"), testing::HasSubstr("there is no file"));
  EXPECT_THAT(message("fort.63"), testing::Not(testing::HasSubstr("fort.14")));
  EXPECT_THAT(message("frot.14"), testing::HasSubstr("Did you mean 'fort.14'?"));
}

TEST(TextFile, ALargeRasterComesBackFromItsTemporaryFile) {
  constexpr int n = 750;
  std::string text = fmt::format("ncols {0}\nnrows {0}\nxllcenter 0\nyllcenter 0\ncellsize 1\n", n);
  for (int k = 0; k < n * n; ++k) text += fmt::format("{}{}", k, k % n == n - 1 ? '\n' : ' ');
  const Scratch scratch;
  const Field field = Field::parse("file:" + scratch.write("large.asc", text).string(), {}, "bed", {});
  for (int row = 0; row < n; ++row)
    for (int column = row % 37; column < n; column += 37)
      ASSERT_EQ(field({1. * column, n - 1. - row}), row * n + column);
}

} // namespace
} // namespace shoal::test
