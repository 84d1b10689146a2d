// A seeded sweep: no setting of a scheme lets a small disturbance grow, whatever boundaries meet at its corners.
#include "support.h"

#include <shoal/base/log.h>

#include <numeric>
#include <random>
#include <set>

namespace shoal::test {
namespace {

struct Setting {
  std::string name;
  Sets sets;
  /// A costly one runs one layout in so many, and the other shape of cell others. With a seed given, it runs them all.
  std::size_t stride = 1;
  /// Boundary types that it refuses.
  std::set<std::string> refused = {};
};
std::ostream &operator<<(std::ostream &stream, const Setting &setting) { return stream << setting.name; }

const std::string galerkin = "Scheme/gwce/Form=galerkin";
/// Each runs on both shapes of cell, if it can.
const std::vector<Setting> methods{
    {"gwce", {scheme("gwce")}},
    {"gwce_consistent", {scheme("gwce"), "Scheme/gwce/Form=flux", "Scheme/gwce/Mass matrix=consistent"}},
    {"gwce_implicit", {scheme("gwce"), "Scheme/gwce/Gravity waves=implicit"}},
    {"gwce_consistent_implicit",
     {scheme("gwce"), "Scheme/gwce/Form=flux", "Scheme/gwce/Mass matrix=consistent",
      "Scheme/gwce/Gravity waves=implicit"}},
    {"galerkin", {galerkin, "Scheme/gwce/Mass matrix=consistent", "Mesh/Cells=4,4"}},
    {"galerkin_lumped", {galerkin, "Mesh/Cells=4,4"}},
    {"galerkin_implicit",
     {galerkin, "Scheme/gwce/Mass matrix=consistent", "Scheme/gwce/Gravity waves=implicit", "Mesh/Cells=4,4"}},
    {"galerkin_degree_2", {galerkin, "Scheme/gwce/Degree=2", "Mesh/Cells=2,2"}},
    {"galerkin_fourth_order", {galerkin, "Scheme/gwce/Degree=2", "Scheme/gwce/Time order=4", "Mesh/Cells=2,2"}},
    {"godunov", {scheme("godunov")}},
    {"godunov_first_order", {scheme("godunov"), "Scheme/godunov/Order=1"}},
    {"fds", {scheme("fds")}},
    {"fds_first_order", {scheme("fds"), "Scheme/fds/Order=1"}},
    {"supg", {scheme("supg")}, 2},
    {"supg_lumped", {scheme("supg"), "Scheme/supg/Mass matrix=lumped"}, 2},
    {"supg_consistent", {scheme("supg"), "Scheme/supg/Mass matrix=consistent"}, 6},
    {"fevm", {scheme("fevm")}, 2},
    {"fevm_lumped", {scheme("fevm"), "Scheme/fevm/Mass corrections=0"}, 4}};

std::vector<Setting> settings() {
  std::vector<Setting> all;
  for (const auto &[name, sets, stride, refused] : methods) {
    all.push_back({name + "_squares", sets + Sets{quadrilaterals}, stride, refused});
    if (!name.starts_with("fds")) all.push_back({name + "_triangles", sets + Sets{triangles}, stride, refused});
  }
  return all;
}

constexpr double gravity = 10;
constexpr double depth = 10;
constexpr double celerity = 10;
constexpr double side = 600;
constexpr double drag = 1e-4;

/// A uniform flow, with the types that can hold it on the left, right, bottom and top.
struct Flow {
  Vec2 velocity;
  std::array<Sets, 4> types;
};

std::vector<Flow> flows() {
  const Sets given{"state", "absorbing", "exact"};
  const Sets still = given + Sets{"wall", "elevation", "tide", "discharge", "outflow", "rating curve", "weir"};
  const Sets slow_outlets = given + Sets{"elevation", "discharge", "outflow", "rating curve", "normal depth", "weir"};
  const Sets fast_outlets = given + Sets{"elevation", "outflow", "outfall", "normal depth"};
  const Sets banks = given + Sets{"wall", "elevation", "outflow"};
  const Sets oblique_outlets = given + Sets{"elevation", "outflow"};
  return {{{0, 0}, {still, still, still, still}},
          {{2.5, 0}, {given + Sets{"elevation", "discharge"}, slow_outlets, banks, banks}},
          {{15, 0}, {given, fast_outlets, banks, banks}},
          {{3, 2}, {given, oblique_outlets, given, oblique_outlets}},
          {{14, 4}, {given, oblique_outlets, given, oblique_outlets}}};
}

using Layout = std::array<std::string, 4>;

/// Layouts whose corners hold every pair of types that can meet.
std::vector<Layout> layouts_of(const Flow &flow, std::mt19937 &random) {
  const auto corner = [&](const Layout &layout, std::size_t end, std::size_t bank) {
    const bool is_still = flow.velocity == Vec2{};
    return is_still ? std::min(layout[end], layout[bank]) + "," + std::max(layout[end], layout[bank])
                    : fmt::format("{}{}{},{}", end, flow.velocity.y != 0 ? bank : 0, layout[end], layout[bank]);
  };
  std::set<std::string> met;
  std::vector<Layout> layouts;
  for (std::size_t wanted = 4; wanted > 0; --wanted)
    for (int trial = 0; trial < 3000; ++trial) {
      Layout layout;
      for (std::size_t k = 0; k < 4; ++k) layout[k] = flow.types[k][random() % flow.types[k].size()];
      // The equations themselves amplify a wave between these, by (1 + Fr) / (1 - Fr) on each round.
      if (flow.velocity.x > 0 && layout[0] == "elevation" && layout[1] == "discharge") continue;
      std::set<std::string> fresh;
      for (std::size_t k = 0; k < 4; ++k)
        if (!met.contains(corner(layout, k % 2, 2 + k / 2))) fresh.insert(corner(layout, k % 2, 2 + k / 2));
      if (fresh.size() < wanted) continue;
      met.merge(fresh);
      layouts.push_back(layout);
    }
  return layouts;
}

Sets boundary(const std::string &name, const std::string &type, Vec2 velocity, Vec2 normal) {
  const double outward = depth * dot(velocity, normal);
  Sets sets{"Type=" + type};
  if (type == "elevation" || type == "state" || type == "absorbing") sets.push_back("Elevation=0");
  if (type == "state" || type == "absorbing")
    sets = sets +
           Sets{fmt::format("Discharge x={}", depth * velocity.x), fmt::format("Discharge y={}", depth * velocity.y)};
  // The pressure is part of the steady flow, which the levels are given for.
  if (type == "tide" || type == "absorbing") sets.emplace_back("Inverse barometer=false");
  if (type == "tide") sets.push_back("M2/Amplitude=0");
  if (type == "discharge") sets.push_back(fmt::format("Discharge={}", -outward));
  if (type == "rating curve") sets.push_back(fmt::format("Rating curve={}*({}+5*level)", side, outward));
  if (type == "normal depth") sets.push_back(fmt::format("Slope={}", drag * square(velocity.x) / (gravity * depth)));
  if (type == "weir") sets.push_back(fmt::format("Crest={}", -1.5 * std::cbrt(square(outward) / gravity)));
  for (std::string &set : sets) set = "Boundaries/" + name + "/" + set;
  return sets;
}

/// The air pressure balances rotation and friction, so that the flow is steady.
Sets case_of(const Flow &flow, const Layout &layout, double rotation, std::mt19937 &random) {
  const Vec2 u = flow.velocity;
  const double friction = layout[1] == "normal depth" ? drag : 0;
  const Vec2 pull = -1000 * (rotation * turn_left(u) + friction * norm(u) / depth * u);
  const auto any = [&] { return 0.03 * static_cast<double>(random() % 1000) / 1000; };
  Sets sets{fmt::format("Mesh/Upper corner={0},{0}", side),
            "Mesh/Cells=6,6",
            "End time=1800",
            fmt::format("Physics/Gravity={}", gravity),
            fmt::format("Physics/Coriolis parameter={}", rotation),
            fmt::format("Bed/Elevation={}", -depth),
            fmt::format(
                "Initial condition/Elevation=1e-5*sin(pi*x/{0})*sin(pi*y/{0})*(0.3+sin({1}*x+{2}*y)+cos({3}*x-{4}*y))",
                side, any(), any(), any(), any()),
            fmt::format("Initial condition/Velocity x={}", u.x),
            fmt::format("Initial condition/Velocity y={}", u.y),
            "Exact solution/Elevation=0",
            fmt::format("Exact solution/Discharge x={}", depth * u.x),
            fmt::format("Exact solution/Discharge y={}", depth * u.y)};
  if (pull != Vec2{}) sets.push_back(fmt::format("Physics/Atmospheric pressure=101325+{}*x+{}*y", pull.x, pull.y));
  if (friction > 0)
    sets = sets + Sets{"Physics/Friction law=quadratic", fmt::format("Physics/Friction coefficient={}", friction)};
  return sets + boundary("left", layout[0], u, {-1, 0}) + boundary("right", layout[1], u, {1, 0}) +
         boundary("bottom", layout[2], u, {0, -1}) + boundary("top", layout[3], u, {0, 1});
}

/// Where the scheme keeps it, since cell means would hide a checkerboard of the nodes.
std::span<const Water> water_of(Model &model) {
  const std::vector<Water> &means = model.solver->observe();
  return model.solver->at_nodes().empty() ? means : model.solver->at_nodes();
}

double disturbance_energy(Model &model, std::optional<Model> &calm, Vec2 velocity) {
  const std::optional<Patches> patches = model.solver->patches();
  const std::span<const Water> water = patches ? patches->water : water_of(model);
  const std::span<const Water> base = calm ? water_of(*calm) : std::span<const Water>();
  std::vector<double> densities(water.size());
  for (std::size_t i = 0; i < water.size(); ++i) {
    const Water steady = calm ? base[i] : Water{0, depth, depth * velocity};
    densities[i] = gravity * square(water[i].elevation - steady.elevation) +
                   depth * square(norm(water[i].discharge / water[i].depth - steady.discharge / steady.depth));
  }
  if (patches || model.solver->at_nodes().empty()) return std::accumulate(densities.begin(), densities.end(), 0.);
  double sum = 0;
  for (const Index node : model.grid->cell_nodes.entries) sum += densities[node];
  return sum;
}

/// The greatest energy in each third of a run of thirty crossings, over that at the start.
std::array<double, 3> energies(const Sets &sets, Vec2 velocity, bool is_forced) {
  Case the_case(ParameterFile(prm(), sets));
  the_case.prepare();
  Model model(the_case);
  // Finite volumes balance forces only to their order, so there the disturbance counts from a run without it.
  std::optional<Case> calm_case;
  std::optional<Model> calm;
  if (is_forced && model.solver->is_locally_conservative()) {
    // A millionth of one stays, since fds's limiter has no slack for a wave of exactly 0, which round-off decides.
    calm_case.emplace(ParameterFile(prm(), sets + Sets{"Initial condition/Elevation=1e-11*sin(x/97+y/61)"})).prepare();
    SavedState state = calm.emplace(*calm_case).solver->save();
    state.scalars = model.solver->save().scalars;
    calm->solver->load(state, 0);
  }
  const double end = the_case.problem.end_time;
  const double first = disturbance_energy(model, calm, velocity);
  std::array<double, 3> most{};
  try {
    for (double next_look = 0; model.time < end;) {
      const double time = model.time;
      model.step_towards(end);
      if (calm) calm->solver->advance(time, model.last_step);
      if (model.time < next_look) continue;
      next_look = model.time + 0.7 * side / celerity;
      double &own = most[static_cast<std::size_t>(2.999 * model.time / end)];
      own = std::max(own, disturbance_energy(model, calm, velocity) / first);
      if (!(own < 1e6)) return {most[0], infinity, infinity};
    }
  } catch (const Breakdown &) {
    return {most[0], infinity, infinity};
  }
  return most;
}

class Stability : public testing::TestWithParam<Setting> {};
INSTANTIATE_TEST_SUITE_P(Sweep, Stability, testing::ValuesIn(settings()),
                         [](const auto &info) { return info.param.name; });

TEST_P(Stability, NoDisturbanceGrows) {
  log::set_quiet(true);
  const char *seed = std::getenv("SHOAL_SWEEP_SEED");
  std::mt19937 random(seed != nullptr ? std::stoul(seed) : 1);
  std::size_t count = GetParam().name.ends_with("squares") ? 0 : 1;
  for (const Flow &flow : flows())
    for (const Layout &layout : layouts_of(flow, random)) {
      // At rest the Rossby radius is one side. In a current, the pressure changes by a tenth of the depth at most.
      const double rotation = random() % 2 == 0 ? 0 : celerity / (side * (1 + 10 * norm(flow.velocity) / celerity));
      // The Galerkin form holds the discharge on an exact boundary, which makes it a pair that amplifies waves.
      if (GetParam().name.starts_with("galerkin") && flow.velocity.x > 0 && layout[0] == "elevation" &&
          layout[1] == "exact")
        continue;
      const Sets sets = case_of(flow, layout, rotation, random) + GetParam().sets;
      if (count++ % GetParam().stride != 0 && seed == nullptr) continue;
      const std::string label = fmt::format("u = ({}, {}), f = {:.2g}: {}", flow.velocity.x, flow.velocity.y, rotation,
                                            fmt::join(layout, ", "));
      if (std::any_of(layout.begin(), layout.end(),
                      [&](const auto &type) { return GetParam().refused.contains(type); })) {
        EXPECT_THAT(refusal(prm(), sets), HasSubstr("Schemes that can")) << label;
        continue;
      }
      const auto [early, middle, late] =
          energies(sets, flow.velocity, flow.velocity != Vec2{} && (rotation > 0 || layout[1] == "normal depth"));
      // A current lends energy to the waves that run against it and takes it back, so there it need not be constant.
      // At rest the margin is for the velocity that leapfrog steps show, which is carried on by half a step.
      const double bound = flow.velocity == Vec2{} ? 1.25 : 3;
      if (std::max(middle, late) > bound || late > 1.25 * std::max(early, 1e-3) || (late > 2 * middle && late > 1e-6))
        ADD_FAILURE() << fmt::format("{}: {:.3g}, {:.3g}, {:.3g}", label, early, middle, late);
    }
}

// A lake deepens towards one corner, under friction. The opposite corner is dry land, for the schemes that dry.
TEST_P(Stability, NoRippleMovesALakeOverASlope) {
  log::set_quiet(true);
  const bool dries = !GetParam().name.starts_with("galerkin") && !GetParam().name.starts_with("supg");
  for (const std::string type : {"outflow", "absorbing", "elevation"}) {
    Sets sets{fmt::format("Mesh/Upper corner={0},{0}", side),
              "Mesh/Cells=6,6",
              "End time=900",
              fmt::format("Bed/Elevation=-{}+{}*(x+0.6*y)/{}", depth, dries ? 8.9 : 4, side),
              "Physics/Friction law=manning",
              "Physics/Friction coefficient=0.03",
              "Initial condition/Elevation=1e-5*exp(-((x-200)^2+(y-250)^2)/100^2)"};
    for (const std::string name : {"left", "right", "bottom", "top"}) {
      sets.push_back(fmt::format("Boundaries/{}/Type={}", name, type));
      if (type == "elevation") sets.push_back(fmt::format("Boundaries/{}/Elevation=0", name));
    }
    const Outcome lake = simulate(prm(), sets + GetParam().sets);
    // The ripple's own discharge is about 1e-4 m^2/s.
    EXPECT_LT(lake.greatest([](const Outcome::Cell &cell) { return norm(cell.discharge); }), 2e-4) << type;
  }
}

} // namespace
} // namespace shoal::test
