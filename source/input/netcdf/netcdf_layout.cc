// The header's grammar is in the netCDF User's Guide, under "File Format Specifications".

#include "input/netcdf/netcdf_layout.h"
#include <shoal/base/errors.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <fstream>

namespace shoal {
namespace {

double padded(double bytes) { return 4 * std::ceil(bytes / 4); }

struct Header {
  [[noreturn]] void fail() const {
    throw InputError({path.string()}, "this file is cut short or damaged within its header. Copy it again.");
  }
  double number(int bytes) {
    double value = 0;
    for (int k = 0; k < bytes; ++k) value = 256 * value + file.get();
    if (!file) fail();
    return value;
  }
  /// Of things that follow in the header.
  std::size_t count() {
    const double value = number(count_bytes);
    if (value > file_size) fail();
    return static_cast<std::size_t>(value);
  }
  /// Passes over a list's tag, and gives its length.
  std::size_t list() {
    number(4);
    return count();
  }
  double type_size() {
    // In bytes, by nc_type from NC_BYTE to NC_UINT64.
    constexpr std::array sizes{1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8};
    const double type = number(4);
    if (type < 1 || type > sizes.size()) fail();
    return sizes[static_cast<std::size_t>(type) - 1];
  }
  void skip_values(double size) {
    file.ignore(static_cast<std::streamsize>(padded(size * static_cast<double>(count()))));
  }
  void skip_attributes() {
    for (std::size_t left = list(); left > 0; --left) {
      skip_values(1);
      skip_values(type_size());
    }
  }

  const Path &path;
  std::ifstream &file;
  int count_bytes;
  double file_size;
};

} // namespace

double ClassicLayout::Variable::size() const {
  double bytes = value_size;
  for (const double length : shape) bytes *= std::max(length, 1.);
  return bytes;
}

std::optional<ClassicLayout> ClassicLayout::of(const Path &path) {
  std::ifstream file(path, std::ios::binary);
  std::string magic(4, '\0');
  if (!file.read(magic.data(), 4) || !magic.starts_with("CDF") || magic[3] > 5) return std::nullopt;
  ClassicLayout layout;
  layout.count_bytes = magic[3] == 5 ? 8 : 4;
  layout.file_size = static_cast<double>(std::filesystem::file_size(path));
  Header header{path, file, layout.count_bytes, layout.file_size};
  layout.n_records = header.number(layout.count_bytes);
  // All ones: the file was streamed, and has as many records as it holds.
  if (layout.n_records >= std::ldexp(1., 8 * layout.count_bytes) - 1) layout.n_records = 0;

  std::vector<double> dimensions;
  for (std::size_t left = header.list(); left > 0; --left) {
    header.skip_values(1);
    dimensions.push_back(header.number(layout.count_bytes));
  }
  header.skip_attributes();
  for (std::size_t left = header.list(); left > 0; --left) {
    Variable &variable = layout.variables.emplace_back();
    header.skip_values(1);
    for (std::size_t rank = header.count(); rank > 0; --rank) {
      const std::size_t id = header.count();
      if (id >= dimensions.size()) header.fail();
      variable.shape.push_back(dimensions[id]);
    }
    header.skip_attributes();
    variable.value_size = header.type_size();
    header.number(layout.count_bytes);
    variable.begin = header.number(magic[3] == 1 ? 4 : 8);
  }
  // The records of a lone variable are not padded.
  const bool is_lone = std::ranges::count_if(layout.variables, &Variable::has_records) == 1;
  for (const Variable &variable : layout.variables)
    if (variable.has_records()) layout.record_size += is_lone ? variable.size() : padded(variable.size());
  return layout;
}

double ClassicLayout::size_through(std::size_t variable, const std::vector<std::size_t> &indices) const {
  const Variable &own = variables.at(variable);
  double before = 0;
  for (std::size_t d = own.has_records() ? 1 : 0; d < own.shape.size(); ++d)
    before = before * own.shape[d] + static_cast<double>(indices[d]);
  return own.begin + (before + 1) * own.value_size +
         (own.has_records() ? static_cast<double>(indices[0]) * record_size : 0);
}

double ClassicLayout::size_with(double records) const {
  double size = 0;
  for (const Variable &variable : variables)
    if (!variable.has_records() || records > 0)
      size =
          std::max(size, variable.begin + variable.size() + (variable.has_records() ? (records - 1) * record_size : 0));
  return size;
}

void ClassicLayout::keep_records(const Path &path, std::uint64_t count) const {
  std::fstream file(path, std::ios::in | std::ios::out | std::ios::binary);
  file.seekp(4);
  for (int k = count_bytes - 1; k >= 0; --k) file.put(static_cast<char>(count >> (8 * k)));
  if (!file.flush()) throw RunError("cannot write " + path.string() + ". Check its permissions.");
  std::filesystem::resize_file(path, static_cast<std::uintmax_t>(padded(size_with(static_cast<double>(count)))));
}

} // namespace shoal
