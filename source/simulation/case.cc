#include "simulation/case.h"
#include "checkpoint/fingerprints.h"
#include "input/field/named_fields.h"
#include "input/text/dates.h"
#include "mesh/generators/gis.h"
#include "mesh/grid/grid_builder.h"
#include "physics/structures/structures.h"
#include "physics/terrain/terrain.h"
#include "simulation/checks/bridges.h"
#include "simulation/checks/ridges.h"
#include "simulation/checks/scheme_choice.h"
#include <shoal/base/text.h>

#include <fmt/format.h>

namespace shoal {
namespace {

/// The parts between the commas and semicolons that are outside brackets.
std::vector<std::string> list_entries(std::string text) {
  int depth = 0;
  for (char &letter : text) {
    depth += letter == '(' ? 1 : letter == ')' ? -1 : 0;
    if (letter == ',' && depth == 0) letter = ';';
  }
  return split(text, ';');
}

/// A look at a choice before its turn to be read has come.
bool says(const ParameterFile &file, const ParameterPath &path, const std::string &word) {
  const ParameterFile::Setting *setting = file.find(path);
  return setting != nullptr && folded(setting->value).find(word) != std::string::npos;
}

bool sets_any_of(const ParameterFile &file, const std::string &scheme) {
  return std::ranges::any_of(file.settings, [&](const ParameterFile::Setting &setting) {
    return setting.path.size() > 2 && folded(setting.path[0]) == "scheme" && folded(setting.path[1]) == scheme;
  });
}

std::string objection_of(const Scheme &scheme, const Case &the_case) {
  for (const Boundaries::Assignment &group : the_case.problem.boundaries.groups) {
    if (!group.has_no_slip() || the_case.stored_flow != nullptr) continue;
    if (!the_case.problem.has_viscosity())
      throw InputError(
          group.section.where(group.section.is_set("Type") ? "Type" : "Default"),
          "the boundary '" + group.name +
              "' has no slip, which only a viscous flow feels. Set 'Physics/Eddy viscosity', or use a wall.");
    if (!scheme.takes_no_slip()) return "its walls all have free slip, and '" + group.name + "' has none.";
  }
  if (const Structures *structures = the_case.problem.structures.get()) {
    const std::string which = the_case.problem.as_published ? "as published it" : "in this form it";
    if (structures->act_between_steps() && !scheme.has_stores(the_case.problem))
      return which + " does not take " + join(structures->names()) + ".";
    if (!structures->levees.empty() && !scheme.takes_levees(the_case.problem))
      return which + " does not take 'Levees' or 'Bridges'. They need godunov, or gwce's flux form.";
  }
  return scheme.objection(the_case.problem, *the_case.mesh, the_case.usage());
}

} // namespace

Case::Case(ParameterFile file, Purpose purpose)
    : parameters(std::move(file)), top(read_top(purpose)), mesh_settings(top.subsection("Mesh")), problem(top),
      adaptivity(top.subsection("Adaptivity"), says(parameters.file, {"Convergence", "Refine"}, "adaptive") ||
                                                   says(parameters.file, {"Convergence", "Refine"}, "goal")),
      transport(top, problem.boundaries, purpose == Purpose::project),
      output(read_stored_flow().subsection("Output"), transport.names(), problem.weather != nullptr,
             transport.writes_fluxes),
      quantities(read_quantities(top.subsection("Quantities"), output)), study(top.subsection("Convergence")) {
  if (stored_flow == nullptr) start_time = problem.start_time;
  for (const auto &[name, entry] : Registry<ObserverKind>::entries()) {
    observer_kinds[name] = entry.make(output.section.subsection(name));
    observer_kinds[name]->read(output);
  }
  read_scheme(top.subsection("Scheme"), purpose);
  if (const std::string wish = top.subsection("Bed").choice(
          "Subgrid", "auto", {"auto", "true", "false"},
          "Whether godunov sees the terrain within each cell. With auto it does if the bed is a raster that is finer "
          "than the mesh and no sea, or if an outline or an obstacle cuts through cells. Unless it is false, gwce gets "
          "a levee along each ridge that its nodes miss.");
      wish != "auto")
    subgrid = wish == "true";
  steady_tolerance = top.optional_number("Steady tolerance", "",
                                         "The run stops once the depth, the discharge and the tracers have less than "
                                         "this part of their sizes yet to go, and no data will change.",
                                         positive);
  checkpoints.interval =
      top.subsection("Checkpoint")
          .duration("Interval", "", "Of simulated time. Without it, only an interrupt writes a checkpoint [s].")
          .value_or(0);
  if (purpose == Purpose::reference) return;
  parameters.finish();
  parameters.context.named->finish(parameters.context);
}

Section Case::read_top(Purpose purpose) {
  parameters.is_for_reference = purpose == Purpose::reference;
  Section section(parameters);
  FieldContext &context = parameters.context;
  for (const std::string &entry :
       list_entries(section.text("Constants", "", "Names for formulas, such as 'h0=10, c=sqrt(9.81*h0)'."))) {
    const auto equals = std::min(entry.find('='), entry.size());
    const std::array sides{std::string(trimmed(entry.substr(0, equals))),
                           entry.substr(std::min(equals + 1, entry.size()))};
    if (sides[1].empty() || !Formula::is_name(sides[0]) || sides[0] == "x" || sides[0] == "y" || sides[0] == "t" ||
        context.constants.contains(sides[0]))
      section.fail("Constants",
                   "has '" + entry + "'. Write 'name=value', each with a name of its own other than x, y and t.");
    context.constants[sides[0]] = section.numbers_in("Constants", sides[1], 1)[0];
  }
  if (const std::string date = section.text(
          "Start date", "",
          "Of t = 0, such as 2024-03-01 06:00, in UTC unless it says otherwise. It dates tables and tides.");
      !date.empty()) {
    context.start_date = to_date(date);
    if (!context.start_date) section.fail("Start date", "is not a date. Write it as 2024-03-01 06:00.");
  }
  context.end_time =
      section.duration("End time", "", "When the run ends. Any time may carry a unit: s, min, h, days [s].")
          .value_or(0);
  context.start_time = section.only_if(purpose != Purpose::project, "the flow is stored")
                           .duration("Start time", "0", "The clock's reading at the start, if it has run before [s].")
                           .value_or(0);
  if (context.start_time > 0 && context.start_time >= context.end_time && section.is_set("End time"))
    section.fail("Start time", "must come before 'End time', which is on the same clock.");
  if (purpose == Purpose::project) context.start_time = 0;
  read_origin(section.only_if(purpose != Purpose::project, "the flow is stored"));
  // Every field needs to know these, the mesh's own included.
  context.named = std::make_shared<NamedFields>(parameters);
  read_mesh_crs(parameters);
  if (purpose == Purpose::run) section.require("End time");
  return section;
}

void Case::read_origin(const Section &section) {
  const Section own = section.subsection("Checkpoint");
  const Path folder = own.file("Start from", "The folder of another run on the same mesh. This one begins with "
                                             "the water and at the time of its last checkpoint, as with --start-from.");
  if (folder.empty()) return;
  if (!mpi::any(Checkpoint::exists(folder)))
    own.fail("Start from", "names " + folder.string() +
                               ", which is no folder with a checkpoint. Run that case with "
                               "'Checkpoint/Interval', which also writes one at its end.");
  FieldContext &context = parameters.context;
  context.start_time = origin.emplace(folder).time();
  if (context.start_time >= context.end_time && section.is_set("End time"))
    section.fail("End time", fmt::format("is not after the checkpoint's time, {:g} s. The clock goes on from there, so "
                                         "raise it.",
                                         context.start_time));
}

// The stored fields set the span of the run, on which the defaults of the output depend.
Section Case::read_stored_flow() {
  if (transport.elevation_file.empty() || transport.velocity_file.empty() ||
      (mesh_settings.source == "file" && mesh_settings.file.empty()))
    return top;
  auto flow = std::make_unique<StoredFlow>(transport, mesh_settings);
  start_time = flow->times.front();
  if (!top.is_set("End time")) parameters.context.end_time = problem.end_time = flow->times.back();
  if (problem.end_time <= start_time || problem.end_time > flow->times.back())
    top.fail("End time", fmt::format("is outside the stored fields, which cover {:g} to {:g} s. Change or remove it.",
                                     start_time, flow->times.back()));
  stored_flow = flow.get();
  schemes["stored"] = std::move(flow);
  return top;
}

void Case::read_scheme(const Section &whole, Purpose purpose) {
  const Section section = whole.only_if(purpose != Purpose::project, "the flow is stored");
  std::vector<std::string> names = Registry<Scheme>::names();
  names.insert(names.begin(), "auto");
  scheme_name =
      section.choice("Name", "auto", names,
                     "The numerical method. With auto, godunov for floods over land and dam breaks, and gwce for "
                     "tides, surges and smooth waves.");
  problem.as_published = is_as_published(whole);
  for (const char *name : {"gwce", "godunov"})
    if (scheme_name == "auto" && sets_any_of(parameters.file, name)) {
      scheme_name = name;
      scheme_reason = fmt::format("the case sets a parameter of {}", name);
    }
  if (scheme_name == "auto" && problem.as_published) {
    scheme_name = "gwce";
    scheme_reason = "the case asks for a published method, and names none";
  }
  time_step =
      section.duration("Time step", "auto", "Steps are shortened evenly to meet the output times [s].", positive);
  const Section automatic = section.only_if(!time_step, "the time step is given");
  step_factor = automatic.number("Step factor", "1", "Multiplies the automatic step.", {0, 1, true});
  local_steps = automatic.only_if(!problem.as_published, "the scheme is as published")
                    .flag("Local steps", !problem.as_published,
                          "Lets gwce and godunov take longer steps in larger cells, where that pays.") &&
                !problem.as_published;
  // A case may keep the settings of several schemes, so that its name alone switches between them.
  for (const auto &[name, entry] : Registry<Scheme>::entries())
    schemes[name] = entry.make(section.subsection(name).only_if(name == scheme_name, "the scheme is " + scheme_name));
  if (purpose != Purpose::project) return;
  scheme_name = "stored";
  scheme_reason.clear();
  time_step.reset();
  step_factor = 1;
}

Usage Case::usage() const {
  // The end time is left out, so that a run that is extended takes the steps of one that was longer from the start.
  double longest = problem.longest_step;
  if (output.snapshots.interval > 0) longest = std::min(longest, output.snapshots.interval);
  for (const auto &[name, kind] : observer_kinds)
    if (const double interval = kind->schedule().interval; interval > 0) longest = std::min(longest, interval);
  const bool has_sections = !output.cross_sections.empty();
  return {.fixed_step = time_step.has_value(),
          .local_steps = local_steps && !time_step,
          .face_volumes = transport.is_on() || has_sections,
          .adaptive = adaptivity.levels > 0,
          .longest_step = longest,
          .tracers = transport.is_on(),
          .sections = has_sections};
}

std::vector<Vec2> Case::goal_points() const {
  std::vector<std::string> names;
  for (const Gauge &gauge : output.gauges) names.push_back(gauge.name);
  std::vector<Vec2> points;
  for (const std::string &name : adaptivity.goal) {
    const Index found = place_of_name(name, names);
    if (found == no_index)
      adaptivity.section.fail("Goal", "names '" + name + "', which is no gauge." + did_you_mean(name, names) +
                                          " Name one from 'Output/Gauges', or add it there.");
    points.push_back(output.gauges[found].point);
  }
  return points;
}

void Case::check_adaptivity() const {
  if (mesh_settings.perturbation > 0)
    mesh_settings.section.fail("Perturbation", "cannot be adapted. Set it to 0, or 'Adaptivity/Levels'.");
  if (mesh_settings.local_refinements)
    mesh_settings.section.fail(
        "Local refinements", "cannot be adapted. Give it as 'Adaptivity/Least level', or set 'Adaptivity/Levels = 0'.");
  if (transport.writes_fluxes)
    adaptivity.section.fail(
        "Levels",
        "changes the mesh, whose edges fluxes.nc cannot follow. Set it to 0, or 'Projection/Write fluxes = false'.");
  if (adaptivity.indicator == "goal") goal_points();
}

void Case::choose_scheme() {
  const SchemeChoice choice =
      subgrid == true ? SchemeChoice{"godunov", "the case asks for subgrid terrain"} : scheme_for(problem, *mesh);
  scheme_name = choice.name;
  scheme_reason = choice.reason;
  if (scheme_name == "gwce" || objection_of(scheme(), *this).empty()) return;
  scheme_name = "gwce";
  scheme_reason = choice.name + " cannot run this case";
}

void Case::make_mesh() {
  const bool is_adapted = adaptivity.levels > 0 || is_beside_adaptivity;
  parameters.context.files->into_domain = {};
  mesh.emplace(is_adapted ? Mesh(mesh_settings, true) : Mesh::in_parts(mesh_settings));
  mesh->refinements += extra_refinements;
  if (mesh->open_ground)
    parameters.context.files->into_domain = std::bind_front(&OpenGround::nearest_in_domain, mesh->open_ground);
}

void Case::choose_terrain() {
  // Beyond the shelf, tables cost ten times as much and only damp the waves [m].
  constexpr double shelf_depth = 200;
  const bool is_sea = mesh_settings.gis->sea || problem.greatest_depth > shelf_depth;
  if (!scheme().takes_subgrid(problem)) {
    if (subgrid == true && stored_flow == nullptr)
      top.subsection("Bed").fail("Subgrid", "needs godunov, with both nonlinear terms and its own drying. Set "
                                            "'Scheme/Name = godunov', or this to auto.");
    if (!mesh->open_ground) return;
    mesh_settings.keeps_cut_cells = false;
    make_mesh();
    problem.attach(*mesh);
  } else if (subgrid.value_or(mesh->open_ground || (has_finer_bed(problem) && !is_sea))) {
    problem.terrain = std::make_shared<const Terrain>(problem, subgrid == true, adaptivity.levels > 0);
    sees_ridges = true;
  }
}

void Case::add_ridges() {
  // The mesh of a sea follows its land, but for the islands that it has dropped on purpose.
  if (const auto &sea = mesh_settings.gis->sea; sea && !sea->has_flood_plain()) {
    sees_ridges = true;
    return;
  }
  if (scheme_name != "gwce" || !scheme().takes_levees(problem) || !problem.equations.finite_amplitude ||
      !has_finer_bed(problem) || mesh_settings.metric.period != Vec2{} || subgrid == false)
    return;
  sees_ridges = true;
  std::optional<Levee> ridges = missed_ridges(uniform_grid(*mesh), problem);
  if (!ridges) return;
  const auto structures = std::make_shared<Structures>(problem.structures ? *problem.structures : Structures());
  const Levee &levee = structures->levees.emplace_back(std::move(*ridges));
  problem.structures = structures;
  problem.boundaries.add({levee.cut.alias(), "levee", levee.section, levee.condition});
  mesh_settings.cuts.push_back(levee.cut);
  mesh_settings.keeps_cut_cells = false;
  make_mesh();
  problem.attach(*mesh);
}

void Case::prepare(bool resumes) {
  if (std::error_code ignored;
      origin && std::filesystem::equivalent(origin->file().parent_path(), output.directory, ignored))
    top.subsection("Checkpoint")
        .fail("Start from", "is this run's own folder. Choose another with --output, or go on "
                            "with that run by --resume.");
  if (resumes && mpi::any(Checkpoint::exists(output.directory))) checkpoint.emplace(output.directory);
  else checkpoint = origin;
  if (checkpoint) {
    *mesh_settings.generated = checkpoint->generated;
    const auto gis = std::make_shared<GisSettings>(*mesh_settings.gis);
    gis->is_unmended = checkpoint->generated.maker.empty();
    mesh_settings.gis = gis;
    if ((scheme_name == "auto" || !scheme_reason.empty()) && schemes.contains(checkpoint->scheme())) {
      scheme_name = checkpoint->scheme();
      scheme_reason = "the checkpoint has it";
    }
    if (!subgrid && !checkpoint->has_subgrid() && !checkpoint->records("use of ridges")) subgrid = false;
  }
  if (adaptivity.levels > 0) check_adaptivity();
  if (problem.structures) {
    mesh_settings.cuts.clear();
    for (const Levee &levee : problem.structures->levees) mesh_settings.cuts.push_back(levee.cut_over(problem.bed));
  }
  mesh_settings.keeps_cut_cells =
      subgrid != false && schemes.at(scheme_name == "auto" ? "godunov" : scheme_name)->takes_subgrid(problem);
  make_mesh();
  if (stored_flow != nullptr) {
    // Unless the case says otherwise, stored flow may cross any boundary that is not land.
    for (BoundaryLabel &label : mesh->coarse.boundaries) {
      const bool is_land = label.name.starts_with("land") || label.name.starts_with("island");
      label.default_type = is_land ? "wall"
                           : top.subsection("Boundaries").is_set("Default") && !label.name.starts_with("open") &&
                                   label.name != "obstacle"
                               ? ""
                               : "outflow";
    }
    if (!problem.bed && mesh->coarse.bed.empty()) problem.bed = stored_flow->bed();
  }
  // A file that lies elsewhere is named as such before any point of it is missed.
  for (const auto &check : parameters.context.files->extent_checks) check(mesh->lower, mesh->upper);
  problem.attach(*mesh);
  if (scheme_name == "auto") choose_scheme();
  choose_terrain();
  check_bridges(problem);
  add_ridges();

  // deal.II, like p4est, needs the whole starting mesh on every rank.
  if (mesh->part && scheme().mapping_degree(problem) > 0) mesh.emplace(mesh_settings).refinements += extra_refinements;
  place_on_mesh();
  problem.viscosity_acts_on_discharge = scheme().viscosity_acts_on_discharge(problem);
  if (problem.manufactured && problem.smagorinsky > 0)
    top.subsection("Physics").fail(
        "Smagorinsky coefficient",
        "depends on the mesh, so no solution can be manufactured for it. Use 'Eddy viscosity'.");
  if (mesh_settings.local_refinements && scheme().mapping_degree(problem) == 0)
    mesh_settings.section.fail("Local refinements",
                               "serves only gwce's Galerkin form. Set 'Scheme/gwce/Form = galerkin', or use "
                               "'Adaptivity/Levels' with 'Least level'.");
  const std::string objection = objection_of(scheme(), *this);
  if (objection.empty()) return;
  std::vector<std::string> able;
  for (const auto &[name, other] : schemes)
    if (stored_flow == nullptr && objection_of(*other, *this).empty()) able.push_back(name);
  throw InputError(top.subsection("Scheme").where("Name"),
                   scheme_name + " cannot run this case: " + objection +
                       (able.empty() ? "" : " Schemes that can: " + join(able) + "."));
}

Checkpoint::Identity Case::identity() const {
  std::vector<std::string> gauges;
  std::vector<std::string> places;
  const auto place = [](Vec2 point) { return fmt::format("({:.10g}, {:.10g})", point.x, point.y); };
  for (const Gauge &gauge : output.gauges) {
    gauges.push_back(gauge.name);
    places.push_back(gauge.name + " at " + place(gauge.point));
  }
  for (const CrossSection &section : output.cross_sections) {
    gauges.push_back(section.name);
    places.push_back(section.name + " from " + place(section.from) + " to " + place(section.to));
  }
  // They add columns to gauges.csv and to the maxima.
  for (const OutputQuantity *variable : output.variables) gauges.push_back("the variable " + variable->name);
  const std::optional<double> &start_date = parameters.context.start_date;
  Checkpoint::Identity identity{{"scheme", scheme_name + " (" + scheme().signature(problem) + ")"},
                                {"mesh", mesh_fingerprint(*mesh)},
                                {"mesh's adaptivity", adaptivity.levels > 0 ? "on" : "off"},
                                {"transport", transport.is_on() ? "on: " + join(transport.names()) : "off"},
                                {"list of gauges and cross-sections", join(gauges)},
                                {"position of a gauge or cross-section", join(places)},
                                {"start date", start_date ? format_date(*start_date) : "none"}};
  if (sees_ridges) identity["use of ridges"] = "on";
  for (const auto &[name, kind] : observer_kinds) kind->add_identity(identity);
  return identity;
}

} // namespace shoal
