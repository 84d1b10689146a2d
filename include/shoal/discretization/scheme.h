#pragma once

#include <map>
#include <shoal/mesh/grid.h>
#include <shoal/physics/problem.h>
#include <span>

namespace shoal {

/// One rank's account of the water, kept through changes of mesh and through checkpoints.
struct Ledger {
  /// The net volume that has come in through each boundary.
  std::vector<Sum> inflow;
  /// Rain, less evaporation, and a manufactured solution's source.
  Sum rain;
  /// By a drying rule that does not conserve.
  Sum created;
  /// By keeping the level over a bed that refinement has changed.
  Sum remeshed;
  double min_depth = infinity;
  double cell_steps = 0;
  /// Net, by inflows; and into the ground.
  Sum poured = {}, infiltrated = {};
};

/// `width` numbers for each node or cell of a grid, ghosts included.
struct Block {
  unsigned width = 0;
  std::vector<double> values;

  Block() = default;
  Block(Index rows, unsigned width, double fill = 0) : width(width), values(std::size_t{rows} * width, fill) {}
  double *operator[](Index row) { return values.data() + std::size_t{row} * width; }
  const double *operator[](Index row) const { return values.data() + std::size_t{row} * width; }
};

/// All that a solver needs to go on, in a form that checkpoints and refinement handle without knowing the scheme.
struct SavedState {
  /// If the scheme has its depth at the nodes, that is the first number. Refinement interpolates the others.
  Block nodes;
  /// Otherwise the depth is the first number here. Refinement conserves the integral of each.
  Block cells;
  /// What else belongs to a cell. Refinement leaves NaN in the cells that it changes.
  Block details;
  /// The same on every rank.
  std::vector<double> scalars;
  /// False if the mesh has changed since it was saved.
  bool same_mesh = true;
  /// How cells that are merged get their values.
  enum class Merging { by_area, by_volume, greatest } merging = Merging::by_area;
};

/// The saved states of a run's solver, tracers and observers, by name.
using SavedParts = std::map<std::string, SavedState>;

/// A number for each cell, ghosts included.
struct CellField {
  std::string name;
  std::string unit;
  std::span<const double> values;
};

struct StepLimit {
  /// The step to take, and the step at which the scheme turns unstable. Both are NaN if the state is not finite.
  double advised;
  double critical;
};

/// How a run will use its solver.
struct Usage {
  bool fixed_step = false;
  /// Cells may take steps of different lengths.
  bool local_steps = false;
  /// add_face_volumes() will be called after every step.
  bool face_volumes = false;
  bool adaptive = false;
  /// No step will be longer, because of the output's times or of the problem.
  double longest_step = infinity;
};

struct SolverSetup {
  const Grid &grid;
  const Problem &problem;
  Ledger &ledger;
  Usage usage;
};

/// The flux nu dU/dn that a Galerkin solver has recovered, divided by nu, at a quadrature point of the boundary.
struct RecoveredFlux {
  int boundary;
  Vec2 point;
  Vec2 normal;
  double length;
  double time;
  Vec2 value;
};

/// The integral of the discharge, and what has changed it: final = initial + advected + pressure + forces + stresses.
struct MomentumBudget {
  Vec2 initial, final;
  /// Carried in by the water; given by the slope of the surface; and by friction, rotation and wind.
  Vec2 advected, pressure, forces;
  /// By boundary: what the recovered flux has brought in, with the force that holds a wall or a given discharge.
  std::vector<Vec2> stresses;
  /// The largest of these, or the integral of |U| if that is more: opposite currents cancel in all of them.
  double scale = 0;
};

/// The water at (degree + 1) points along each edge of every owned cell, in the order of VTK's Lagrange cells.
struct Patches {
  std::vector<Vec2> points;
  std::vector<Water> water;
};

/// The size of a solution's error, in the norms L2, L1 and L-infinity and the seminorm H1.
struct ErrorNorms {
  double l2 = 0, l1 = 0, greatest = 0, h1 = 0;
};

/// A scheme at work on one grid. Unless a function is const, all ranks call it together.
class Solver {
public:
  explicit Solver(const SolverSetup &setup)
      : grid(setup.grid), problem(setup.problem), ledger(setup.ledger), usage(setup.usage) {}
  virtual ~Solver() = default;

