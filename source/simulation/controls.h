#pragma once

#include "simulation/case.h"

namespace shoal {

/// The values that a host has set in place of a case's own. Setting one for the first time replaces a field of the
/// problem, so that the solver must be made anew. After that, it changes only the number that the field reads.
class Controls {
public:
  explicit Controls(Case &the_case)
      : the_case(the_case), inflows(the_case.top.subsection("Inflows")),
        boundaries(the_case.top.subsection("Boundaries")) {}

  /// @{
  /// As in Simulation.
  void set_inflow(const std::string &name, double discharge);
  void set_boundary(const std::string &name, const std::string &parameter, double value);
  void set_rain(double rate);
  /// @}

  /// Tells the model of what has been set since the last call. Collective.
  void apply_to(class Model &model);

private:
  /// Changes the value at this path. If that is new, `install` is given its field, and may refuse it.
  void set(const ParameterPath &path, double value, const std::function<void(const Field &)> &install);
  void remake(Boundaries::Assignment &boundary, const ParameterPath &path, const Field &field);

  struct Control {
    ParameterPath path;
    std::shared_ptr<double> value;
    Field field;
  };

  Case &the_case;
  const Section inflows, boundaries;
  std::vector<Control> controls;
  /// What has been replaced, but the solver still refers to.
  std::vector<std::shared_ptr<const void>> replaced_parts;
  bool has_new_fields = false, has_new_values = false, has_new_rain = false;
};

} // namespace shoal
