#include <shoal/base/mpi.h>
#include <shoal/physics/problem.h>

namespace shoal {
namespace {

/// Per unit width, with the heads d1 >= d2 above the crest:
///   free: C (2 d1 / 3)^1.5 sqrt(g);   drowned, once d2 > 2 d1 / 3: C d2 sqrt(2 g (d1 - d2)).
/// The root's slope is unbounded at equal heads, where an explicit step would chatter; it is made linear for the last
/// 2% of d1.
double weir_discharge(const WeirSegment &weir, double high, double low, double gravity) {
  if (high <= 0) return 0;
  if (low <= 2 * high / 3) return weir.free_coefficient * std::pow(2 * high / 3, 1.5) * std::sqrt(gravity);
  return weir.drowned_coefficient * low * (high - low) * std::sqrt(2 * gravity / std::max(high - low, 0.02 * high));
}

/// Takes its crest from the mesh file (a weir between two rows of nodes, or an outer one), or from `Crest`.
class Weir final : public BoundaryCondition {
public:
  explicit Weir(const Section &section)
      : where(section.where()),
        crest(section.optional_field("Crest", "", "For weir: its elevation, in place of the mesh file's [m].")),
        coefficient(
            section.optional_number("Weir coefficient", "auto", "For weir: the mesh file's, or else 1.", positive)) {}

  std::vector<Prescription::Kind> kinds() const override { return {Prescription::Kind::flux}; }

  Rule bind(const std::vector<BoundarySite> &sites, const Problem &problem) const override {
    // Every rank lists all segments of this weir, since its two sides may lie on different ranks.
    std::map<int, std::size_t> slots;
    std::vector<WeirSegment> segments;
    for (const BoundarySite &site : mpi::joined(mpi::all_gather(sites))) {
      if (site.weir < 0 && !crest)
        throw InputError(where, "the mesh file gives this weir no crest. Add 'set Crest = ...'.");
      if (site.weir >= 0 && slots.emplace(site.weir / 2, segments.size()).second)
        segments.push_back(segment_at(site, problem));
    }
    std::vector<std::size_t> sides(sites.size());
    std::vector<WeirSegment> own(sites.size());
    for (std::size_t i = 0; i < sites.size(); ++i) {
      sides[i] = sites[i].weir < 0 ? 0 : 2 * slots[sites[i].weir / 2] + sites[i].weir % 2;
      own[i] = sites[i].weir < 0 ? segment_at(sites[i], problem) : segments[sides[i] / 2];
    }
    // For each side of each segment: its length, and the integral of the head along it.
    return [=, gravity = problem.equations.gravity, sums = std::vector<double>(4 * segments.size())](
               double /*time*/, std::span<const Water> inside, std::span<Prescription> result) mutable {
      const auto head = [&](std::size_t i) {
        return std::max(0., std::min(inside[i].depth, inside[i].elevation - own[i].crest));
      };
      std::fill(sums.begin(), sums.end(), 0);
      for (std::size_t i = 0; i < sites.size(); ++i)
        if (own[i].two_sided) {
          sums[2 * sides[i]] += sites[i].length;
          sums[2 * sides[i] + 1] += sites[i].length * head(i);
        }
      mpi::reduce(sums, mpi::Operation::sum);
      for (std::size_t i = 0; i < sites.size(); ++i) {
        const double outward = own[i].two_sided
                                   ? exchange(own[i], &sums[2 * sides[i]], &sums[2 * (sides[i] ^ 1U)], head(i), gravity)
                                   : weir_discharge(own[i], head(i), 0, gravity);
        result[i] = {Prescription::Kind::flux, 0, outward * sites[i].normal};
      }
    };
  }

private:
  WeirSegment segment_at(const BoundarySite &site, const Problem &problem) const {
    WeirSegment segment = site.weir < 0 ? WeirSegment{0, 1, 1, false} : problem.weirs[site.weir / 2];
    if (crest) segment.crest = crest->checked(site.point);
    if (coefficient) segment.free_coefficient = segment.drowned_coefficient = *coefficient;
    return segment;
  }

  /// The outward discharge at a site. What one side loses the other gains; a site gives in proportion to its head.
  static double exchange(const WeirSegment &weir, const double *near, const double *far, double head, double gravity) {
    if (near[0] == 0 || far[0] == 0) return 0;
    const double near_head = near[1] / near[0];
    const double far_head = far[1] / far[0];
    const double total = (near[0] + far[0]) / 2 *
                         weir_discharge(weir, std::max(near_head, far_head), std::min(near_head, far_head), gravity);
    return near_head > far_head ? total * head / near[1] : -total / near[0];
  }

  Location where;
  std::optional<Field> crest;
  std::optional<double> coefficient;
};

const Registration<BoundaryCondition, Weir> entry("weir", "Flow over a crest.");

} // namespace
} // namespace shoal
