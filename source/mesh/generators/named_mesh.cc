#include "base/deal_ii.h"
#include "base/limits.h"
#include "mesh/manifolds.h"
#include <shoal/base/text.h>

#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/manifold.h>
#include <deal.II/grid/tria.h>

#include <fmt/core.h>

namespace shoal {
namespace {

using Triangulation = dealii::Triangulation<2>;

/// Each generator's arguments with their defaults. One whose name starts with n_ counts something.
const std::map<std::string, std::string> signatures{
    {"channel_with_cylinder", "shell_width=0.03 : n_shells=2 : skewness=2 : colorize=false"},
    {"cheese", "n_holes=1,1"},
    {"concentric_hyper_shells",
     "center=0,0 : inner_radius=0.125 : outer_radius=0.25 : n_shells=1 : skewness=0.1 : n_cells=0 : colorize=false"},
    {"cylinder", "radius=1 : half_length=1"},
    {"eccentric_hyper_shell", "inner_center=0,0 : outer_center=0,0 : inner_radius=1 : outer_radius=2 : n_cells=0"},
    {"enclosed_hyper_cube", "left=0 : right=1 : thickness=1 : colorize=false"},
    {"general_cell", "vertices=0,0;1,0;0,1;1,1 : colorize=false"},
    {"half_hyper_ball", "center=0,0 : radius=1"},
    {"half_hyper_shell", "center=0,0 : inner_radius=1 : outer_radius=2 : n_cells=0 : colorize=false"},
    {"hyper_L", "left=-1 : right=1 : colorize=false"},
    {"hyper_ball", "center=0,0 : radius=1 : curved_boundary_cells=false"},
    {"hyper_ball_balanced", "center=0,0 : radius=1"},
    {"hyper_cross", "n_cells=0,0,0,0 : colorize=false"},
    {"hyper_cube", "left=0 : right=1 : colorize=false"},
    {"hyper_cube_slit", "left=0 : right=1 : colorize=false"},
    {"hyper_cube_with_cylindrical_hole",
     "inner_radius=0.25 : outer_radius=0.5 : length=0.5 : n_repetitions=1 : colorize=false"},
    {"hyper_rectangle", "corner=0,0 : opposite=1,1 : colorize=false"},
    {"hyper_shell", "center=0,0 : inner_radius=1 : outer_radius=2 : n_cells=0 : colorize=false"},
    {"plate_with_a_hole",
     "inner_radius=0.4 : outer_radius=1 : pad_bottom=2 : pad_top=2 : pad_left=1 : pad_right=1 : center=0,0 : "
     "polar_id=0 : transfinite_id=1 : length=1 : n_slices=2 : colorize=false"},
    {"quarter_hyper_ball", "center=0,0 : radius=1"},
    {"quarter_hyper_shell", "center=0,0 : inner_radius=1 : outer_radius=2 : n_cells=0 : colorize=false"},
    {"simplex", "vertices=0,0;1,0;0,1"},
    {"subdivided_hyper_cube", "n_cells=1 : left=0 : right=1 : colorize=false"},
    {"subdivided_hyper_rectangle", "n_cells=1,1 : corner=0,0 : opposite=1,1 : colorize=false"},
    {"truncated_cone", "radius_0=1 : radius_1=0.5 : half_length=1"}};

/// Why the argument cannot be used; empty if it can. deal.II checks this only in its debug library.
std::string fault_of(const std::string &name, const std::string &value, const std::string &example) {
  if (example == "false") return value == "true" || value == "false" ? "" : "must be true or false";
  const auto parts = [](const std::string &text) { return split(replaced(text, ";", ","), ','); };
  // subdivided_hyper_rectangle also takes the cells' widths, as one list for each direction.
  const bool lists_widths = name == "n_cells" && example == "1,1" && split(value, ';').size() == 2;
  if (!lists_widths &&
      (parts(value).size() != parts(example).size() || split(value, ';').size() != split(example, ';').size()))
    return "must have the form " + example;
  double cells = 1;
  for (const std::string &part : parts(value)) {
    const double number = to_number(part).value_or(not_a_number);
    if (!std::isfinite(number)) return "must be written in plain numbers";
    if ((lists_widths || name.find("radius") != std::string::npos) && number <= 0) return "must be above 0";
    if (name.starts_with("pad") && number < 0) return "may not be negative";
    if (!name.starts_with("n_") || lists_widths) continue;
    if (number != std::floor(number) || number < (example[0] == '0' ? 0 : 1)) return "must count something";
    cells *= example == "0,0,0,0" ? 1 : std::max(number, 1.);
    if (std::max(number, cells) > limits::cells_per_rank / 16) return "is too large. Use 'Refinements' for a fine mesh";
  }
  return "";
}

std::string checked_arguments(const std::string &name, const std::string &arguments, const Location &where) {
  const std::string &signature = signatures.at(name);
  const auto fail = [&](const std::string &fault) {
    throw InputError(where, fmt::format("{} The arguments of {}, with their defaults, are '{}'; give the values alone.",
                                        fault, name, signature));
  };
  const std::vector<std::string> declared = split(signature, ':');
  std::vector<std::string> values = split(lower_case(arguments), ':');
  if (values.size() > declared.size()) fail("there are too many arguments.");
  double inner_radius = 0;
  double left = 0;
  for (std::size_t k = 0; k < declared.size(); ++k) {
    const std::vector<std::string> sides = split(declared[k], '=');
    if (k == values.size()) values.push_back(sides[1]);
    if (const std::string fault = fault_of(sides[0], values[k], sides[1]); !fault.empty())
      fail(fmt::format("{} is '{}', and {}.", sides[0], values[k], fault));
    const double number = to_number(values[k]).value_or(0);
    if (sides[0] == "inner_radius") inner_radius = number;
    if (sides[0] == "outer_radius" && number <= inner_radius) fail("the outer radius must be above the inner one.");
    if (sides[0] == "left") left = number;
    if (sides[0] == "right" && number <= left) fail("right must be above left, or the cells are flat or inside out.");
  }
  return join(values, " : ");
}

/// Gives the manifolds of `source` their numbers, in the order in which they are asked for. They keep it alive.
class ManifoldList {
public:
  explicit ManifoldList(std::shared_ptr<const Triangulation> source) : source(std::move(source)) {}

