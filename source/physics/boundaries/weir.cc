#include <shoal/base/mpi.h>
#include <shoal/physics/problem.h>

namespace shoal {
namespace {

/// Per unit width, with the heads d1 >= d2 above the crest:
///   free: C (2 d1 / 3)^1.5 sqrt(g);   drowned, once d2 > 2 d1 / 3: C d2 sqrt(2 g (d1 - d2)).
/// The root's slope is unbounded at equal heads, where an explicit step would chatter; it is made linear for the last
/// 2% of d1.
double weir_discharge(const WeirSegment &weir, double high, double low, double gravity) {
  constexpr double linear_part = 0.02;
  if (high <= 0) return 0;
  if (low <= 2 * high / 3) return weir.free_coefficient * std::pow(2 * high / 3, 1.5) * std::sqrt(gravity);
  return weir.drowned_coefficient * low * (high - low) *
         std::sqrt(2 * gravity / std::max(high - low, linear_part * high));
}

/// With the heads d1 >= d2 above the pipe, and its area A and coefficient c:
///   free: A sqrt(2 g d1 / (1 + c));   drowned, once d2 > 0: A sqrt(2 g (d1 - d2) / c).   Under 4 cm of fall, nothing.
double pipe_discharge(const WeirPipe &pipe, double high, double low, double gravity) {
  constexpr double least_fall = 0.04;
  if (high - low < least_fall) return 0;
  const double loss = low > 0 && pipe.coefficient > 0 ? pipe.coefficient : 1 + pipe.coefficient;
  return pi / 4 * square(pipe.diameter) * std::sqrt(2 * gravity * (high - low) / loss);
}

/// A way through a segment: over its crest, or through the pipe at one end, which stands for half of it.
struct Opening {
  WeirSegment weir;
  std::optional<WeirPipe> pipe = {};

  double head(const Water &water) const {
    return std::max(0., std::min(water.depth, water.elevation - (pipe ? pipe->height : weir.crest)));
  }
  double discharge(double high, double low, double gravity) const {
    return pipe ? pipe_discharge(*pipe, high, low, gravity) / 2 : weir_discharge(weir, high, low, gravity);
  }
  /// The outward discharge at a site, given each side's length and the integral of its head. What one side loses the
  /// other gains; a site gives in proportion to its head.
  double exchange(const double *near, const double *far, double own_head, double gravity) const {
    if (near[0] == 0 || far[0] == 0) return 0;
    const double near_head = near[1] / near[0];
    const double far_head = far[1] / far[0];
    const double total =
        (near[0] + far[0]) / 2 * discharge(std::max(near_head, far_head), std::min(near_head, far_head), gravity);
    return near_head > far_head ? total * own_head / near[1] : -total / near[0];
  }
};

/// Takes its crest from the mesh file (a weir between two rows of nodes, or an outer one), or from `Crest`.
class Weir final : public BoundaryCondition {
public:
  explicit Weir(const Section &section)
      : where(section.where()),
        crest(section.optional_field("Crest", "", "For weir: its elevation, in place of the mesh file's [m].")),
        coefficient(
            section.optional_number("Weir coefficient", "auto", "For weir: the mesh file's, or else 1.", positive)),
        own_ramp(section, "Ramp", "For discharge and weir: its") {}

  std::vector<Prescription::Kind> kinds() const override { return {Prescription::Kind::flux}; }

  Rule bind(const std::vector<BoundarySite> &sites, const Problem &problem) const override {
    // Every rank lists all openings of this weir, since its two sides may lie on different ranks.
    std::map<int, Range> of_segment;
    std::vector<Opening> openings;
    for (const BoundarySite &site : mpi::joined(mpi::all_gather(sites))) {
      if (site.weir < 0 && !crest)
        throw InputError(where, "the mesh file gives this weir no crest. Add 'set Crest = ...'.");
      if (site.weir >= 0 && !of_segment.contains(site.weir / 2))
        of_segment[site.weir / 2] = add_openings(site, problem.weirs, openings);
    }
    // For each side of each of those: its length, and the integral of the head along it.
    std::vector<double> sums(4 * openings.size());
    std::vector<Range> own;
    for (const BoundarySite &site : sites)
      own.push_back(site.weir < 0 ? add_openings(site, problem.weirs, openings) : of_segment[site.weir / 2]);
    return [=, gravity = problem.equations.gravity, ramp = own_ramp.or_else({problem.ramp_start, 0})](
               double time, std::span<const Water> inside, std::span<Prescription> result) mutable {
      const auto side = [&](std::size_t i, Index k, int across) {
        return &sums[4 * k + 2 * (sites[i].weir % 2 ^ across)];
      };
      std::fill(sums.begin(), sums.end(), 0);
      for (std::size_t i = 0; i < sites.size(); ++i)
        for (Index k = own[i].begin; k < own[i].end && openings[k].weir.two_sided; ++k) {
          side(i, k, 0)[0] += sites[i].length;
          side(i, k, 0)[1] += sites[i].length * openings[k].head(inside[i]);
        }
      mpi::reduce(sums, mpi::Operation::sum);
      const double part = ramp(time);
      for (std::size_t i = 0; i < sites.size(); ++i) {
        double outward = 0;
        for (Index k = own[i].begin; k < own[i].end; ++k) {
          const double head = openings[k].head(inside[i]);
          outward += openings[k].weir.two_sided ? openings[k].exchange(side(i, k, 0), side(i, k, 1), head, gravity)
                                                : openings[k].discharge(head, 0, gravity);
        }
        result[i] = {Prescription::Kind::flux, 0, part * outward * sites[i].normal};
      }
    };
  }

private:
  Range add_openings(const BoundarySite &site, const std::vector<WeirSegment> &weirs,
                     std::vector<Opening> &openings) const {
    WeirSegment segment = site.weir < 0 ? WeirSegment{0, 1, 1, false} : weirs[site.weir / 2];
    if (crest) segment.crest = crest->checked(site.point);
    if (coefficient) segment.free_coefficient = segment.drowned_coefficient = *coefficient;
    const auto first = static_cast<Index>(openings.size());
    openings.push_back({segment});
    for (const WeirPipe &pipe : segment.pipes)
      if (pipe.diameter > 0) openings.push_back({segment, pipe});
    return {first, static_cast<Index>(openings.size())};
  }

  Location where;
  std::optional<Field> crest;
  std::optional<double> coefficient;
  OwnRamp own_ramp;
};

const Registration<BoundaryCondition, Weir> entry("weir", "Flow over a crest.");

} // namespace
} // namespace shoal
