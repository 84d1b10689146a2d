// Gmsh's .msh (2.2 and 4.1, text and binary) and .geo, through Gmsh's own library.

#include "base/confined.h"
#include "input/text/text_file.h"
#include "mesh/manifolds.h"
#include "mesh/readers/gmsh_script.h"
#include "mesh/readers/gmsh_session.h"
#include <shoal/base/files.h>
#include <shoal/base/log.h>
#include <shoal/base/text.h>

#include <gmsh.h>
#include <unistd.h>

#include <algorithm>
#include <map>

namespace shoal {
namespace {

/// The file as Gmsh wants it. Gmsh would run any other text as a script, and gives no line for a torn file.
std::string checked_contents(const Path &path, const Location &cited) {
  std::string bytes = read_file(path);
  const auto head = words(std::string_view(bytes).substr(0, 40));
  const bool binary = head.size() > 2 && head[0] == "$MeshFormat" && head[2] == "1";
  if (binary) {
    if (bytes.find("$EndElements") == std::string::npos)
      throw InputError({path.string()}, "the file ends before $EndElements. It looks cut short: export it again.");
    return bytes;
  }
  TextFile file(path, cited);
  bytes = std::string(trimmed(file.need_line("$MeshFormat"))) + '\n';
  if (bytes != "$MeshFormat\n")
    file.fail("a Gmsh mesh starts with $MeshFormat. Export it from Gmsh as version 2 or 4.");
  std::string open = "MeshFormat";
  bool opens_section = true;
  for (std::string whole; file.next_line(whole);) {
    const std::string line(trimmed(whole));
    if (line.starts_with('$') && !open.empty() && line != "$End" + open)
      file.fail("$End" + open + " is missing before this line. Export the mesh again.");
    if (open == "Nodes" || open == "Elements")
      for (const std::string_view word : words(line)) {
        if (line[0] != '$' && !to_number(word))
          file.fail("'" + std::string(word.substr(0, 60)) + "' is not a number. Correct it, or export the mesh again.");
        if (opens_section) file.checked_count(to_number(word).value_or(0), lower_case(open));
        opens_section = false;
      }
    if (line.starts_with('$')) open = open.empty() ? line.substr(1) : "";
    opens_section = line.starts_with('$');
    if (!line.empty()) bytes += line + '\n';
  }
  if (!open.empty()) file.fail("the file ends inside $" + open + ". It looks cut short: export it again.");
  return bytes;
}

/// Only one thread gives the same mesh each time, and OpenMP's count is a setting of the thread that does the work.
void by_gmsh(const std::function<void()> &work) {
  confined([&] {
    gmsh::option::setNumber("General.NumThreads", 1);
    work();
  });
}

/// Gmsh reads and writes only files.
struct ScratchFile {
  ScratchFile() {
    std::error_code error;
    std::string pattern = (std::filesystem::temp_directory_path(error) / "shoal-XXXXXX.msh").string();
    if (error || close(mkstemps(pattern.data(), 4)) != 0)
      throw RunError("cannot make a temporary file for Gmsh. Set TMPDIR to a folder that you can write to.");
    path = pattern;
  }
  ScratchFile(const ScratchFile &) = delete;
  ScratchFile &operator=(const ScratchFile &) = delete;
  ~ScratchFile() { unlink(path.c_str()); }

