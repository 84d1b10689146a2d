#include "physics/sources/implied_term.h"

namespace shoal {
namespace {

/// Rain and evaporation, less what the ground takes as it falls.
class Rain final : public ImpliedTerm {
public:
  using ImpliedTerm::ImpliedTerm;

  Traits traits(const Problem &problem) const override {
    return {.volume = !problem.rainfall.is_zero(), .is_steady = !problem.rainfall.varies_in_time()};
  }
  std::optional<std::vector<Field>> data(const Problem &problem) const override { return {{problem.rainfall}}; }

  Sweep bind(const Sites &sites) const override {
    return [rainfall = Sampler(sites.problem.rainfall, sites.points, sites.time),
            falling = Column()](const Now &now, const Columns &to) mutable {
      if (now.infiltrated.empty()) return rainfall.add_mean(now.time, now.step, 1, now.points, to.volume);
      falling.resize(now.infiltrated.size());
      rainfall.add_mean(now.time, now.step, 1, now.points, falling.data());
      for (Index i = now.points.begin; i < now.points.end; ++i)
        to.volume[i] += (1 - now.infiltrated[i]) * std::exchange(falling[i], 0);
    };
  }
};

const Registration<SourceTerm, Rain> entry("rain", "Rain and evaporation.");

} // namespace

} // namespace shoal
