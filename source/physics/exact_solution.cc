#include <shoal/physics/problem.h>

namespace shoal {
namespace {

class Formulas final : public ExactSolution {
public:
  explicit Formulas(const Section &section)
      : elevation(section.field("Elevation", "", "The exact elevation [m].")),
        discharge_x(section.field("Discharge x", "", "The exact discharge [m^2/s].")),
        discharge_y(section.field("Discharge y", "", "The exact discharge [m^2/s].")) {}

  void prepare(const Problem &problem) override {
    for (const Field *field : {&elevation, &discharge_x, &discharge_y}) field->checked(problem.inner_point);
  }
  Value value(Vec2 point, double time) const override {
    return {elevation(point, time), {discharge_x(point, time), discharge_y(point, time)}};
  }

private:
  Field elevation, discharge_x, discharge_y;
};

} // namespace

FlatBedSolution::FlatBedSolution(const Section &section, const std::string &default_depth)
    : section(section),
      depth(section.number("Depth", default_depth, "Of still water, unless the case gives a bed [m].", positive)) {}

void FlatBedSolution::prepare(const Problem &problem) {
  gravity = problem.equations.gravity;
  lower = problem.lower;
  upper = problem.upper;
  coriolis = problem.coriolis(0.5 * (lower + upper));
  if (!problem.bed) return;
  if (problem.bed->varies_in_space() || (*problem.bed)({}) >= 0 ||
      (section.is_set("Depth") && depth != -(*problem.bed)({})))
    section.fail("Depth", "does not match the case's bed, which must be flat and below 0. Remove 'Bed/Elevation'.");
  depth = -(*problem.bed)({});
}

std::unique_ptr<ExactSolution> read_exact_solution(const Section &section) {
  const std::string name =
      section.choice("Name", "", Registry<ExactSolution>::names(), "A built-in solution, in place of formulas.");
  std::unique_ptr<ExactSolution> chosen =
      std::make_unique<Formulas>(section.only_if(name.empty(), "'Exact solution/Name' is set"));
  if (section.is_set("Discharge x") || section.is_set("Discharge y"))
    section.only_if(name.empty(), "a name is set").require("Elevation");
  if (!section.is_set("Elevation")) chosen.reset();
  for (const auto &[key, entry] : Registry<ExactSolution>::entries()) {
    auto solution = entry.make(section.subsection(key).only_if(key == name, "'Exact solution/Name' is not " + key));
    if (key == name) chosen = std::move(solution);
  }
  return chosen;
}

} // namespace shoal