  /// The problem's initial condition, for load().
  virtual SavedState initial_state() = 0;
  virtual void load(const SavedState &state, double time) = 0;
  virtual SavedState save() = 0;

  virtual StepLimit step_limit(double time) = 0;
  virtual void advance(double time, double step) = 0;
  /// For each owned cell, 1 / (the step that it could take).
  virtual std::vector<double> cell_rates() = 0;

  /// The mean of every cell, ghosts included. It also brings value() up to date.
  virtual const std::vector<Water> &observe() = 0;
  virtual Water value(Index cell, Vec2 point) const = 0;
  /// After observe(): the water at every node, if that is where the scheme keeps it.
  virtual std::span<const Water> at_nodes() const { return {}; }
  /// If its saved depth is at the nodes: the part of the cell's k-th vertex in the cell's mean.
  virtual double vertex_share(Index cell, Index /*k*/) const { return 1. / grid.cell_nodes[cell].size(); }

  /// Adds the volume that crossed each face of an owned cell, along its normal, in the last step.
  virtual void add_face_volumes(double step, std::vector<double> &volumes) = 0;
  /// True if those volumes balance each cell's change exactly.
  virtual bool is_locally_conservative() const { return false; }

  /// After recover_flux().
  virtual std::vector<RecoveredFlux> recovered_flux() const { return {}; }
  /// Its integral over each boundary and over time.
  virtual std::vector<Vec2> recovered_flux_integrals() const { return {}; }
  virtual void recover_flux() {}
  virtual std::optional<MomentumBudget> momentum_budget() { return std::nullopt; }

  /// For a solution of degree 2 or more.
  virtual std::optional<Patches> patches() { return std::nullopt; }
  /// Of the level and the discharge against the exact solution, if the solver integrates them itself.
  virtual std::optional<std::array<ErrorNorms, 2>> errors(double /*time*/) { return std::nullopt; }
  /// True if load() took a state whose cells had other shapes, and kept its level, not its volume.
  virtual bool has_reshaped_cells() const { return false; }

protected:
  const Grid &grid;
  const Problem &problem;
  Ledger &ledger;
  Usage usage;
};

/// A numerical method with its parameters. One file adds another: see Registration.
class Scheme {
public:
  virtual ~Scheme() = default;
  /// Why it cannot run this case, and the nearest thing that it can; empty if it can.
  virtual std::string objection(const Problem &problem, const Mesh &mesh, const Usage &usage) const = 0;
  /// The settings that a saved state depends on.
  virtual std::string signature(const Problem &problem) const = 0;
  virtual bool viscosity_acts_on_discharge(const Problem & /*problem*/) const { return false; }
  /// True if its solver stops the flow along a boundary of the type 'no slip'. If not, such a case is refused.
  virtual bool takes_no_slip() const { return false; }
  /// True if its solver is also `Stores`, which inflows, culverts, infiltration and a moving bed need.
  virtual bool has_stores(const Problem & /*problem*/) const { return false; }
  /// True if it can run on a mesh that is cut open, and hands on exactly the water that crosses a cut.
  virtual bool takes_levees(const Problem & /*problem*/) const { return false; }
  /// True if its cells step at their own pace, where Usage allows it.
  virtual bool takes_local_steps(const Problem & /*problem*/) const { return false; }
  /// The degree of the deal.II mesh on which its solver stands; 0 if a Grid is all that it needs.
  virtual int mapping_degree(const Problem & /*problem*/) const { return 0; }
  virtual std::unique_ptr<Solver> solver(const SolverSetup &setup) const = 0;
};

/// Reads 'Scheme/As published' through any section of a case, for a scheme whose defaults depend on it.
bool is_as_published(const Section &section);

/// The limit for the greatest rate (1 / critical step) over all ranks. `rate` is NaN if this rank's state is not
/// finite.
StepLimit step_limit_of(double rate, double safety);

/// The objection of the schemes that need both nonlinear terms or no advection.
std::string objection_to_half_linear(const Equations &equations);

} // namespace shoal
