/// @file
/// Kinds of result, a kind of plugin.
#pragma once

#include <shoal/base/registry.h>
#include <shoal/output/settings.h>

namespace shoal {

/// What a run tells those who may want to watch it. What it refers to outlives them, but the struct does not: copy
/// `tracers`, and call `fixed_mesh` at once.
struct ObserverSetup {
  /// The `Output` section, with the folder to write to.
  const OutputSettings &output;
  /// The mesh that the run starts from.
  const Mesh &mesh;
  /// How many levels it may adapt by; 0 if it stays.
  int adaptive_levels;
  /// The mesh for a file that cannot follow an adapting one. Collective.
  std::function<const Mesh &()> fixed_mesh;
  /// The tracers' names.
  std::vector<std::string> tracers;
  /// The case's physics.
  const Problem *problem = nullptr;
};

/// A kind of result. A Registration adds one: it is then built from the subsection of `Output` that has its name, and
/// checkpoints keep its observer's state under that name.
class ObserverKind {
public:
  virtual ~ObserverKind() = default;
  /// Reads the parameters that depend on the shared ones. It is called once, after the constructor, and `output`
  /// outlives the kind.
  virtual void read(const OutputSettings & /*output*/) {}
  /// Throws an InputError if it cannot serve this mesh, which may adapt by so many levels.
  virtual void check(const Mesh & /*mesh*/, int /*adaptive_levels*/) const {}
  /// Returns the times of its records, if solvers should plan their steps for them.
  virtual Schedule schedule() const { return {}; }
  /// Adds the settings, each under a name in words, that may not change when a run resumes.
  virtual void add_identity(std::map<std::string, std::string> & /*identity*/) const {}
  /// Null if the case does not ask for it. Collective. It is called once, for a run that writes, when the output folder
  /// is ready. The kind outlives the observer.
  virtual std::unique_ptr<Observer> observer(const ObserverSetup &setup) const = 0;
};

} // namespace shoal
