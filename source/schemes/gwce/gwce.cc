#include "schemes/gwce/settings.h"
#include <shoal/base/log.h>

#include <fmt/core.h>

namespace shoal::gwce {
namespace {

using Kind = Prescription::Kind;

class Gwce final : public Scheme {
public:
  explicit Gwce(const Section &section) {
    as_published = is_as_published(section);
    settings.projected =
        section.choice("Formulation", as_published ? "projected" : "classical", {"classical", "projected"},
                       "The projected one is Dawson and Martinez-Canales's, and the default as published.") ==
        "projected";
    settings.degree =
        section.integer("Degree", 1, "Of the elements and of the cells' shapes. Triangles go up to 2.", {1, 4});
    settings.fourth_order = section.choice("Time order", "2", {"2", "4"}, "4 needs the Galerkin form.") == "4";
    const std::string mass = section.choice("Mass matrix", "auto", {"auto", "lumped", "consistent"},
                                            "With auto, lumped for the classical form of degree 1.");
    settings.consistent =
        mass == "consistent" || (mass == "auto" && (settings.projected || settings.degree > 1 || as_published));
    form = section.choice("Form", "auto", {"auto", "flux", "galerkin"},
                          "The flux form dries and takes local steps. The Galerkin form has any degree and recovers "
                          "the boundary flux; auto takes it for a degree above 1, time order 4 or the projected "
                          "formulation, and for consistent mass with a manufactured solution or exact boundaries.");
    const Section classical = section.only_if(!settings.projected, "the formulation is projected");
    settings.tau0 =
        classical.optional_field("Tau0", "auto", "The weight of the continuity equation in the wave equation [1/s].");
    if (settings.tau0) section.require_steady("Tau0", *settings.tau0);
    if (settings.tau0) settings.tau0 = settings.tau0->not_negative();
    const bool implicit = classical.choice("Gravity waves", "explicit", {"explicit", "implicit"},
                                           "Implicit waves allow steps far above the explicit limit.") == "implicit" &&
                          !settings.projected;
    const Section if_implicit = classical.only_if(implicit, "gravity waves are explicit");
    const double weight =
        if_implicit.number("Implicit weight", "0.25", "Of the new time level, and of the old one.", {0.25, 0.5});
    const double multiple = if_implicit.number(
        "Step multiple", "10", "The automatic step, in explicit limits, as far as advection and viscosity allow.", {1});
    settings.implicit_weight = implicit ? weight : 0;
    settings.step_multiple = implicit ? multiple : 1;
    // The default was tuned on the tide in Shinnecock Inlet.
    settings.artificial_viscosity = classical.number("Artificial viscosity", "0.15",
                                                     "In the flux form with advection, rough flow gets an eddy "
                                                     "viscosity of at least this times speed times cell size.",
                                                     {0, 0.5});
    settings.advection_where = classical.optional_field(
        "Advection where", "", "In the flux form, a cell has advection only if this is above 0 at all of its nodes.");
    settings.slope_limit = classical.optional_field(
        "Slope limit", "", "In the flux form, a surface that is steeper than this is smoothed. 0 sets no limit [1].");
    for (const auto &[name, field] :
         {std::pair{"Advection where", &settings.advection_where}, {"Slope limit", &settings.slope_limit}})
      if (*field) section.require_steady(name, **field);
  }

  std::string objection(const Problem &problem, const Mesh &mesh, const Usage & /*usage*/) const override {
    if (settings.degree > 1 && !settings.consistent && mesh.has_triangles())
      return fmt::format("degree {} has no lumped mass on triangles. Set 'Mass matrix = consistent'.", settings.degree);
    if (as_published && (form == "flux" || settings.fourth_order || !settings.consistent))
      return "as published it has the Galerkin form, consistent mass and the paper's time steps. Remove 'Form', 'Mass "
             "matrix' and 'Time order', or 'As published'.";
    if (!is_galerkin(problem))
      return needs_galerkin() ? "the flux form is classical, of degree 1 and of time order 2. Set 'Form = galerkin'."
                              : "";
    const std::string nearest = " The nearest that does is 'Formulation = classical', 'Degree = 1', 'Form = flux'.";
    if (settings.degree > 2 && mesh.has_triangles())
      return fmt::format(
          "triangles go up to degree 2. Set 'Degree = 2', or keep degree {} with 'Mesh/Cell shape = quadrilateral'.",
          settings.degree);
    if (settings.advection_where || settings.slope_limit)
      return "its Galerkin form takes neither 'Advection where' nor 'Slope limit'." + nearest;
    if (problem.smagorinsky > 0) return "its Galerkin form does not take Smagorinsky's viscosity." + nearest;
    return "";
  }

  std::string signature(const Problem &problem) const override {
    return fmt::format(
        "{} formulation, {} form, degree {}, {} mass, {} waves{}", settings.projected ? "projected" : "classical",
        is_galerkin(problem) ? "Galerkin" : "flux", settings.degree, settings.consistent ? "consistent" : "lumped",
        settings.implicit_weight > 0 ? "implicit" : "explicit", settings.fourth_order ? ", time order 4" : "");
  }

  bool viscosity_acts_on_discharge(const Problem &problem) const override { return is_galerkin(problem); }

  bool takes_no_slip() const override { return true; }
  bool has_stores(const Problem &problem) const override { return !is_galerkin(problem); }
  bool takes_local_steps(const Problem &problem) const override {
    return !is_galerkin(problem) && !settings.consistent && settings.implicit_weight == 0;
  }
  bool takes_levees(const Problem &problem) const override { return !is_galerkin(problem); }

  int mapping_degree(const Problem &problem) const override { return is_galerkin(problem) ? settings.degree : 0; }

  std::unique_ptr<Solver> solver(const SolverSetup &setup) const override {
    if (form == "auto" && is_galerkin(setup.problem) && !needs_galerkin())
      log::warn(
          "with consistent mass and a manufactured solution or exact boundaries, 'Scheme/gwce/Form = auto' takes "
          "the Galerkin form, where other cases get the flux form. Set 'Form' to the one that you mean to verify.");
    return is_galerkin(setup.problem) ? galerkin_solver(setup, settings) : flux_form_solver(setup, settings);
  }

private:
  bool needs_galerkin() const {
    return settings.projected || settings.degree > 1 || settings.fourth_order || as_published;
  }
  bool is_galerkin(const Problem &problem) const {
    if (form != "auto") return form == "galerkin";
    const bool verifies = problem.manufactured || problem.boundaries.with_kind(Kind::exact) != nullptr;
    return needs_galerkin() || (settings.consistent && verifies);
  }

  Settings settings;
  std::string form;
  bool as_published = false;
};

const Registration<Scheme, Gwce> entry("gwce", "The generalised wave continuity equation, for tides and surges.");

} // namespace

void NodalNormal::add(Vec2 normal) {
  if (edges++ > 0) alignment = dot(sum, normal) / (norm(sum) * norm(normal));
  sum += normal;
}

std::vector<bool> convex_nodes(const Grid &grid) {
  std::map<Index, std::array<Vec2, 2>> normals;
  for (Index face = 0; face < grid.faces.size(); ++face)
    for (Index end = 0; end < 2 && grid.faces[face].tag.boundary >= 0; ++end)
      normals[grid.faces[face].nodes[end]][end] = grid.face_normal(face);
  std::vector<bool> convex(grid.n_nodes());
  for (const auto &[node, pair] : normals) convex[node] = cross(pair[1], pair[0]) > 0;
  return convex;
}

} // namespace shoal::gwce
