#include "simulation/case.h"
#include <shoal/base/text.h>

namespace shoal {

StudySettings::StudySettings(const Section &section) {
  refine = section.choice("Refine", "both", {"both", "space", "time", "adaptive", "goal"},
                          "What is halved from level to level. With adaptive, cycles refine where the error is "
                          "estimated to be. With goal, they refine for the quantities, until each has its tolerance.");
  const bool is_adaptive = has_cycles();
  levels = section.integer("Levels", refine == "goal" ? 20 : 4,
                           "The runs of a study: the case as it stands, and finer ones. Up to 12, or 60 cycles. With "
                           "goal, the default is 20.",
                           {2, is_adaptive ? 60. : 12.});
  along_x =
      section.choice("Directions", "all", {"all", "x"}, "With x, a rectangle is refined only along its length.") == "x";
  step_power =
      section.only_if(refine == "both", is_adaptive ? "the study is adaptive" : "only " + refine + " is refined")
          .number("Time step power", "1", "A given time step shrinks as this power of the cell size.", {0, 3});
  const Section adaptive = section.only_if(is_adaptive, "'Refine' is neither adaptive nor goal");
  compares_uniform = adaptive.flag("Compare with uniform", false,
                                   "Runs uniform meshes after the cycles, to show what the cycles have saved.");
  marking_fraction =
      adaptive.number("Marking fraction", refine == "goal" ? "0.85" : "0.6",
                      "A cycle of the Galerkin form refines the fewest cells that hold this part of the squared "
                      "estimate. With goal it is a part of the cells' errors, and by default 0.85.",
                      {0, 1, true});
  tolerance = section.only_if(refine == "adaptive", "'Refine' is not adaptive")
                  .optional_number("Tolerance", "", "The cycles stop once the estimate is below it.", positive);
  samples = section.integer(
      "Samples", 8, "The times at which the greatest errors over the run are sought. The last is the end.", {1, 1e6});
  expected_rate = section.optional_number("Expected rate", "",
                                          "Of the elevation's L2 error between the last two levels, or over the last "
                                          "half of the adaptive cycles. A study that is "
                                          "more than 0.1 below it exits with status 4.");
  const std::string rates =
      section.text("Expected rates", "", "The same for any columns of errors, as 'discharge_l2: 2, elevation_h1: 1'.");
  for (const std::string &entry : split(replaced(rates, ";", ","), ',')) {
    const auto colon = entry.find_last_of(":=");
    if (colon == std::string::npos)
      section.fail("Expected rates",
                   "has '" + entry + "'. Write 'column: rate', with commas between, as 'discharge_l2: 2'.");
    expected_rates.emplace_back(trimmed(entry.substr(0, colon)),
                                section.numbers_in("Expected rates", entry.substr(colon + 1), 1)[0]);
  }
}

} // namespace shoal
