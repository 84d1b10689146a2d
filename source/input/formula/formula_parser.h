#pragma once

#include "input/formula/formula.h"

#include <muParser.h>

#include <set>

namespace shoal {

struct Formula::Parser {
  mu::Parser engine;
  /// Of the variables. The engine reads them from here.
  std::vector<double> values;
  std::set<std::string> used;
};

} // namespace shoal
