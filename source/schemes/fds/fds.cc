#include "explicit/plain_terms.h"
#include "schemes/fds/lattice.h"
#include "schemes/fds/published.h"
#include "schemes/fds/solver.h"
#include <shoal/base/registry.h>

namespace shoal::fds {
namespace {

class Fds final : public Scheme {
public:
  explicit Fds(const Section &section) {
    const bool published = is_as_published(section);
    const std::string form =
        section.only_if(published, "the scheme is not as published")
            .choice("Form", "split", {"split", "finite volume"},
                    "As published, the finite volumes of the paper's appendix take any mesh, at first order.");
    const bool is_split = !published || form == "split";
    const int order = section.only_if(is_split, "the form is finite volume")
                          .integer("Order", 2, "1 is Roe's scheme, and 2 Lax and Wendroff's with a limiter.", {1, 2});
    const bool second_order = is_split && order == 2;
    variant = second_order ? Variant::second_order : is_split ? Variant::first_order : Variant::finite_volume;
    const std::string name =
        section.only_if(second_order, "the order is 1")
            .only_if(!published, "the scheme is as published")
            .choice("Limiter", "van albada", {"van albada", "mc", "superbee"}, "Each is sharper than the one before.");
    if (second_order)
      limiter = name == "mc"         ? Limiter::monotonised_central
                : name == "superbee" ? Limiter::superbee
                                     : Limiter::van_albada;
  }

  std::string objection(const Problem &problem, const Mesh &mesh, const Usage &usage) const override {
    const bool is_split = variant != Variant::finite_volume;
    if (!is_split && problem.metric.geographic) return objection_to_sphere;
    if (is_split && usage.adaptive) return "it needs a Cartesian mesh, so it cannot adapt. Use godunov.";
    if (is_split && !is_cartesian(mesh))
      return "it needs a Cartesian mesh of equal rectangles, from which 'Mesh/Remove cells where' may take some.";
    if (problem.equations.finite_amplitude && !problem.equations.advection)
      return "it keeps both nonlinear terms or neither. Set 'Physics/Finite amplitude' like 'Advection'.";
    return objection_to_half_linear(problem.equations);
  }
  std::string signature(const Problem &problem) const override {
    if (variant == Variant::finite_volume) return "finite volumes, as published";
    return std::string(limiter == Limiter::none ? "order 1" : "order 2") +
           (problem.as_published ? ", as published" : "");
  }
  bool has_stores(const Problem &problem) const override { return !problem.as_published; }
  std::unique_ptr<Solver> solver(const SolverSetup &setup) const override {
    if (setup.problem.as_published) return published_solver(setup, variant);
    return make_solver(setup, limiter);
  }

private:
  Limiter limiter = Limiter::none;
  Variant variant;
};

const Registration<Scheme, Fds> entry("fds", "Flux-difference splitting, the fastest on a Cartesian mesh.");

} // namespace
} // namespace shoal::fds
