/// Formulas that the user writes.
#pragma once

#include <shoal/base/errors.h>

#include <initializer_list>
#include <map>
#include <memory>
#include <span>
#include <vector>

namespace shoal {

/// A muparser expression, with the functions of deal.II's FunctionParser. It is checked when it is made.
class Formula {
public:
  /// Text that does not parse, or has an unknown name, is an InputError at `where`.
  Formula(const std::string &text, const std::vector<std::string> &variables,
          const std::map<std::string, double> &constants, const Location &where);

  /// `values` are those of the variables, in their order.
  double operator()(std::span<const double> values) const;
  /// The same, from a list in braces.
  double operator()(std::initializer_list<double> values) const {
    return (*this)(std::span(values.begin(), values.size()));
  }
  /// True if the text names it.
  bool uses(const std::string &variable) const;

  /// True if the text can name a variable or a constant.
  static bool is_name(const std::string &text);

private:
  friend class FormulaSweep;
  struct Parser;
  std::shared_ptr<Parser> parser;
};

} // namespace shoal
