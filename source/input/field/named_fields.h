#pragma once

#include <shoal/input/parameters.h>

namespace shoal {

/// The parts of "A else B else C".
std::vector<std::string> alternatives(const std::string &text);

/// The `Fields` section of a case. A field is read when it is first used, for the quantity that it then stands for.
class NamedFields {
public:
  /// Declares each one.
  explicit NamedFields(Parameters &parameters);

  /// As formulas spell them.
  std::vector<std::string> names() const;
  /// Of one of the names.
  Field get(const std::string &name, FieldContext context);
  /// Once the case is read: warns of those that nothing uses, and checks them all the same.
  void finish(const FieldContext &context);

private:
  struct Entry {
    std::string name, text;
    Location where;
    /// Every formula that names it compares it, and does no sum with it.
    bool is_only_compared;
    /// By all in a context that changes how it is read.
    std::map<std::string, Field> readings = {};
  };
  std::vector<Entry> entries;
  /// Those being read, outermost first.
  std::vector<std::string> open;
};

} // namespace shoal