  Path path;
};

/// Calls `use` with the corners of each element of an entity, or of all entities if `entity` is -1.
template <typename Use>
void for_elements(const MeshFile &mesh, int dimension, int entity, const Location &where, const Use &use) {
  std::vector<int> types;
  std::vector<std::vector<std::size_t>> tags;
  std::vector<std::vector<std::size_t>> nodes;
  gmsh::model::mesh::getElements(types, tags, nodes, dimension, entity);
  for (std::size_t t = 0; t < types.size(); ++t) {
    std::string name;
    std::vector<double> reference;
    int unused = 0;
    int stride = 0;
    int corners = 0;
    gmsh::model::mesh::getElementProperties(types[t], name, unused, unused, stride, reference, corners);
    for (std::size_t first = 0; first < nodes[t].size() && corners <= 4; first += stride) {
      CoarseMesh::Cell cell{0, 0, 0, no_index};
      for (int k = 0; k < corners; ++k) cell[k] = mesh.point_index(static_cast<double>(nodes[t][first + k]), where);
      use(cell);
    }
  }
}

/// Of the elements of second or higher order.
void read_bent_edges(MeshFile &mesh, const Location &where) {
  std::vector<int> types;
  gmsh::model::mesh::getElementTypes(types, 2);
  std::vector<std::vector<Index>> edges;
  for (const int type : types) {
    std::string name;
    std::vector<double> reference;
    int unused = 0;
    int order = 0;
    gmsh::model::mesh::getElementProperties(type, name, unused, order, unused, reference, unused);
    if (order < 2) continue;
    std::vector<std::size_t> nodes;
    gmsh::model::mesh::getElementEdgeNodes(type, nodes);
    for (std::size_t k = 0; k < nodes.size(); ++k) {
      if (k % (order + 1) == 0) edges.emplace_back();
      edges.back().push_back(mesh.point_index(static_cast<double>(nodes[k]), where));
    }
  }
  bend_edges(mesh, edges);
}

/// A curve may be in several physical groups. It then answers to all their names, and first to the smallest group's.
void read_boundaries(MeshFile &mesh, const Location &where) {
  struct Group {
    BoundaryLabel label;
    std::vector<Key> edges;
  };
  std::vector<Group> groups;
  std::map<Key, std::array<Index, 2>> ends_of;
  gmsh::vectorpair tags;
  gmsh::model::getPhysicalGroups(tags, 1);
  for (const auto &tag : tags) {
    std::string name;
    gmsh::model::getPhysicalName(1, tag.second, name);
    const std::string number = std::to_string(tag.second);
    Group &group = groups.emplace_back(Group{name.empty() ? BoundaryLabel{number} : BoundaryLabel{name, {number}}, {}});
    std::vector<int> curves;
    gmsh::model::getEntitiesForPhysicalGroup(1, tag.second, curves);
    for (const int curve : curves)
      for_elements(mesh, 1, std::abs(curve), where, [&](const CoarseMesh::Cell &ends) {
        ends_of[group.edges.emplace_back(pair_key(ends[0], ends[1]))] = {ends[0], ends[1]};
      });
  }
  std::map<Key, std::vector<std::size_t>> groups_of;
  for (std::size_t g = 0; g < groups.size(); ++g)
    for (const Key edge : groups[g].edges)
      if (std::ranges::count(groups_of[edge], g) == 0) groups_of[edge].push_back(g);
  std::map<std::vector<std::size_t>, std::vector<Key>> parts;
  for (auto &[edge, own] : groups_of) {
    std::ranges::stable_sort(own, {}, [&](std::size_t g) { return groups[g].edges.size(); });
    parts[own].push_back(edge);
  }
  for (const auto &[own, edges] : parts) {
    BoundaryLabel label;
    std::vector<std::string> names;
    for (const std::size_t g : own) {
      names.push_back(groups[g].label.name);
      label.aliases.push_back(names.back());
      std::ranges::copy(groups[g].label.aliases, std::back_inserter(label.aliases));
    }
    const bool is_taken = std::ranges::count(mesh.boundaries, names[0], &BoundaryLabel::name) > 0;
    label.name = is_taken ? join(names, "+") : names[0];
    std::erase(label.aliases, label.name);
    const int id = mesh.add_boundary(label);
    for (const Key edge : edges) mesh.edges.push_back({ends_of[edge][0], ends_of[edge][1], {id}});
  }
}

MeshFile current_model(const Location &where) {
  MeshFile mesh;
  add_gmsh_nodes(mesh, where);
  if (std::all_of(mesh.bed.begin(), mesh.bed.end(), [](double z) { return z == 0; })) mesh.bed.clear();
  for_elements(mesh, 2, -1, where, [&](const CoarseMesh::Cell &cell) { mesh.cells.push_back(cell); });
  read_bent_edges(mesh, where);
  read_boundaries(mesh, where);
  return mesh;
}

} // namespace

void generate_or_recall(Key recipe, GeneratedMesh &generated) {
  const ScratchFile scratch;
  std::string version;
  gmsh::option::getString("General.Version", version);
  if (!generated.maker.empty() && generated.maker != version && generated.recipe == recipe) {
    log::note("The mesh is the one that Gmsh " + generated.maker + " made for the checkpoint.");
    write_file(scratch.path, generated.file);
    gmsh::clear();
    return by_gmsh([&] { gmsh::open(scratch.path.string()); });
  }
  by_gmsh([] { gmsh::model::mesh::generate(2); });
  // A script may have set any of these.
  for (const auto &[name, value] :
       {std::pair{"Mesh.MshFileVersion", 4.1}, {"Mesh.Binary", 1}, {"Mesh.SaveAll", 1}, {"Mesh.ScalingFactor", 1}})
    gmsh::option::setNumber(name, value);
  gmsh::write(scratch.path.string());
  generated = {version, recipe, read_file(scratch.path)};
}

void add_gmsh_nodes(MeshFile &mesh, const Location &where) {
  std::vector<std::size_t> tags;
  std::vector<double> xyz;
  std::vector<double> parametric;
  gmsh::model::mesh::getNodes(tags, xyz, parametric, -1, -1, false, false);
  for (std::size_t i = 0; i < tags.size(); ++i)
    mesh.add_point(static_cast<double>(tags[i]), {xyz[3 * i], xyz[3 * i + 1]}, xyz[3 * i + 2], where);
}

MeshFile read_gmsh_mesh(const Path &path, const Location &cited, GeneratedMesh *generated) {
  const bool is_script = lower_case(path.extension().string()) == ".geo";
  const GmshSession session;
  const ScratchFile scratch;
  if (is_script) require_harmless_script(path);
  else write_file(scratch.path, checked_contents(path, cited));
  try {
    by_gmsh([&] { gmsh::open((is_script ? path : scratch.path).string()); });
    GeneratedMesh unwanted;
    if (is_script) generate_or_recall(script_checksum(path), generated != nullptr ? *generated : unwanted);
    return current_model({path.string()});
  } catch (const std::string &message) { // NOLINT(misc-throw-by-value-catch-by-reference): Gmsh throws strings
    throw InputError({path.string()},
                     "Gmsh cannot read this file: " + replaced(message, scratch.path.string(), path.string()) +
                         ". Open it in Gmsh, and export it again.");
  }
}

} // namespace shoal
