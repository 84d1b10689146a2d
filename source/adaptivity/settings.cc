#include "adaptivity/indicators.h"
#include <shoal/base/text.h>

namespace shoal {

AdaptivitySettings::AdaptivitySettings(const Section &section, bool is_raised_by_study) : section(section) {
  levels = section.integer("Levels", 0, "Of refinement above the starting mesh; 0 is off.", {0, 12});
  const Section on = section.only_if(levels > 0 || is_raised_by_study, "'Adaptivity/Levels' is 0");
  indicator = on.choice("Indicator",
                        on.is_set("Formula") ? "formula"
                        : on.is_set("Goal")  ? "goal"
                                             : "auto",
                        {"auto", "goal", "kelly", "imbalance", "formula"},
                        "With auto, jumps in level, discharge and tracers, and moving shores. With goal, those of them "
                        "whose waves will reach the gauges of 'Goal' before the end.");
  const Section by_goal = on.only_if(indicator == "goal", "the indicator is " + indicator);
  goal = split(replaced(by_goal.text("Goal", "", "Names from 'Output/Gauges', with commas between."), ";", ","), ',');
  by_goal.require("Goal");
  tolerance = on.only_if(indicator != "formula", "the indicator is a formula")
                  .number("Tolerance", "0.002", "The error allowed in a cell, as a part of the range of the solution.",
                          positive);
  const Section by_formula = on.only_if(indicator == "formula", "the indicator is " + indicator);
  if (const std::string text = by_formula.text(
          "Formula", "",
          "In x, y, t, elevation, depth, speed and size. Cells where it is 1 or more get the finest level.");
      !text.empty())
    formula.emplace(text, std::vector<std::string>{"x", "y", "t", "elevation", "depth", "speed", "size"},
                    section.context().constants, section.where("Formula"));
  by_formula.require("Formula");
  least_level = on.optional_field("Least level", "", "Holds regions at this level or above.");
  greatest_level = on.optional_field("Greatest level", "", "Holds regions at this level or below.");
  most_cells = on.optional_number("Most cells", "", "A cap, which is met by loosening the tolerance.", {1});
  buffer = on.number("Buffer", "16", "The finest cells that the fastest wave crosses between adaptations.", {1});
}

} // namespace shoal
