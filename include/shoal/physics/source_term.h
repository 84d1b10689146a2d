/// @file
/// Source terms, a kind of plugin.
#pragma once

#include <shoal/base/registry.h>
#include <shoal/input/parameters.h>
#include <shoal/physics/sampler.h>

namespace shoal {

struct Problem;

/// A term without derivatives in the shallow-water equations. Each adds to some of these, at every point of a solver:
///
///     xi_t + div U = volume,
///     U_t + div(U u) + g D grad(xi + head) = force - (linear_drag + quadratic_drag |u| / D) U - friction - f k x U.
///
/// Add one with a Registration. It is built from the subsection of `Physics` that has its name, and acts if
/// 'Physics/Terms' names it. Every scheme, the manufactured source, tracers and the budgets then take it into account.
class SourceTerm {
public:
  virtual ~SourceTerm() = default;

  /// What a term does. The first six say which of the Columns it writes.
  struct Traits {
    /// @{
    /// As in Columns.
    bool force = false;
    bool linear_drag = false;
    bool quadratic_drag = false;
    bool friction = false;
    bool volume = false;
    bool head = false;
    /// @}
    /// It reads Now::flow. A head may not.
    bool follows_flow = false;
    /// It is the same at all times and for any water, so that it need be found only once.
    bool is_steady = false;
    /// It has no local features, for which an adaptive mesh would have to refine or dry land to expect water.
    bool is_smooth = false;
  };

  /// The water at a point.
  struct Flow {
    /// D, as Equations::flow_depth gives it [m]. It is 0 on dry land.
    double depth;
    /// u [m/s].
    Vec2 velocity;
  };

  /// Where a solver wants the term.
  struct Sites {
    /// It outlives the sweep.
    const Problem &problem;
    /// In the mesh's coordinates. They do not outlive bind(), and some may be padding, or belong to other ranks.
    const std::vector<Vec2> &points;
    /// When the sweep will first be called [s].
    double time;
    /// A storm or gridded weather at those points, or null. Its components are the wind's two, and the pressure above
    /// the reference.
    std::shared_ptr<Sampler> weather;
  };

  /// What a sweep is asked for.
  struct Now {
    /// On the run's clock [s].
    double time;
    /// The stretch of time for which the values will stand. It may have no length.
    Interval step;
    /// The points to work on. With local steps, different ranges are at different times.
    Range points;
    /// Gives the water at point i. Only a term that follows the flow may call it.
    std::function<Flow(Index i)> flow = {};
    /// By point, the part of the rain that the ground takes as it falls; or empty.
    std::span<const double> infiltrated = {};

    /// Adds `factor` times a field to a column, at these points. A table gives its exact mean over the step.
    void add(Sampler &field, double factor, double *column) const {
      field.add_mean(time, step, factor, points, column);
    }
  };

  /// A sweep adds to entry i of these, for each point i. It must leave alone those that its Traits do not name.
  struct Columns {
    /// A stress over the water's density [m^2/s^2]. It is explicit, so a stiff one needs a rate().
    double *force_x, *force_y;
    /// A rate that is not negative [1/s]. Each scheme takes it as it does the bed's friction, and most take that
    /// implicitly.
    double *linear_drag;
    /// A drag coefficient that is not negative [1], which is taken in the same way.
    double *quadratic_drag;
    /// The coefficient of the bed's own law, as FrictionLaw::prepared gives it. A term may also change it.
    double *friction;
    /// The rate at which the level rises [m/s]. Water that comes brings no momentum, and water that goes takes its own.
    /// It evaporates, so its tracers stay behind.
    double *volume;
    /// A pressure or a potential, as a height of water [m].
    double *head;
  };

  /// Adds the term at some points. It is called several times in a step, also on trial, at times that need not rise.
  /// So it must keep no state but a cache, and it must not communicate.
  using Sweep = std::function<void(const Now &now, const Columns &to)>;

  /// Returns what the term does in this problem. It is asked once, after the problem has its mesh.
  virtual Traits traits(const Problem &problem) const = 0;
  /// Returns the sweep for these points, with all that does not change worked out. It may refer to this term.
  virtual Sweep bind(const Sites &sites) const = 0;
  /// Returns the greatest rate [1/s] at which its force or volume answers to the water. An automatic step lasts at most
  /// a fifth of the inverse of that. It is asked on all ranks together.
  virtual double rate(const Problem & /*problem*/) const { return 0; }
  /// Returns the fields through which alone it changes in time, if it can tell. A run that waits for a steady state
  /// looks at their records; without them it tries the term at many times to come.
  virtual std::optional<std::vector<Field>> data(const Problem & /*problem*/) const { return std::nullopt; }
  /// True for a term that its own parameters switch on, as shoal's own do. It acts if it has any trait that writes.
  virtual bool is_implied() const { return false; }
};

/// The source terms of a case.
class SourceTerms {
public:
  /// A term that acts.
  struct Entry {
    /// The name under which it is registered.
    std::string name;
    /// The list owns it.
    const SourceTerm *term;
    /// As the term has given them.
    SourceTerm::Traits traits;
  };
  /// A question about a term.
  using Test = std::function<bool(const Entry &)>;

  SourceTerms() = default;
  /// Reads 'Terms' from the section Physics, and builds every registered term.
  explicit SourceTerms(const Section &physics);
  /// Finds the terms that act.
  void attach(const Problem &problem);

  /// Returns those that pass the test.
  std::vector<Entry> where(const Test &test) const;
  /// Returns the one of this name, or none.
  std::vector<Entry> named(const std::string &name) const;
  /// Returns those that 'Physics/Terms' names.
  std::vector<Entry> from_plugins() const;
  /// True if any may move water that is at rest, as a drag does not.
  bool stir_still_water() const {
    return any(&SourceTerm::Traits::force) || any(&SourceTerm::Traits::volume) || any(&SourceTerm::Traits::head);
  }
  /// True if any has this trait.
  bool any(bool SourceTerm::Traits::*trait) const;

  /// In alphabetical order, once attach() has been called.
  std::vector<Entry> active;

private:
  std::map<std::string, std::unique_ptr<SourceTerm>> wanted;
};

} // namespace shoal
