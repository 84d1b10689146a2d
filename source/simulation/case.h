/// A case, read and checked.
#pragma once

#include "adaptivity/indicators.h"
#include "base/stopwatch.h"
#include "checkpoint/checkpoint.h"
#include "output/quantities/quantity_of_interest.h"
#include "transport/stored_flow.h"
#include <shoal/output/observer_kind.h>

namespace shoal {

/// The `Convergence` section of a case.
struct StudySettings {
  /// Only `shoal converge` acts on these.
  explicit StudySettings(const Section &section);

  /// True if each run's mesh follows from the one before.
  bool has_cycles() const { return refine == "adaptive" || refine == "goal"; }

  /// How many runs it makes.
  int levels;
  /// What changes from one to the next, as 'Refine' says.
  std::string refine;
  /// Cycles are followed by uniform meshes to compare with.
  bool compares_uniform;
  /// Cells are cut along x alone.
  bool along_x;
  /// A given time step shrinks as this power of the cells' size.
  double step_power;
  /// The order of convergence that the study must show.
  std::optional<double> expected_rate;
  /// By column of convergence.csv.
  std::vector<std::pair<std::string, double>> expected_rates;
  /// An adaptive cycle of the Galerkin form refines the fewest cells that hold this part of the squared estimate.
  double marking_fraction;
  /// In an adaptive study: the estimated error at which it stops.
  std::optional<double> tolerance;
  /// The number of times at which the greatest errors over the run are sought.
  int samples;
};

/// Everything that a .prm file says. Its members may be changed between the constructor and prepare().
class Case {
public:
  /// To run it, to project a stored flow, or only to list its parameters.
  enum class Purpose { run, project, reference };
  /// Reads every parameter, and builds every registered plugin. Bad input is an InputError.
  explicit Case(ParameterFile file, Purpose purpose = Purpose::run);
  Case(const Case &) = delete;
  Case &operator=(const Case &) = delete;

  /// Makes the starting mesh, and checks that the scheme can run the problem on it. For a run that `resumes`, a
  /// checkpoint in the output folder gives Gmsh's mesh, and the scheme if the case names none.
  void prepare(bool resumes = false);
  /// How a run of it will use its solver.
  Usage usage() const;
  /// What a checkpoint must agree with.
  Checkpoint::Identity identity() const;
  /// True if that is the checkpoint of another run, from which this one begins.
  bool is_origin(const Checkpoint &other) const { return origin && origin->file() == other.file(); }
  /// Of the gauges that 'Adaptivity/Goal' names.
  std::vector<Vec2> goal_points() const;

  /// Running since the case was made.
  Stopwatch watch;
  /// What every Section of the case refers to.
  Parameters parameters;
  /// The checkpoint of another run, from which this one begins.
  std::optional<Checkpoint> origin;
  /// The whole case.
  Section top;
  /// If set, the run stops once the flow is steady to it.
  std::optional<double> steady_tolerance;
  /// The chosen one of `schemes`. It may be "auto" until prepare().
  std::string scheme_name;
  /// Why "auto" took it; empty if the case names it.
  std::string scheme_reason;
  /// The one that prepare() has opened, if any.
  std::optional<Checkpoint> checkpoint;
  /// In seconds; nothing for the automatic step.
  std::optional<double> time_step;
  /// Multiplies the automatic step.
  double step_factor = 1;
  /// Cells may step at their own pace, if the scheme can.
  bool local_steps = true;
  /// 'Bed/Subgrid'; nothing for auto.
  std::optional<bool> subgrid;
  /// Once it is prepared: the ridges of the bed hold water, though they lie within cells.
  bool sees_ridges = false;
  /// The `Mesh` section.
  MeshSettings mesh_settings;
  /// For a study: further uniform refinements.
  int extra_refinements = 0;
  /// Whether those start from the mesh that adaptivity would.
  bool is_beside_adaptivity = false;
  /// For an adaptive study on deal.II: the keys of all the cells to run on.
  std::vector<Key> cell_keys;
  /// Whole only after prepare().
  Problem problem;
  /// The `Adaptivity` section.
  AdaptivitySettings adaptivity;
  /// The `Projection` and `Tracers` sections.
  TransportSettings transport;
  /// Null unless the flow is played back from files.
  const StoredFlow *stored_flow = nullptr;
  /// Every registered one, by name.
  std::map<std::string, std::unique_ptr<Scheme>> schemes;
  /// The problem's, or that of the stored flow [s].
  double start_time = 0;
  /// The `Output` section.
  OutputSettings output;
  /// The `Quantities` section.
  std::vector<QuantityOfInterest> quantities;
  /// Every registered one, by name.
  std::map<std::string, std::unique_ptr<ObserverKind>> observer_kinds;
  /// The `Convergence` section.
  StudySettings study;
  /// In simulated time. With no interval, only an interrupt writes one.
  Schedule checkpoints;
  /// Set by prepare().
  std::optional<Mesh> mesh;

  /// The one that the case has chosen.
  const Scheme &scheme() const { return *schemes.at(scheme_name); }

private:
  Section read_top(Purpose purpose);
  void read_origin(const Section &section);
  void read_scheme(const Section &whole, Purpose purpose);
  Section read_stored_flow();
  void make_mesh();
  void choose_scheme();
  /// Gives the problem its subgrid terrain, if the scheme is to have one.
  void choose_terrain();
  /// Gives gwce a levee along the ridges that its nodes miss.
  void add_ridges();
  void check_adaptivity() const;
  void place_on_mesh();
};

} // namespace shoal
