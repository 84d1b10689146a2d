#pragma once

#include <string>
#include <vector>

namespace shoal {

/// Rewrites `and`, `or`, `not` and chains such as `a < x < b` for muparser, which lacks the words and would read the
/// chain as `(a < x) < b`. Words among the `known` names stay. Throws std::invalid_argument where the meaning is in
/// doubt.
std::string with_plain_logic(const std::string &expression, const std::vector<std::string> &known);

} // namespace shoal
