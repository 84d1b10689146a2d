#include "samples.h"
#include "support.h"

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

} // namespace
} // namespace shoal::test
