#include "input/grids/grib_messages.h"
#include "input/field/file_sources.h"

#include <fmt/core.h>

#include <fstream>

namespace shoal {
namespace {

using Statistic = RecordTimes::Statistic;

/// The number in `size` octets from `first`, which counts from 1 as the tables do.
std::size_t octets(const std::string &section, std::size_t first, std::size_t size = 1) {
  std::size_t value = 0;
  for (std::size_t k = first - 1; k < first - 1 + size && k < section.size(); ++k)
    value = value << 8U | static_cast<unsigned char>(section[k]);
  return value;
}

/// The first bit is the sign.
double signed_octets(const std::string &section, std::size_t first, std::size_t size) {
  const auto value = static_cast<double>(octets(section, first, size));
  const double sign_bit = std::ldexp(1, static_cast<int>(8 * size) - 1);
  return value < sign_bit ? value : sign_bit - value;
}

/// Code table 4.4, and edition 1's table 4.
double seconds_of(std::size_t count, std::size_t unit, int edition) {
  const std::map<std::size_t, double> units{{0, 60},     {1, 3600},   {2, 86400}, {10, 10800},
                                            {11, 21600}, {12, 43200}, {14, 1800}, {254, 1}};
  const double seconds = unit == 13 ? (edition == 1 ? 900 : 1) : units.contains(unit) ? units.at(unit) : 0;
  return static_cast<double>(count) * seconds;
}

constexpr std::size_t along_grid_flag = 8;
constexpr std::size_t westward_flag = 128;

class Scanner {
public:
  explicit Scanner(const Path &path)
      : path(path), file(path, std::ios::binary), size(std::filesystem::file_size(path)) {}

  std::string bytes(std::size_t at, std::size_t count) {
    std::string text(std::min(count, size - std::min(at, size)), '\0');
    file.seekg(static_cast<std::streamoff>(at)).read(text.data(), static_cast<std::streamsize>(text.size()));
    return text;
  }

  /// Bulletins have headings and padding between their messages.
  std::size_t next_message(std::size_t at) {
    constexpr std::size_t block = 4096;
    for (; at < size; at += block - 3)
      if (const std::size_t found = bytes(at, block).find("GRIB"); found != std::string::npos) return at + found;
    return size;
  }

  void add_edition_1(GribField field) {
    const std::string product = bytes(field.offset + 8, 28);
    const std::size_t after = field.offset + 8 + octets(product, 1, 3);
    const bool has_grid = (octets(product, 8) & 128U) != 0;
    field.grid =
        has_grid ? bytes(after, std::min<std::size_t>(octets(bytes(after, 3), 1, 3), 64)) : product.substr(6, 1);
    field.is_along_grid = (octets(field.grid, 17) & along_grid_flag) != 0;
    field.runs_west = (octets(field.grid, 28) & westward_flag) != 0;
    if (octets(field.grid, 6) == 4)
      field.latitudes = {signed_octets(field.grid, 11, 3) / 1e3, signed_octets(field.grid, 18, 3) / 1e3};
    field.centre = octets(product, 5);
    std::size_t data = after;
    for (const std::size_t has_section : {128, 64})
      if ((octets(product, 8) & has_section) != 0) data += octets(bytes(data, 3), 1, 3);
    // The reference value is in IBM's floating point.
    if (const std::string head = bytes(data, 11); octets(head, 11) == 0)
      field.constant = (octets(head, 7) < 128 ? 1 : -1) *
                       std::ldexp(octets(head, 8, 3), 4 * static_cast<int>(octets(head, 7) % 128) - 280) /
                       std::pow(10, signed_octets(product, 27, 2));
    if (const std::size_t range = octets(product, 21); range == 3 || range == 4) {
      field.statistic = range == 3 ? Statistic::mean : Statistic::total;
      field.span = seconds_of(octets(product, 20), octets(product, 18), 1) -
                   seconds_of(octets(product, 19), octets(product, 18), 1);
    }
    fields.push_back(field);
  }

  void add_edition_2(GribField field) {
    for (std::size_t at = field.offset + 16; at + 4 < field.offset + field.size;) {
      const std::string head = bytes(at, 128);
      const std::size_t length = octets(head, 1, 4);
      if (length < 5) fail(field);
      const std::string section = head.substr(0, length);
      at += length;
      const std::size_t number = octets(section, 5);
      if (number == 1) field.centre = octets(section, 6, 2);
      if (number == 3) read_grid(section, field);
      if (number == 4) read_product(section, field);
      if (number != 7) continue;
      fields.push_back(field);
      ++field.number;
    }
  }

  [[noreturn]] void fail(const GribField &field) const {
    throw InputError({path.string()},
                     fmt::format("the GRIB message at byte {} is cut short or damaged. Copy or download "
                                 "the file again.",
                                 field.offset));
  }

  const Path &path;
  std::ifstream file;
  const std::size_t size;
  std::vector<GribField> fields;

private:
  static void read_grid(const std::string &section, GribField &field) {
    // Templates 3.0, 3.1 and 3.40 are in degrees, and have the flags later than the projections.
    const std::size_t form = octets(section, 13, 2);
    field.grid = section;
    field.is_along_grid = (octets(section, form <= 1 || form == 40 ? 55 : 47) & along_grid_flag) != 0;
    field.runs_west = (octets(section, form <= 1 || form == 40 ? 72 : form == 10 ? 60 : 65) & westward_flag) != 0;
    if (form == 40) field.latitudes = {signed_octets(section, 47, 4) / 1e6, signed_octets(section, 56, 4) / 1e6};
  }

  static void read_product(const std::string &section, GribField &field) {
    // By template: the octet of the statistical process, which code table 4.10 gives.
    const std::map<std::size_t, std::size_t> process_octets{{8, 47}, {10, 48}, {11, 50}, {12, 49}};
    const auto found = process_octets.find(octets(section, 8, 2));
    const std::size_t at = found == process_octets.end() ? 0 : found->second;
    const bool has_period = at > 0 && octets(section, at) <= 1;
    field.statistic = !has_period ? Statistic::instant : octets(section, at) == 0 ? Statistic::mean : Statistic::total;
    // Canada's analyses count their period backwards, in two's complement.
    constexpr std::size_t sign_bit = 1UL << 31U;
    const std::size_t length = octets(section, at + 3, 4);
    const std::size_t count = length < sign_bit ? length : std::min(length - sign_bit, 2 * sign_bit - length);
    field.span = has_period ? seconds_of(count, octets(section, at + 2), 2) : 0;
  }
};

} // namespace

bool starts_as_grib(const Path &path) {
  const std::string head = first_bytes(path, 512);
  const std::size_t at = head.find("GRIB");
  return at < 256 && at + 16 < head.size() && (head[at + 7] == 1 || head[at + 7] == 2);
}

std::vector<GribField> grib_fields(const Path &path) {
  Scanner scanner(path);
  for (std::size_t at = scanner.next_message(0); at < scanner.size; at = scanner.next_message(at)) {
    const std::string head = scanner.bytes(at, 16);
    const bool is_edition_1 = octets(head, 8) == 1;
    const GribField field{at, is_edition_1 ? octets(head, 5, 3) : octets(head, 9, 8)};
    if (field.size < 40 || field.size > scanner.size - at || scanner.bytes(at + field.size - 4, 4) != "7777")
      scanner.fail(field);
    if (is_edition_1) scanner.add_edition_1(field);
    else scanner.add_edition_2(field);
    at += field.size;
  }
  return scanner.fields;
}

} // namespace shoal
