#pragma once

#include <shoal/base/errors.h>
#include <shoal/base/files.h>
#include <shoal/base/types.h>

#include <vector>

namespace shoal {

/// The cards of a mesh of SMS (.2dm).
struct SmsFile {
  SmsFile(const Path &path, const Location &cited);

  struct Node {
    double label;
    Vec2 point;
    double elevation;
    int line;
  };
  /// An element's corners, or a node string.
  struct Card {
    std::vector<double> nodes;
    int line;
    std::string name = {};
    double material = not_a_number;
  };
  std::vector<Node> nodes;
  std::vector<Card> elements, strings;
};

} // namespace shoal
