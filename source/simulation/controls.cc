#include "simulation/controls.h"
#include "physics/structures/structures.h"
#include "simulation/model.h"
#include <shoal/base/text.h>

namespace shoal {
namespace {

/// Returns the place of a subsection among those that the user has named.
std::size_t place_of(const std::string &name, const Section &section) {
  const std::vector<std::string> names = section.named_subsections();
  const auto found = std::ranges::find_if(names, [&](const std::string &own) { return folded(own) == folded(name); });
  if (found == names.end())
    throw InputError(section.where(), "'" + section.name() + "' has no subsection '" + name + "' to set." +
                                          did_you_mean(name, names) +
                                          (names.empty() ? " Add it to the case." : " It has: " + join(names) + "."));
  return found - names.begin();
}

} // namespace

void Controls::set(const ParameterPath &path, double value, const std::function<void(const Field &)> &install) {
  const std::string name = join(path, "/");
  if (mpi::any(!std::isfinite(value)) || mpi::min(value) != mpi::max(value))
    throw InputError({},
                     "'" + name + "' is set to a value that is not finite, or not the same on all ranks. Correct it.");
  const auto known = std::ranges::find_if(controls, [&](const Control &own) { return same_path(own.path, path); });
  if (known != controls.end()) {
    has_new_values = has_new_values || *known->value != value;
    *known->value = value;
    return;
  }
  const auto number = std::make_shared<double>(value);
  const Field field({[number](Vec2 /*point*/, double /*time*/) { return *number; }, false, true}, {}, name);
  install(field);
  controls.push_back({path, number, field});
  has_new_fields = true;
}

void Controls::set_rain(double rate) {
  set({"Physics", "Rainfall"}, rate, [&](const Field &field) {
    the_case.problem.rainfall = field;
    has_new_rain = true;
  });
}

void Controls::set_inflow(const std::string &name, double discharge) {
  const std::size_t place = place_of(name, inflows);
  set({"Inflows", name, "Discharge"}, discharge, [&](const Field &field) {
    auto changed = std::make_shared<Structures>(*the_case.problem.structures);
    changed->inflows[place].discharge = field;
    replaced_parts.push_back(std::exchange(the_case.problem.structures, changed));
  });
}

void Controls::set_boundary(const std::string &name, const std::string &parameter, double value) {
  const std::size_t place = place_of(name, boundaries);
  ParameterPath path{"Boundaries", name};
  for (const std::string &part : split(parameter, '/')) path.push_back(part);
  set(path, value, [&](const Field &field) { remake(the_case.problem.boundaries.groups[place], path, field); });
}

// The condition reads its parameters again, and gets the controls' fields for those that have one.
void Controls::remake(Boundaries::Assignment &boundary, const ParameterPath &path, const Field &field) {
  Parameters &parameters = the_case.parameters;
  std::vector<std::string> offered;
  bool is_taken = false;
  parameters.substitute = [&](const ParameterPath &asked) -> std::optional<Field> {
    offered.push_back(join({asked.begin() + 2, asked.end()}, "/"));
    is_taken = is_taken || same_path(asked, path);
    for (const Control &control : controls)
      if (same_path(asked, control.path)) return control.field;
    return same_path(asked, path) ? std::optional(field) : std::nullopt;
  };
  const std::unique_ptr<Parameters, void (*)(Parameters *)> reset(&parameters,
                                                                  [](Parameters *own) { own->substitute = {}; });
  std::shared_ptr<const BoundaryCondition> condition =
      Registry<BoundaryCondition>::entries().at(boundary.type).make(boundary.section);
  if (!is_taken)
    throw InputError(boundary.section.where(),
                     "'" + join(path, "/") + "' is no field of this boundary's condition that has a value. " +
                         (offered.empty() ? "If the condition takes it, give it one in the case."
                                          : "Set one of: " + join(offered) + "."));
  condition->memory = boundary.condition->memory;
  replaced_parts.push_back(std::exchange(boundary.condition, condition));
}

void Controls::apply_to(Model &model) {
  if (std::exchange(has_new_rain, false)) the_case.problem.renew_sources();
  if (std::exchange(has_new_fields, false)) model.rebind();
  if (std::exchange(has_new_values, false)) model.forget_look_ahead();
}

} // namespace shoal
