#include "transport/settings.h"
#include <shoal/base/text.h>

namespace shoal {
namespace {

TracerSettings read_tracer(const Section &own, const Boundaries &boundaries,
                           const std::vector<std::string> &variables) {
  TracerSettings tracer;
  tracer.name = own.name();
  tracer.where = own.where("Sources");
  tracer.unit =
      own.text("Unit", "", "Of the concentration, such as mg/l, for the report and solution.nc. It converts nothing.");
  tracer.initial = own.field("Initial value", "0", "The concentration at the start, in any unit.");
  const Field inflow = own.field("Inflow value", "0", "Of water that comes in through a boundary or an inflow.");
  const auto inflow_in = [&](const Section &section) {
    return section.optional_field("Inflow " + tracer.name, "", "For the tracer of that name: its inflow value here.")
        .value_or(inflow);
  };
  for (const auto &group : boundaries.groups)
    tracer.inflow.push_back(group.type == "levee" ? inflow : inflow_in(group.section));
  tracer.inflow.push_back(inflow);
  const Section inflows = own.top().subsection("Inflows");
  for (const std::string &name : inflows.named_subsections())
    tracer.poured.push_back(inflow_in(inflows.subsection(name)));
  tracer.rain = own.field("Rain value", "0", "Of rain.");
  tracer.diffusivity = own.field("Diffusivity", "0", "[m^2/s]").not_negative();
  tracer.decay = own.field("Decay rate", "0", "[1/s]").not_negative();
  for (const std::string &text : split(own.text("Sources", "",
                                                "'x, y, rate; ...' or 'x, y, rate, from, until; ...': point sources, "
                                                "in concentration times m^3/s, and seconds."),
                                       ';')) {
    const bool is_timed = std::count(text.begin(), text.end(), ',') > 2;
    const std::vector<double> n = own.numbers_in("Sources", text, is_timed ? 5 : 3);
    tracer.sources.push_back({{n[0], n[1]}, n[2], is_timed ? n[3] : 0, is_timed ? n[4] : infinity});
  }
  if (const std::string text =
          own.text("Reaction", "",
                   "Its rate of change, as a formula in x, y, t, depth and the tracers' names [1/s times its unit].");
      !text.empty())
    tracer.reaction.emplace(text, variables, own.context().constants, own.where("Reaction"));
  tracer.exact = own.optional_field("Exact value", "", "If it is known, 'shoal converge' gives the tracer's errors.");
  return tracer;
}

} // namespace

TransportSettings::TransportSettings(const Section &top, const Boundaries &boundaries, bool stored_flow)
    : section(top.subsection("Projection")) {
  const Section all = top.subsection("Tracers");
  const std::vector<std::string> given = all.named_subsections();
  enabled = section.flag("Enabled", false,
                         "Makes the fluxes locally conservative. Tracers turn it on where the scheme needs it.") ||
            stored_flow;
  bypass = section.only_if(!given.empty(), "there are no tracers")
               .flag("Bypass", false, "Tracers ride on the raw fluxes, to show the harm in that.");
  if (bypass && enabled) section.fail("Bypass", "is true, but the projection is asked for. Keep one.");
  interval =
      section.only_if((enabled || !given.empty()) && !stored_flow, "there is no projection or tracer in a run")
          .duration("Interval", "auto",
                    "Over which fluxes are averaged; by default 8 steps. Output also ends an interval [s].", positive);
  const std::string order = section.only_if(enabled || (!given.empty() && !bypass), "nothing is projected")
                                .choice("Degree", "auto", {"auto", "0", "1", "2", "3", "4"},
                                        "Of the Raviart-Thomas element. With auto it is the solution's for the "
                                        "Galerkin form on quadrilaterals, and otherwise 0.");
  if (order != "auto") degree = std::stoi(order);
  if (degree > 0 && stored_flow) section.fail("Degree", "is above 0, but stored fields are linear. Set it to auto.");
  writes_fluxes = section.only_if(enabled && !stored_flow, "the projection is not enabled in a run")
                      .flag("Write fluxes", false, "Writes fluxes.nc in a run, as 'shoal project' does.") &&
                  enabled;
  writes_fluxes = writes_fluxes || stored_flow;
  const Section stored = section.only_if(stored_flow, "only 'shoal project' reads stored fields");
  elevation_file = stored.file("Elevation file", "For 'shoal project': fort.63, as text or netCDF.");
  velocity_file = stored.file("Velocity file", "Likewise fort.64.");
  mesh_file = stored.file("Mesh file", "Their fort.14, if the case's mesh is another one.");
  stored.require("Elevation file");
  stored.require("Velocity file");

  std::vector<std::string> variables{"x", "y", "t", "depth"};
  for (const std::string &name : given) {
    for (const char *taken :
         {"x", "y", "t", "u", "v", "area", "bed", "elevation", "depth", "velocity", "discharge x", "discharge y"})
      if (folded(name) == taken)
        throw InputError(all.subsection(name).where(),
                         "'" + name + "' already names a column of the output. Give the tracer another name.");
    const std::string symbol = replaced(name, " ", "_");
    variables.push_back(Formula::is_name(symbol) ? symbol : "tracer" + std::to_string(variables.size() - 3));
  }
  for (const std::string &name : given) tracers.push_back(read_tracer(all.subsection(name), boundaries, variables));
}

std::vector<std::string> TransportSettings::names() const {
  std::vector<std::string> all;
  for (const TracerSettings &tracer : tracers) all.push_back(tracer.name);
  return all;
}

} // namespace shoal
