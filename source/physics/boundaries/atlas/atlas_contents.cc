#include "physics/boundaries/atlas/atlas_contents.h"
#include <shoal/base/text.h>
#include <shoal/physics/tides.h>

#include <fmt/core.h>

namespace shoal {
namespace {

/// The atlases come with no deeper folders than this, and with no more files.
constexpr int deepest_folder = 3;
constexpr std::size_t most_files = 2000;

/// The parts of a name such as h_m2_tpxo9_atlas_30_v5.nc, in lower case.
std::vector<std::string> parts_of(const Path &path) {
  std::string name = lower_case(path.filename().string());
  std::ranges::replace_if(
      name, [](char c) { return c == '_' || c == '.' || c == '-'; }, ' ');
  const std::vector<std::string_view> parts = words(name);
  return {parts.begin(), parts.end()};
}

/// Empty if it is unknown.
std::string known_name(const std::string &name) { return named_constituent(name, {}).value_or(Constituent{}).name; }

/// GOT's extrapolated files have an x after the constituent.
std::string constituent_in_name(const Path &path) {
  for (const std::string &part : parts_of(path))
    if (std::string name = known_name(part.ends_with('x') ? part.substr(0, part.size() - 1) : part); !name.empty())
      return name;
  return "";
}

/// The files of the earth's response to the tide have the layout of the ocean's, and only their names tell them apart.
bool is_load_tide(const Path &path) {
  const std::string folder = join(parts_of(path.parent_path()), "");
  const auto says_so = [](const std::string &part) {
    const auto follows_constituent = [&](std::string_view end) {
      return part.ends_with(end) && !known_name(part.substr(0, part.size() - end.size())).empty();
    };
    return is_among(part, "load radial") || follows_constituent("load") || follows_constituent("sal");
  };
  return folder.find("loadtide") != std::string::npos || std::ranges::any_of(parts_of(path), says_so);
}

/// Those that are netCDF or should be, in the same order on every machine.
std::vector<Path> files_in(const Path &folder, const Location &cited) {
  using Walk = std::filesystem::recursive_directory_iterator;
  using enum std::filesystem::directory_options;
  std::vector<Path> paths;
  std::size_t count = 0;
  for (Walk walk(folder, follow_directory_symlink | skip_permission_denied); walk != Walk(); ++walk) {
    const Path &path = walk->path();
    const bool is_hidden = path.filename().string().starts_with('.');
    if (++count > most_files)
      throw InputError(
          cited, fmt::format("{} holds over {} files. Name the folder of one atlas.", folder.string(), most_files));
    if (is_hidden || walk.depth() >= deepest_folder) walk.disable_recursion_pending();
    if (is_hidden || walk->is_directory()) continue;
    if (path.extension() == ".nc" || (walk->is_regular_file() && NetcdfReader::recognises(path)) ||
        (path.stem().extension() == ".nc" && is_among(path.extension().string(), ".gz .xz .bz2 .zip") &&
         !std::filesystem::exists(path.parent_path() / path.stem())))
      paths.push_back(path);
  }
  std::ranges::sort(paths);
  return paths;
}

/// All the ocean tides that may be among those `picked`. An unknown constituent has an empty name.
std::vector<AtlasEntry> entries_in(const NamedFile &atlas, const std::vector<std::string> &picked,
                                   const Location &cited) {
  const bool is_folder = std::filesystem::is_directory(atlas.path);
  std::vector<AtlasEntry> entries;
  for (const Path &path : is_folder ? files_in(atlas.path, cited) : std::vector{atlas.path}) {
    const std::string by_name = constituent_in_name(path);
    if (is_load_tide(path)) continue;
    if (std::filesystem::exists(path) && !NetcdfReader::recognises(path)) {
      if (is_folder && (by_name.empty() || (!picked.empty() && std::ranges::count(picked, by_name) == 0))) continue;
      throw InputError({path.string()},
                       "this is not a netCDF file. Unpack it, or download the atlas's netCDF version.");
    }
    const auto file = AtlasFile::open(path, cited, notes_of(atlas.context).unit);
    for (std::size_t k = 0; file && k < file->constituents.size(); ++k) {
      // A tide of the third degree, such as N2', may have its prime only in the file's name.
      const bool goes_by_name =
          file->constituents.size() == 1 && (file->constituents[k].empty() || by_name.ends_with('\''));
      entries.push_back({goes_by_name ? by_name : known_name(file->constituents[k]), file, k});
    }
  }
  return entries;
}

} // namespace

std::vector<AtlasEntry> atlas_contents(const NamedFile &atlas, const std::vector<std::string> &picked,
                                       const Location &cited) {
  const std::vector<AtlasEntry> all = entries_in(atlas, picked, cited);
  if (all.empty())
    throw InputError(cited,
                     atlas.path.string() +
                         " holds no ocean tide. Name the netCDF files of an atlas's levels, which have 'amplitude' "
                         "and 'phase', 'AMPL' and 'PHAS', or 'hRe' and 'hIm', and not its currents or load tides.");
  std::vector<AtlasEntry> taken;
  std::vector<std::string> offered;
  for (const AtlasEntry &entry : all) {
    if (!entry.name.empty()) offered.push_back(entry.name);
    if (!picked.empty() && std::ranges::count(picked, entry.name) == 0) continue;
    if (const std::string &stated = entry.file->constituents[entry.place]; entry.name.empty())
      throw InputError({entry.file->path.string()},
                       (stated.empty() ? "this file's name has no known constituent. Name it as m2.nc is,"
                                       : "the constituent '" + stated + "' is not known. Remove it,") +
                           " or pick the others with 'Constituents'.");
    if (const auto other = std::ranges::find(taken, entry.name, &AtlasEntry::name); other != taken.end())
      throw InputError(cited, fmt::format("the atlas has {} twice, in {} and in {}. Name a folder that has only one.",
                                          entry.name, other->file->path.string(), entry.file->path.string()));
    taken.push_back(entry);
  }
  for (const std::string &name : picked)
    if (std::ranges::count(offered, name) == 0)
      throw InputError(cited, fmt::format("the atlas has no {}. Take it from 'Constituents', and choose from: {}.",
                                          name, join(offered)));
  return taken;
}

} // namespace shoal
