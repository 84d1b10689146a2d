#include "base/dispatch.h"
#include <shoal/base/log.h>
#include <shoal/output/summary.h>

#include <nlohmann/json.hpp>

#include <fstream>

namespace shoal {

// getrusage() would count the process that started it too.
std::int64_t peak_bytes() {
  std::ifstream status("/proc/self/status");
  std::int64_t kilobytes = 0;
  for (std::string word; status >> word;)
    if (word == "VmHWM:") status >> kilobytes;
  return 1024 * kilobytes;
}

double Budget::relative_error() const {
  const double scale = std::max({std::abs(initial), std::abs(final), std::abs(inflow), std::abs(sources),
                                 std::abs(poured), infiltrated, cancelled});
  return scale == 0 ? 0
                    : std::abs(final - initial - inflow - sources - poured + infiltrated - created - remeshed) / scale;
}

double relative_error(const MomentumBudget &budget) {
  std::vector<Vec2> terms = budget.stresses;
  terms.insert(terms.end(), {budget.initial, -budget.final, budget.advected, budget.pressure, budget.forces});
  Vec2 sum;
  for (const Vec2 term : terms) sum += term;
  return budget.scale == 0 ? 0 : norm(sum) / budget.scale;
}

double Summary::TidalConstant::phase_error() const { return std::remainder(phase - published_phase, 360); }

double Summary::TidalConstant::vector_difference() const {
  const double turn = degree * phase_error();
  return std::hypot(amplitude * std::cos(turn) - published_amplitude, amplitude * std::sin(turn));
}

std::string Summary::json() const {
  using Json = nlohmann::ordered_json;
  const auto whole = [](double count) { return static_cast<std::int64_t>(count); };

  Json all{{"status", status},
           {"scheme", scheme},
           {"time", time},
           {"steps", whole(steps)},
           {"cells", whole(cells)},
           {"nodes", whole(nodes)},
           {"ranks", mpi::size()},
           {"cell_steps", whole(cell_steps)},
           {"adaptations", whole(adaptations)},
           {"steady", is_steady},
           {"subgrid", has_subgrid},
           {"seconds", {{"total", total_seconds}, {"time_loop", loop_seconds}}},
           {"peak_bytes", peak_bytes()},
           {"greatest_peak_bytes", std::max(peak_bytes(), whole(greatest_peak_bytes))},
           {"kernels", simd::target_name()},
           {"min_depth", min_depth},
           {"volume",
            {{"initial", volume.initial},
             {"final", volume.final},
             {"inflow", volume.inflow},
             {"rain", volume.sources},
             {"sources", volume.poured},
             {"infiltrated", volume.infiltrated},
             {"created", volume.created},
             {"remeshed", volume.remeshed},
             {"relative_error", volume.relative_error()}}}};
  if (!message.empty()) all["message"] = message;
  if (!scheme_reason.empty()) all["scheme_reason"] = scheme_reason;
  if (!crs.empty()) all["crs"] = crs;
  if (!flood_marks.empty()) all["flood_marks"] = flood_marks;
  for (const Boundary &boundary : boundaries) {
    all["boundaries"][boundary.name]["inflow"] = boundary.inflow;
    if (boundary.recovered_flux)
      all["boundaries"][boundary.name]["recovered_flux"] = {boundary.recovered_flux->x, boundary.recovered_flux->y};
  }
  for (const auto &[key, list] :
       {std::pair{"inflows", &inflows}, {"culverts", &culverts}, {"pumps", &pumps}, {"sections", &sections}})
    for (const Metered &own : *list) all[key][own.name] = {{"volume", own.volume}, {"peak_discharge", own.peak}};
  if (momentum) {
    const auto pair = [](Vec2 vector) { return Json{vector.x, vector.y}; };
    Vec2 stress;
    for (std::size_t b = 0; b < boundaries.size(); ++b) {
      all["boundaries"][boundaries[b].name]["stress"] = pair(momentum->stresses[b]);
      stress += momentum->stresses[b];
    }
    all["momentum"] = {{"initial", pair(momentum->initial)},         {"final", pair(momentum->final)},
                       {"advected", pair(momentum->advected)},       {"pressure", pair(momentum->pressure)},
                       {"forces", pair(momentum->forces)},           {"stress", pair(stress)},
                       {"relative_error", relative_error(*momentum)}};
  }
  if (projection)
    all["projection"] = {{"residual_before", projection->residual_before},
                         {"residual_after", projection->residual_after},
                         {"closed_defect", projection->defect},
                         {"factorisations", whole(projection->factorisations)}};
  for (const auto &[name, min, max, mass] : tracers)
    all["tracers"][name] = {{"min", min},
                            {"max", max},
                            {"initial_mass", mass.initial},
                            {"final_mass", mass.final},
                            {"inflow", mass.inflow},
                            {"sources", mass.sources},
                            {"remeshed", mass.remeshed},
                            {"relative_mass_error", mass.relative_error()}};
  for (const Quantity &own : quantities) {
    all["quantities"][own.name] = {
        {"value", own.value}, {"unit", own.unit}, {"error_bar", own.error_bar}, {"tolerance", own.tolerance}};
    if (!own.remark.empty()) all["quantities"][own.name]["remark"] = own.remark;
  }
  for (const Skill &own : skill) {
    Json &entry = all["skill"][own.gauge][own.quantity];
    entry = {{"unit", own.unit},
             {"count", whole(own.count)},
             {"offset", own.offset},
             {"bias", own.bias},
             {"rms", own.rms},
             {"peak_error", own.peak_error},
             {"peak_time_error", own.peak_time_error}};
    if (!own.remark.empty()) entry["remark"] = own.remark;
  }
  for (const TidalConstant &own : tidal_constants)
    all["tidal_constants"][own.gauge][own.constituent] = {{"amplitude", own.amplitude},
                                                          {"phase", own.phase},
                                                          {"published_amplitude", own.published_amplitude},
                                                          {"published_phase", own.published_phase},
                                                          {"amplitude_error", own.amplitude - own.published_amplitude},
                                                          {"phase_error", own.phase_error()},
                                                          {"vector_difference", own.vector_difference()}};
  for (const auto &[gauge, distance, moved_to] : gauges_off_mesh)
    all["gauges_off_mesh"][gauge] = {{"distance", distance},
                                     {"moved_to", moved_to ? Json{moved_to->x, moved_to->y} : Json()}};
  all["warnings"] = log::warnings();
  return all.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

} // namespace shoal