  Index number_of(dealii::types::manifold_id id) {
    if (id == dealii::numbers::flat_manifold_id) return no_index;
    const dealii::Manifold<2> &manifold = source->get_manifold(id);
    if (dynamic_cast<const dealii::FlatManifold<2> *>(&manifold) != nullptr) return no_index;
    const auto [entry, is_new] = numbers.emplace(id, numbers.size());
    if (is_new) manifolds->list.emplace_back(source, &manifold);
    return entry->second;
  }

  std::shared_ptr<Manifolds> manifolds = std::make_shared<Manifolds>();

private:
  std::shared_ptr<const Triangulation> source;
  std::map<dealii::types::manifold_id, Index> numbers;
};

CoarseMesh flattened(const std::shared_ptr<const Triangulation> &source, const Location &where) {
  MeshFile mesh;
  mesh.path = where.file;
  for (const dealii::Point<2> &vertex : source->get_vertices()) mesh.points.push_back(to_vec(vertex));
  for (const auto &cell : source->active_cell_iterators()) {
    CoarseMesh::Cell &corners = mesh.cells.emplace_back(CoarseMesh::Cell{0, 0, 0, no_index});
    for (const Index v : cell->vertex_indices())
      corners[corner_at_vertex(v, cell->n_vertices())] = cell->vertex_index(v);
    mesh.cell_lines.push_back(where.line);
  }
  orient_cells(mesh);

  const std::vector<dealii::types::boundary_id> ids = source->get_boundary_ids();
  for (const auto id : ids) mesh.add_boundary({std::to_string(id)});
  ManifoldList list(source);
  for (const auto &cell : source->active_cell_iterators())
    for (const auto &face : cell->face_iterators()) {
      std::array<Index, 2> ends{face->vertex_index(0), face->vertex_index(1)};
      if (cross(to_vec(face->vertex(1) - face->vertex(0)), to_vec(cell->center() - face->vertex(0))) < 0)
        std::swap(ends[0], ends[1]);
      mesh.curving[ends] = {list.number_of(face->manifold_id()), list.number_of(cell->manifold_id())};
      const auto boundary = static_cast<int>(std::find(ids.begin(), ids.end(), face->boundary_id()) - ids.begin());
      if (face->at_boundary()) mesh.edges.push_back({ends[0], ends[1], {boundary}});
    }
  if (!list.manifolds->list.empty()) mesh.manifolds = list.manifolds;
  else mesh.curving.clear();
  label_outline(mesh, {"unnamed"}, where);
  return mesh;
}

} // namespace

CoarseMesh named_mesh(const std::string &name, const std::string &arguments, const Location &name_at,
                      const Location &arguments_at) {
  std::vector<std::string> names;
  for (const auto &entry : signatures) names.push_back(entry.first);
  const auto known = std::find_if(names.begin(), names.end(),
                                  [&](const std::string &other) { return lower_case(other) == lower_case(name); });
  if (known == names.end())
    throw InputError(name_at, "deal.II has no two-dimensional generator '" + name + "'." + did_you_mean(name, names) +
                                  " Choose from: " + join(names) + ".");
  const Location &where = arguments.empty() ? name_at : arguments_at;
  const std::string complete = checked_arguments(*known, arguments, where);
  const auto source = std::make_shared<Triangulation>();
  try {
    dealii::GridGenerator::generate_from_name_and_arguments(*source, *known, complete);
  } catch (const dealii::ExceptionBase &) {
    source->clear();
  }
  if (source->n_levels() == 0)
    throw InputError(where, fmt::format("{} makes no mesh of '{}'. Its arguments, with their defaults, are '{}'.",
                                        *known, complete, signatures.at(*known)));
  return flattened(source, where);
}

} // namespace shoal
