#pragma once

#include <shoal/base/registry.h>
#include <shoal/input/parameters.h>
#include <shoal/physics/water.h>

namespace shoal {

struct Problem;

/// A known solution: the initial state, the data of `exact` boundaries, and the yardstick of a study.
class ExactSolution {
public:
  struct Value {
    /// Below the bed where it is dry.
    double elevation;
    Vec2 discharge;
  };

  virtual ~ExactSolution() = default;
  /// Takes what it needs of the physics and the domain, and fails if they do not suit it.
  virtual void prepare(const Problem & /*problem*/) {}
  virtual Value value(Vec2 point, double time) const = 0;
  /// The bed that it needs, used unless the case gives one.
  virtual std::optional<double> bed(Vec2 /*point*/) const { return std::nullopt; }
  /// What an `exact` boundary with this outward normal takes from it here.
  enum class Edge { water, level, wall };
  virtual Edge edge_at(Vec2 /*point*/, Vec2 /*normal*/) const { return Edge::water; }
};

/// For solutions over a flat bed, whose still water lies at elevation 0.
class FlatBedSolution : public ExactSolution {
public:
  explicit FlatBedSolution(const Section &section, const std::string &default_depth = "10");
  void prepare(const Problem &problem) override;
  std::optional<double> bed(Vec2 /*point*/) const override { return -depth; }

protected:
  Section section;
  double depth;
  double gravity = 0;
  /// At the middle of the domain.
  double coriolis = 0;
  Vec2 lower, upper;
};

/// Reads the `Exact solution` section. Null if the case has none.
std::unique_ptr<ExactSolution> read_exact_solution(const Section &section);

} // namespace shoal
