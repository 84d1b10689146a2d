// The conditions that take no fields.

#include <shoal/physics/problem.h>

#include <algorithm>

namespace shoal {
namespace {

using Kind = Prescription::Kind;

template <Kind Only> class Plain final : public BoundaryCondition {
public:
  explicit Plain(const Section &section) {
    if (Only == Kind::outfall)
      closing_time =
          section.duration("Closed after", "", "For outflow and outfall: from this time on it is a wall [s].")
              .value_or(infinity);
  }
  std::vector<Kind> kinds() const override { return {Only}; }
  Rule bind(const std::vector<BoundarySite> &sites, const Problem &problem) const override {
    return [this, sites, &problem](double time, std::span<const Water> /*inside*/, std::span<Prescription> result) {
      std::fill(result.begin(), result.end(), Prescription{time < closing_time ? Only : Kind::wall});
      for (std::size_t i = 0; i < sites.size() && Only == Kind::exact; ++i) {
        const ExactSolution::Value value = problem.exact->value(sites[i].point, time);
        switch (problem.exact->edge_at(sites[i].point, sites[i].normal)) {
        case ExactSolution::Edge::water: result[i] = {Only, value.elevation, value.discharge}; break;
        case ExactSolution::Edge::level: result[i] = {Kind::level, value.elevation}; break;
        case ExactSolution::Edge::wall: result[i] = {Kind::wall};
        }
      }
    };
  }

private:
  double closing_time = infinity;
};

const Registration<BoundaryCondition, Plain<Kind::wall>> wall("wall", "No flow through it, and free slip along it.");
const Registration<BoundaryCondition, Plain<Kind::wall>> no_slip("no slip", "A wall along which a viscous flow rests.");
const Registration<BoundaryCondition, Plain<Kind::outfall>> outfall("outfall", "Water drops over an edge.");
const Registration<BoundaryCondition, Plain<Kind::exact>> exact("exact", "The exact solution's values.");

} // namespace
} // namespace shoal
