/// @file
/// The figures and budgets of a run.
#pragma once

#include <shoal/discretization/scheme.h>
#include <shoal/output/report.h>

#include <map>
#include <optional>

namespace shoal {

/// final = initial + inflow + sources + poured - infiltrated + created + remeshed, but for the error. It is of water
/// [m^3], or of a tracer's mass.
struct Budget {
  /// At the start of the run, and now.
  double initial = 0, final = 0;
  /// Net, through the boundaries.
  double inflow = 0;
  /// For water, rain less evaporation; for a tracer, its point sources, decay and reactions.
  double sources = 0;
  /// By a drying rule that does not conserve.
  double created = 0;
  /// By changes of mesh.
  double remeshed = 0;
  /// Of water alone: net by inflows inside the domain, and into the ground.
  double poured = 0, infiltrated = 0;
  /// For a tracer of both signs: how much of the one may cancel the other in the terms above.
  double cancelled = 0;

  /// What that equation misses by, over its largest term but `created` and `remeshed`.
  double relative_error() const;
};

/// What the budget fails to explain, over its scale.
double relative_error(const MomentumBudget &budget);

/// The most memory that this rank has held so far.
std::int64_t peak_bytes();

/// What summary.json holds.
struct Summary {
  /// One tracer's account.
  struct Tracer {
    /// As the case names it.
    std::string name;
    /// Of its concentration, over the run.
    double min, max;
    /// Concentration times volume.
    Budget mass;
  };
  /// One boundary's account.
  struct Boundary {
    /// As the mesh names it.
    std::string name;
    /// The net volume that has come in [m^3].
    double inflow;
    /// As Solver::recovered_flux_integrals() gives it.
    std::optional<Vec2> recovered_flux;
  };
  /// Of an inflow, a culvert or a cross-section: the net volume, and the discharge of the greatest size.
  struct Metered {
    /// As the case names it.
    std::string name;
    /// In m^3 and m^3/s.
    double volume, peak;
  };
  /// The largest imbalance of a cell over the largest flux through an edge, at its worst; and how often the matrix was
  /// made.
  struct Projection {
    /// The imbalance before and after projecting; the largest defect of closed water; and the number of matrices.
    double residual_before = 0, residual_after = 0, defect = 0, factorisations = 0;
  };

  /// The answer to a subsection of `Quantities`.
  struct Quantity {
    /// The case's name for it, its kind and place in words, and its unit.
    std::string name, meaning, unit;
    /// Each is NaN if there is none.
    double value, error_bar = not_a_number, tolerance = not_a_number;
    /// Why the value or the bar is missing, or what else a reader must know.
    std::string remark = {};
    /// Its gauge has had no water, so a level is that of the ground.
    bool is_dry = false;
  };

  /// How near a column of gauges.csv has come to its observations. Each error is the run's value less the observed one,
  /// and is NaN if nothing could be compared.
  struct Skill {
    /// The gauge, what it has recorded, and the unit of that.
    std::string gauge, quantity, unit;
    /// The number of observations that were compared, and what was added to them for the gauge's datum.
    double count = 0, offset = 0;
    /// The mean error, the root of the mean squared error, and the error of the highest value.
    double bias = not_a_number, rms = not_a_number, peak_error = not_a_number;
    /// Positive if the run's peak is late [s].
    double peak_time_error = not_a_number;
    /// Why some or all of the observations were not compared.
    std::string remark = {};
  };
  /// A tidal constituent of a gauge's level, as it was fitted and as it is published.
  struct TidalConstant {
    /// Their names.
    std::string gauge, constituent;
    /// In metres, and as lags in degrees.
    double amplitude, phase, published_amplitude, published_phase;

    /// From -180 to 180 degrees, and positive if the run's tide is late.
    double phase_error() const;
    /// |A exp(i G) - A' exp(i G')|, the amplitude of the difference between the two tides [m].
    double vector_difference() const;
  };
  /// A gauge that the case puts off the mesh.
  struct OffMesh {
    /// As the case names it.
    std::string gauge;
    /// How far it has been moved, or else lies from the mesh [m].
    double distance;
    /// Where it has been read; nothing if it lies too far off.
    std::optional<Vec2> moved_to;
  };

  /// "finished", "interrupted" or "failed"; and "running" for a Simulation that has not ended.
  std::string status = "finished";
  /// Why it failed.
  std::string message;
  /// Its registered name.
  std::string scheme;
  /// Why 'Scheme/Name = auto' took it; empty if the case names it.
  std::string scheme_reason;
  /// The mesh's coordinate system, if it is known.
  std::string crs;
  /// How near the run came to surveyed marks, if there are any.
  std::map<std::string, double> flood_marks;
  /// The clock at the end [s]; counts over all ranks; and the least depth of the run [m].
  double time = 0, steps = 0, cells = 0, nodes = 0, cell_steps = 0, adaptations = 0, min_depth = 0;
  /// Wall time, in all and in the time loop.
  double total_seconds = 0, loop_seconds = 0;
  /// The run has met 'Steady tolerance'.
  bool is_steady = false;
  /// Of the water.
  Budget volume;
  /// In the mesh's order.
  std::vector<Boundary> boundaries;
  /// Only if fluxes were projected.
  std::optional<Projection> projection;
  /// In the case's order.
  std::vector<Tracer> tracers;
  /// Only if the solver keeps one.
  std::optional<MomentumBudget> momentum;
  /// In the case's order.
  std::vector<Metered> inflows, culverts, sections;
  /// The most memory that any rank has held.
  double greatest_peak_bytes = 0;
  /// Of the concentrations, by name, where the case gives them.
  std::map<std::string, std::string> tracer_units = {};
  /// In the case's order. A run that has not finished has none.
  std::vector<Quantity> quantities = {};
  /// In the case's order.
  std::vector<Metered> pumps = {};
  /// The scheme has used the terrain within the cells.
  bool has_subgrid = false;
  /// @{
  /// In the case's order. A run that has not finished has none of the first two, and only rank 0 has the first.
  std::vector<Skill> skill = {};
  std::vector<TidalConstant> tidal_constants = {};
  std::vector<OffMesh> gauges_off_mesh = {};
  /// @}

  /// The text of summary.json.
  std::string json() const;
  /// The run's figures and its budgets.
  std::vector<Report::Table> tables() const;
};

} // namespace shoal
