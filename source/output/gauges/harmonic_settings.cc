#include "output/gauges/harmonic_settings.h"
#include <shoal/base/text.h>

namespace shoal {

HarmonicSettings::HarmonicSettings(const Section &own) {
  for (const std::string &name :
       split(own.text("Constituents", "",
                      "Named constituents to fit at the gauges and nodes, such as 'M2, M4'. Others get a subsection."),
             ',')) {
    const auto named = named_constituent(name, own.context());
    if (!named)
      own.fail("Constituents", "has the unknown '" + name + "'." + did_you_mean(name, constituent_names()) +
                                   " Give it a subsection with its 'Period'.");
    constituents.push_back(*named);
  }
  for (const std::string &name : own.named_subsections())
    constituents.push_back(read_constituent(own.subsection(name)));
  const Section used = own.only_if(!constituents.empty(), "there are no constituents to fit");
  const double end_time = own.context().end_time;
  start = used.duration("Start", "auto", "Of the record; by default the middle of the run [s].")
              .value_or((own.context().start_time + end_time) / 2);
  start = std::max(start, own.context().start_time);
  end = std::min(end_time,
                 used.duration("End", "auto", "Of the record; by default the end of the run [s].").value_or(end_time));
  if (constituents.empty() || own.is_for_reference()) return;
  if (start >= end) own.fail("Start", "must come before the end of the record and of the run.");
  for (auto one = constituents.begin(); one != constituents.end(); ++one)
    if (one->frequency == 0 || std::any_of(constituents.begin(), one,
                                           [&](const Constituent &other) { return other.frequency == one->frequency; }))
      own.fail("Constituents", "has '" + one->name +
                                   "' at the frequency of another, or of the mean, which is always fitted. Remove it.");
}

std::vector<double> HarmonicSettings::basis(double time) const {
  std::vector<double> values{1};
  for (const Constituent &constituent : constituents)
    for (const Vec2 turn = constituent.turn(time); const double part : {turn.x, turn.y}) values.push_back(part);
  return values;
}

} // namespace shoal
