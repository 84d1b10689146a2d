// A periodic mesh has no special place: moving a problem along it moves the answer.
#include "claims.h"
#include <shoal/base/text.h>

#include <nlohmann/json.hpp>

namespace shoal::test {
namespace {

const Path vortex = prm("verification/travelling_vortex");
const std::string galerkin = "Scheme/gwce/Form=galerkin";
const Sets of_second_order{"gwce", "godunov", "fds", "supg"};
const Sets degree_2{"Scheme/gwce/Degree=2", "Scheme/gwce/Time order=4"};

/// A current and a wave over a wavy bed, in a square of side 12, moved by (dx, dy).
Sets wavy(int dx, int dy, bool is_periodic_in_y = true) {
  const auto moved = [&](const std::string &formula) {
    return fmt::format(fmt::runtime(formula), fmt::format("(pi*(x-{})/6)", dx), fmt::format("(pi*(y-{})/6)", dy));
  };
  return {"End time=2",
          "Mesh/Upper corner=12,12",
          "Mesh/Cells=12,12",
          is_periodic_in_y ? "Mesh/Periodic=x, y" : "Mesh/Periodic=x",
          "Physics/Coriolis parameter=0.2",
          "Physics/Friction law=manning",
          "Physics/Friction coefficient=0.03",
          moved("Bed/Elevation=-1+0.2*sin({0}+1)*cos({1}+0.3)"),
          moved("Initial condition/Elevation=0.1*exp(2*(cos({0}-0.4)+cos({1}+0.2)-2))"),
          moved("Initial condition/Velocity x=0.5+0.1*cos({1}+0.5)")};
}

double difference_when_moved(const Outcome &first, const Outcome &moved, Vec2 shift) {
  const Metric torus{.period = {12, 12}};
  return first.greatest([&](const auto &cell) {
    for (const auto &other : moved.cells)
      if (norm(torus.displacement(cell.centre + shift, other.centre)) < 1e-6)
        return std::abs(other.depth - cell.depth) + norm(other.discharge - cell.discharge);
    return infinity;
  });
}

/// `more` gives further settings for a shift.
void expect_no_seam(const Sets &sets, const std::function<Sets(int, int)> &more = {}) {
  for (const int dy : {5, 0}) {
    const auto run = [&](int x, int y) {
      return simulate(prm(), wavy(x, y, dy != 0) + sets + (more ? more(x, y) : Sets{}));
    };
    const Outcome first = run(0, 0);
    expect_sound(first.summary, {.remeshed = 1e-2});
    // godunov keeps its stencils in single precision.
    EXPECT_LT(difference_when_moved(first, run(7, dy), {7, 1. * dy}), 1e-7) << join(sets) << ", dy = " << dy;
  }
}

TEST(Periodic, NoSolverFeelsTheSeam) {
  for (const Sets &solver : all_solvers) {
    expect_no_seam(solver);
    if (solver[0] != scheme("fds")) expect_no_seam(solver + Sets{triangles});
  }
  for (const std::string name : {"gwce", "godunov"}) expect_no_seam({scheme(name), "Physics/Eddy viscosity=0.05"});
}

TEST(Periodic, NorDoHangingNodesOnIt) {
  const auto patch = [](int dx, int dy) {
    return Sets{fmt::format("Mesh/Local refinements=if(sin(pi*(x-{})/6)>0&&cos(pi*(y-{})/6)>0.5,2,0)", dx, dy)};
  };
  for (const Sets &sets : {Sets{galerkin}, degree_2, degree_2 + Sets{triangles}, Sets{"Scheme/gwce/Degree=3"}})
    expect_no_seam(sets + Sets{"End time=0.1"}, patch);
}

TEST(Periodic, NorDoesAdaptivity) {
  for (const Sets &solver : {Sets{scheme("godunov")}, Sets{scheme("gwce")}, Sets{galerkin}})
    expect_no_seam(solver + Sets{"Adaptivity/Levels=2", "End time=0.5"});
}

TEST(Periodic, AnObstacleMayLieOnOrAcrossTheSeam) {
  for (const std::string bound : {"sin({0})>0&&sin({0}+2)>0", "cos({0})>0.5"})
    for (const Sets &solver : {Sets{scheme("fds")}, Sets{scheme("gwce")}, Sets{galerkin, "Scheme/gwce/Tau0=2"}})
      expect_no_seam(solver + Sets{"End time=0.5"}, [&](int dx, int dy) {
        return Sets{fmt::format("Mesh/Remove cells where={}&&sin(pi*(y-{})/6)>0.5",
                                fmt::format(fmt::runtime(bound), fmt::format("pi*(x-{})/6", dx)), dy)};
      });
}

TEST(Periodic, SoMayADamAnInflowAndACulvert) {
  for (const std::string &name : flood_schemes)
    expect_no_seam(
        {scheme(name), "Levees/dyke/Crest=1", "Inflows/spring/Discharge=0.3", "Culverts/pipe/Diameter=0.4",
         "Initial condition/Velocity x=0.5"},
        [](int dx, int dy) {
          return Sets{fmt::format("Initial condition/Elevation=if(sin(pi*(x-{})/6)>0,0.1,0)", dx),
                      fmt::format("Inflows/spring/Point={},{}", dx, 1.5 + dy),
                      fmt::format("Levees/dyke/Line={0},0,{0},12", (11 + dx) % 12),
                      fmt::format("Culverts/pipe/Ends={},{},{},{}", 0.2 + dx, 3.5 + dy, (8 + dx) % 12 + 0.5, 3.5 + dy)};
        });
}

TEST(Periodic, ACurrentCarriesATracerOfBothSigns) {
  const Outcome outcome = simulate(
      prm(), degree_2 + Sets{"End time=0.3", "Mesh/Upper corner=40,40", "Mesh/Cells=48,48", "Mesh/Periodic=x, y",
                             "Bed/Elevation=-1", "Initial condition/Elevation=0.05*sin(pi*x/20)*cos(pi*y/20)",
                             "Initial condition/Velocity x=0.5", "Tracers/c/Initial value=sin(pi*x/20)"});
  expect_sound(outcome.summary);
  EXPECT_LT(outcome.summary.tracers[0].mass.relative_error(), 1e-12);
}

TEST(Periodic, AgreesOnAnyRanksAndAcrossAResume) {
  const Sets output{"Output/Cell table=true", "Output/Interval=0.5", "Checkpoint/Interval=0.5", "End time=1",
                    "Tracers/dye/Initial value=if(x<3,1,0)"};
  for (const Sets &solver :
       {Sets{scheme("fds")}, Sets{scheme("fevm"), triangles}, Sets{scheme("supg")},
        Sets{scheme("godunov"), "Adaptivity/Levels=1"}, Sets{scheme("gwce"), "Adaptivity/Levels=1"},
        degree_2 + Sets{"Mesh/Local refinements=if(x<2&&y<5,1,0)"}}) {
    const Scratch scratch;
    const Sets sets = wavy(0, 0) + output + solver;
    const auto moments = [&](const std::string &folder) {
      Columns cells = read_columns(scratch / folder / "final.csv");
      std::vector<double> sums(3);
      for (std::size_t i = 0; i < cells["x"].size(); ++i) {
        const double weight = cells["area"][i] * std::sin(cells["x"][i] + 2 * cells["y"][i]);
        sums = {sums[0] + weight * cells["depth"][i], sums[1] + weight * cells["discharge_x"][i],
                sums[2] + weight * cells["dye"][i]};
      }
      return sums;
    };
    scratch.run(prm(), sets, "whole");
    ASSERT_EQ(scratch.shoal("run " + prm().string(), sets + Sets{"End time=0.5"}).status, 0) << join(solver);
    const auto resumed = scratch.shoal("run --resume " + prm().string(), sets, 3);
    ASSERT_EQ(resumed.status, 0) << resumed.output;
    EXPECT_LT(largest_difference(moments("whole"), moments("output")), 1e-7) << join(solver);
  }
}

TEST(Periodic, ASectionOnTheSeamMeasuresTheCurrent) {
  for (const std::string &name : all_schemes) {
    const Scratch scratch;
    scratch.run(
        prm(),
        {scheme(name), "End time=0.2", "Mesh/Periodic=x, y", "Bed/Elevation=-2", "Initial condition/Velocity x=0.3",
         "Initial condition/Velocity y=0.1",
         "Output/Cross sections=seam: 0,0, 0,1; near: 0.97,0, 0.97,1; diagonal: 0,0, 1,1; oblique: 0,0.2, 1,0.8"});
    Columns sections = read_columns(scratch / "output/sections.csv");
    for (const char *section : {"seam_discharge", "near_discharge"})
      EXPECT_NEAR(sections[section].back(), 0.6, 1e-9) << name << section;
    EXPECT_NEAR(sections["diagonal_discharge"].back(), 0.6 - 0.2, 1e-6) << name;
    EXPECT_NEAR(sections["oblique_discharge"].back(), 0.6 * 0.6 - 0.2, 0.01) << name;
  }
}

TEST(Periodic, FilesShowNoCellAcrossTheMesh) {
  const Scratch scratch;
  const Sets sets = wavy(0, 0) + Sets{scheme("gwce"), triangles, "Output/NetCDF=true", "Output/Interval=2"};
  scratch.write("areas.py", R"(
import glob, meshio, numpy, xarray
def area(x, y):
    return numpy.abs((x * numpy.roll(y, -1, 1) - y * numpy.roll(x, -1, 1)).sum(1) / 2)
data = xarray.open_dataset("output/solution.nc", decode_times=False)
areas = [area(data.node_x.values[data.face_nodes.values], data.node_y.values[data.face_nodes.values])]
for piece in map(meshio.read, glob.glob("output/solution-00001*.vtu")):
    corners = piece.points[piece.cells[0].data]
    areas.append(area(corners[..., 0], corners[..., 1]))
areas = numpy.concatenate(areas)
print(data.node_x.size, areas.size, areas.min(), areas.max())
)");
  for (const int ranks : {1, 2}) {
    ASSERT_EQ(scratch.shoal("run " + prm().string(), sets, ranks).status, 0);
    EXPECT_THAT(scratch.shell("/usr/bin/python3 areas.py").output, HasSubstr("169 576 0.5 0.5"));
  }
}

TEST(Periodic, RefusesWhatItCannotJoin) {
  const Sets still{"End time=1", "Bed/Elevation=-1", "Mesh/Periodic=y,x"};
  EXPECT_EQ(refusal(prm(), still + Sets{"Mesh/Cells=1,1", "Mesh/Refinements=3"}), "");
  EXPECT_THAT(refusal(prm(), still + Sets{"Mesh/Cells=8,2"}), HasSubstr("three cells or more along y"));
  EXPECT_THAT(refusal(prm(), still + Sets{"Mesh/Map x=x+0.1*y"}), HasSubstr("keeps the periodic sides"));
  EXPECT_THAT(refusal(prm(), still + Sets{"Boundaries/left/Type=wall"}), HasSubstr("periodic"));
  EXPECT_THAT(refusal(prm(), still + Sets{"Mesh/Periodic=z"}), HasSubstr("Give x, y"));
}

TEST(Periodic, AVortexTravelsAtSecondOrder) {
  std::vector<double> rates;
  for (const std::string &name : of_second_order) {
    rates.push_back(finest(vortex, {scheme(name), "End time=1"}).rate("elevation_l2"));
    EXPECT_GT(rates.back(), 1.7) << name;
  }
  expect_stated("verification", "halfway round | {} | {} | {} | {} |", found(rates));
}

TEST(Periodic, BoydsSolitonComesRound) {
  std::vector<double> heights;
  std::vector<double> speeds;
  for (const std::string &name : of_second_order) {
    const Outcome outcome = simulate(prm("verification/equatorial_soliton"), {scheme(name)});
    expect_sound(outcome.summary);
    heights.push_back(outcome.greatest([](const auto &cell) { return cell.elevation; }));
    const auto crest = [&](const auto &cell) { return std::max(cell.elevation - 0.8 * heights.back(), 0.); };
    const double x = outcome.mean([&](const auto &cell) { return crest(cell) * cell.centre.x; }) / outcome.mean(crest);
    speeds.push_back((48 - x) / 120);
    // The speed is 1/3 and a part in proportion to the height, so a soliton that is damped falls behind.
    EXPECT_NEAR(speeds.back(), 0.395, name == "godunov" ? 0.004 : 0.03) << name;
  }
  expect_stated("verification", "its height | {} | {} | {} | {} |", found(heights));
  expect_stated("verification", "| its speed | {} | {} | {} | {} |", found(speeds));
}

} // namespace
} // namespace shoal::test
