// Small files of the kinds that users bring.
#pragma once

#include "input/text/dates.h"
#include <shoal/input/field.h>

namespace shoal::test {

inline std::string utf16(const std::string &ascii) {
  std::string result = "\xff\xfe";
  for (const char letter : ascii) result += {letter, '\0'};
  return result;
}

inline const std::string clean_case = "set End time = 0.5\nsubsection Initial condition\n  set Elevation = 1 + x / "
                                      "10\nend\nsubsection Boundaries\n  set Default = wall\nend\n";

inline Field field_of(const Path &path, const std::string &column = "", double end_time = 0) {
  return Field::parse("file:" + path.string() + column, {path.string()}, "field",
                      {{}, to_date("2024-03-01"), end_time});
}

inline const std::string fort14 =
    "two squares\n4 6\n1 0 0 5\n2 1 0 5\n3 2 0 5\n4 0 1 3\n5 1 1 3\n6 2 1 3\n1 3 1 2 5\n2 3 1 5 "
    "4\n3 3 2 3 6\n4 3 2 6 5\n1\n2\n2\n1\n4\n1\n6\n6 0\n1\n2\n3\n6\n5\n4\n";

inline const std::string sms =
    "MESH2D\nE4Q 1 1 2 5 4 1\nE3T 2 2 3 6 1\nE3T 3 2 6 5 1\nND 1 0 0 -5\nND 2 1 0 -5\nND 3 2 0 "
    "-5\nND 4 0 1 -3\nND 5 1 1 -3\nND 6 2 1 -3\nNS 1 -4\n";

} // namespace shoal::test
