#include "output/quantities/quantity_of_interest.h"
#include "output/observers/cell_maxima.h"
#include <shoal/base/log.h>
#include <shoal/base/text.h>

#include <fmt/format.h>

namespace shoal {
namespace {

/// By QuantityOfInterest::Kind.
const std::vector<std::string> kind_names{"peak level", "final level",    "mean level", "amplitude",   "arrival time",
                                          "peak speed", "peak discharge", "volume",     "flooded area"};
constexpr std::array kind_units{"m", "m", "m", "m", "s", "m/s", "m3/s", "m3", "m2"};

bool names_a_flow(const std::string &name, const OutputSettings &output) {
  std::vector<std::string> names;
  for (const CrossSection &line : output.cross_sections) names.push_back(line.name);
  for (const char *kind : {"Boundaries", "Inflows", "Culverts", "Levees"})
    std::ranges::copy(output.section.top().subsection(kind).named_subsections(), std::back_inserter(names));
  return place_of_name(name, names) != no_index;
}

} // namespace

Index place_of_name(const std::string &name, const std::vector<std::string> &names) {
  auto found = std::ranges::find(names, name);
  if (found == names.end()) found = std::ranges::find(names, folded(name), folded);
  return found == names.end() ? no_index : static_cast<Index>(found - names.begin());
}

QuantityOfInterest::QuantityOfInterest(const Section &section, const OutputSettings &output)
    : section(section), name(section.name()) {
  using enum Kind;
  const std::string kind_name =
      section.choice("Kind", kind_names[0], kind_names, "What is measured. Peaks come from every step.");
  kind = static_cast<Kind>(place_of_name(kind_name, kind_names));
  const auto only_for = [&](bool applies) {
    return section.only_if(applies || section.is_for_reference(), "the kind is " + kind_name);
  };
  at = only_for(kind != flooded_area)
           .text("At", "",
                 "A gauge; or for a discharge or a volume, a cross-section, boundary or structure. By default it is "
                 "the one with the quantity's name. A volume that has none is the water on the mesh at the end.");
  if (kind == flooded_area) at.clear();
  if (at.empty() && (kind == peak_discharge || (kind == volume && names_a_flow(name, output)))) at = name;
  const bool is_of_span = kind != final_level && kind != amplitude && (kind != volume || !at.empty());
  const Section timed = only_for(is_of_span);
  window = {
      timed.duration("Start", "auto", "Only the times from this one on count. By default all do [s].")
          .value_or(-infinity),
      timed.duration("End", "auto", "Only the times up to this one count. By default all do [s].").value_or(infinity)};
  if (!is_of_span) window = {-infinity, infinity};
  const bool has_threshold = kind == arrival_time || kind == flooded_area;
  const std::optional<double> given =
      only_for(has_threshold)
          .optional_number("Threshold", "auto",
                           "The rise at which water has arrived, or the depth above which land is flooded. By default "
                           "it is 'Output/Arrival depth' [m].",
                           positive);
  if (has_threshold) threshold = given ? *given : read_arrival_rise(output, true);
  const std::string constituent_name =
      only_for(kind == amplitude)
          .text("Constituent", "",
                "One of 'Output/Harmonics', whose amplitude is wanted. By default it is the only one.");
  tolerance = section.optional_number(
      "Tolerance", "", "The error allowed, in the quantity's own unit. A larger error bar gives status 4.", positive);
  if (section.is_for_reference()) return;
  check_window();
  if (kind == amplitude) find_constituent(constituent_name, output);
  if (kind != peak_discharge && kind != volume && kind != flooded_area) find_gauge(output);
}

QuantityOfInterest::QuantityOfInterest(const OutputSettings &output, Index gauge)
    : section(output.section), name(output.gauges[gauge].name), at(name), gauge(gauge) {}

void QuantityOfInterest::find_gauge(const OutputSettings &output) {
  std::vector<std::string> names;
  for (const Gauge &own : output.gauges) names.push_back(own.name);
  if (at.empty()) at = name;
  gauge = place_of_name(at, names);
  if (gauge == no_index)
    throw InputError(section.where("At"), "the quantity '" + name + "' is taken at '" + at + "', which is no gauge." +
                                              did_you_mean(at, names) +
                                              " Set 'At' to one from 'Output/Gauges', or add it there.");
  at = names[gauge];
}

void QuantityOfInterest::check_window() const {
  const FieldContext &run = section.context();
  if (window.from >= std::min(window.to, run.end_time) && run.end_time > 0)
    section.fail("Start", "must come before 'End' and the run's 'End time'.");
  if (window.to <= run.start_time) section.fail("End", "must come after the start of the run.");
  if (std::isfinite(window.to) && window.to > run.end_time)
    log::warn(section.where("End").prefix() + "the quantity '" + name +
              "' ends after the run does, so it covers only the run.");
}

void QuantityOfInterest::find_constituent(const std::string &wanted, const OutputSettings &output) {
  std::vector<std::string> names;
  for (const Constituent &own : harmonics.emplace(output.section.subsection("Harmonics")).constituents)
    names.push_back(own.name);
  constituent = wanted.empty() && names.size() == 1 ? 0 : place_of_name(wanted, names);
  if (constituent == no_index)
    throw InputError(
        section.where("Constituent"),
        "the amplitude '" + name + "' needs a 'Constituent' that 'Output/Harmonics' fits." +
            (names.empty() ? " Name it in 'Output/Harmonics/Constituents'." : " Choose from: " + join(names) + "."));
  window = {harmonics->start, harmonics->end};
}

std::string QuantityOfInterest::unit() const { return kind_units.at(static_cast<std::size_t>(kind)); }

std::string QuantityOfInterest::meaning() const {
  const std::string what =
      (harmonics ? harmonics->constituents[constituent].name + " " : "") + kind_names[static_cast<std::size_t>(kind)];
  return at.empty() ? what : what + (gauge == no_index ? " through " : " at ") + at;
}

std::string QuantityOfInterest::signature() const {
  return fmt::format("{} from {} to {} above {} among {}", meaning(), window.from, window.to, threshold,
                     harmonics ? harmonics->constituents.size() : 0);
}

std::vector<QuantityOfInterest> read_quantities(const Section &section, const OutputSettings &output) {
  std::vector<QuantityOfInterest> quantities;
  for (const std::string &name : section.named_subsections()) quantities.emplace_back(section.subsection(name), output);
  return quantities;
}

void require_quantities(std::vector<QuantityOfInterest> &quantities, const OutputSettings &output) {
  if (!quantities.empty()) return;
  for (Index gauge = 0; gauge < output.gauges.size(); ++gauge) quantities.emplace_back(output, gauge);
  if (quantities.empty())
    throw InputError(output.section.top().where(), "the case names nothing whose error could be found. Add a "
                                                   "subsection to 'Quantities', or a gauge to 'Output/Gauges'.");
}

} // namespace shoal
