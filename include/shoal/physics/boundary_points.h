/// @file
/// How a solver gets the case's boundary conditions.
#pragma once

#include <shoal/physics/boundary_flux.h>
#include <shoal/physics/forcing.h>
#include <shoal/physics/problem.h>
#include <shoal/physics/time_means.h>

namespace shoal {

/// The places at which a solver imposes the boundary conditions. At each stage, fill `inside`, call prescribe(), and
/// impose `prescribed`. Give what leaves to Ledger::record_outflow(). The problem must outlive this.
class BoundaryPoints {
public:
  /// A site, and where it lies in the grid.
  struct Point {
    /// As the condition sees it.
    BoundarySite site;
    /// As in EdgeTag.
    int boundary;
    /// The grid's face that it lies on.
    Index face;
    /// The node or cell that it belongs to.
    Index owner;
  };

  BoundaryPoints() = default;
  /// Collective. It puts the points in the order of their conditions.
  BoundaryPoints(const Problem &problem, std::vector<Point> points);
  /// One at the middle of each boundary face of an owned cell. Collective.
  static BoundaryPoints at_faces(const Grid &grid, const Problem &problem);
  /// One for each half of a boundary face that ends at an owned node; on walls only if `with_walls`. Collective.
  static BoundaryPoints at_nodes(const Grid &grid, const Problem &problem, bool with_walls);

  /// Collective. Turns `inside` into `prescribed`.
  void prescribe(double time);
  /// The same, but discharges that come from tables are their exact means over the step.
  void prescribe(double time, Interval step);
  /// Returns the head of the source terms at a point [m].
  double head(Index p, double time);
  /// The number of points on this rank, which may be 0.
  Index size() const { return static_cast<Index>(points.size()); }
  /// Collective. Given the volume that leaves at each point, scales what arrives over a levee to what has left its
  /// other side, which a scheme may have cut back.
  void match_levees(std::span<double> volumes) const;
  /// Gives each point the bed of its owner; `beds` goes by node or cell. The conditions keep the beds that they were
  /// bound with.
  void follow_bed(std::span<const double> beds);
  /// Adds `outflow` to the faces, over all ranks' halves of each. Collective.
  void add_outflow(const Grid &grid, std::vector<double> &face_volumes);

  /// In the order of their conditions, not that in which they were given.
  std::vector<Point> points;
  /// By point: the water there, which the solver fills in.
  std::vector<Water> inside;
  /// By point: what prescribe() found.
  std::vector<Prescription> prescribed;
  /// The volume that has left at each point since add_outflow().
  std::vector<double> outflow;

private:
  struct Group {
    Range points;
    BoundaryCondition::Rule rule;
    /// Of the records of its tables.
    std::vector<double> times;
  };
  void apply(Group &group, double time, std::vector<Prescription> &result);

  std::vector<Group> groups;
  std::vector<Prescription> samples;
  const Problem *problem = nullptr;
  std::optional<Forcing> heads;
  double time_of_heads = 0;
};

/// True for the types 'wall' and 'no slip'. `boundary` is as in EdgeTag.
bool is_wall(const Problem &problem, int boundary);

} // namespace shoal
