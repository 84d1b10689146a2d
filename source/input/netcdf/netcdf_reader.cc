#include "input/netcdf/netcdf_reader.h"
#include "base/limits.h"
#include "input/netcdf/netcdf_layout.h"
#include "input/text/text_file.h"
#include <shoal/base/log.h>
#include <shoal/base/text.h>
#include <shoal/base/types.h>

#include <fmt/core.h>
#include <netcdf.h>

#include <algorithm>
#include <map>

namespace shoal {
namespace {

/// How a variable's values are stored, and which stand for none: CF's sections 2.5.1 and 8.1.
class Packing {
public:
  Packing(int file, int id, bool is_unsigned, bool has_range) : file(file), id(id) {
    nc_inq_vartype(file, id, &type);
    if (is_unsigned) wrap = type == NC_BYTE ? 0x1p8 : type == NC_SHORT ? 0x1p16 : type == NC_INT ? 0x1p32 : 0;
    for (const double value : numbers("scale_factor")) scale = value;
    for (const double value : numbers("add_offset")) offset = value;
    // Bytes have no default, since all of their values are likely to be data.
    static const std::map<nc_type, double> default_fills{{NC_SHORT, NC_FILL_SHORT},
                                                         {NC_INT, NC_FILL_INT},
                                                         {NC_FLOAT, NC_FILL_FLOAT},
                                                         {NC_DOUBLE, NC_FILL_DOUBLE},
                                                         {NC_USHORT, NC_FILL_USHORT},
                                                         {NC_UINT, NC_FILL_UINT},
                                                         {NC_INT64, static_cast<double>(NC_FILL_INT64)},
                                                         {NC_UINT64, static_cast<double>(NC_FILL_UINT64)}};
    marks = numbers("_FillValue");
    if (marks.empty() && default_fills.contains(type) && wrap == 0) marks.push_back(default_fills.at(type));
    for (const double mark : numbers("missing_value")) {
      marks.push_back(mark);
      if (is_unpacked("missing_value") && std::abs(packed(mark) - std::round(packed(mark))) < 0.01)
        marks.push_back(std::round(packed(mark)));
    }
    for (double &mark : marks) mark = stored(mark);
    if (!has_range) return;
    limit("valid_range", true, true);
    limit("valid_min", true, false);
    limit("valid_max", false, true);
  }

  double unpacked(double value) const {
    value = stored(value);
    // A mark may have been written in single precision for values in double.
    const auto is_mark = [&](double mark) {
      return value == mark || (type == NC_DOUBLE && static_cast<float>(value) == mark);
    };
    return value < least || value > most || std::any_of(marks.begin(), marks.end(), is_mark) ? not_a_number
                                                                                             : offset + scale * value;
  }

private:
  std::vector<double> numbers(const char *attribute) const {
    nc_type own = NC_NAT;
    std::size_t length = 0;
    if (nc_inq_att(file, id, attribute, &own, &length) != NC_NOERR) return {};
    std::vector<double> values(length);
    if (nc_get_att_double(file, id, attribute, values.data()) == NC_NOERR) return values;
    // Some programs write numbers as text.
    std::string text(length + 1, '\0');
    values.clear();
    if (own == NC_CHAR && nc_get_att_text(file, id, attribute, text.data()) == NC_NOERR)
      for (const std::string_view word : words(text.c_str()))
        if (const auto value = to_number(word.substr(0, word.find('f')))) values.push_back(*value);
    return values;
  }

  /// As the variable's own type holds it.
  double stored(double value) const {
    return type == NC_FLOAT ? static_cast<float>(value) : value < 0 ? value + wrap : value;
  }
  double packed(double value) const { return (value - offset) / scale; }

  /// CF wants these attributes packed, but a fractional type for packed integers shows that they are not.
  bool is_unpacked(const char *attribute) const {
    nc_type own = NC_NAT;
    nc_inq_atttype(file, id, attribute, &own);
    return (own == NC_FLOAT || own == NC_DOUBLE) && type != NC_FLOAT && type != NC_DOUBLE &&
           (scale != 1 || offset != 0);
  }

  void limit(const char *attribute, bool below, bool above) {
    const std::vector<double> given = numbers(attribute);
    if (given.size() != (below && above ? 2 : 1)) return;
    std::array range{below ? given.front() : -infinity, above ? given.back() : infinity};
    if (is_unpacked(attribute))
      range = {std::round(packed(range[scale > 0 ? 0 : 1])), std::round(packed(range[scale > 0 ? 1 : 0]))};
    else range = {stored(range[0]), stored(range[1])};
    least = std::max(least, range[0]);
    most = std::min(most, range[1]);
  }

  int file, id;
  nc_type type = NC_NAT;
  double wrap = 0, scale = 1, offset = 0, least = -infinity, most = infinity;
  std::vector<double> marks;
};

std::string shortfall(const ClassicLayout &layout) {
  return fmt::format("this file is cut short: it has {:.0f} of the {:.0f} bytes that its header promises",
                     layout.file_size, layout.size_with(layout.n_records));
}

} // namespace

NetcdfReader::NetcdfReader(const Path &path, const Location &cited, const std::string &group) : name(path.string()) {
  require_file(path, cited);
  const auto classic = ClassicLayout::of(path);
  if (classic && classic->size_with(classic->n_records) > classic->file_size) {
    layout = std::make_shared<ClassicLayout>(*classic);
    log::warn(name + ": " + shortfall(*layout) + ".");
  }
  const int status = nc_open(std::filesystem::absolute(path).c_str(), NC_NOWRITE, &root);
  if (status == NC_EHDFERR)
    fail("this netCDF-4 file is cut short or damaged, or is being written. Copy or download it again.");
  check(status);
  file = root;
  int n_variables = 0;
  int n_groups = 0;
  nc_inq_nvars(root, &n_variables);
  nc_inq_grps(root, &n_groups, nullptr);
  // Satellite products keep everything in one group.
  if (n_variables == 0 && n_groups == 1 && text_attribute("", "group_order").empty()) nc_inq_grps(root, nullptr, &file);
  if (group.empty() || nc_inq_grp_ncid(root, group.c_str(), &file) == NC_NOERR) return;
  nc_close(root);
  fail("there is no group '" + group + "'. Add it, or take it from the list of groups.");
}

NetcdfReader::~NetcdfReader() { nc_close(root); }

bool NetcdfReader::recognises(const Path &path) {
  std::string head(4, '\0');
  std::ifstream(path, std::ios::binary).read(head.data(), 4);
  return (head.starts_with("CDF") && head[3] < ' ') || head == "\x89HDF";
}

void NetcdfReader::check(int status) const {
  if (status != NC_NOERR) fail(std::string(nc_strerror(status)) + ". Check the file with ncdump, or copy it again.");
}

std::vector<std::string> NetcdfReader::variables() const {
  int count = 0;
  check(nc_inq_nvars(file, &count));
  std::vector<std::string> names;
  for (int id = 0; id < count; ++id) {
    std::array<char, NC_MAX_NAME + 1> text{};
    check(nc_inq_varname(file, id, text.data()));
    names.emplace_back(text.data());
  }
  return names;
}

int NetcdfReader::id_of(const std::string &variable) const {
  int id = 0;
  if (nc_inq_varid(file, variable.c_str(), &id) != NC_NOERR)
    fail("there is no variable '" + variable + "'." + did_you_mean(variable, variables()) +
         " The file has: " + join(variables()) + ".");
  return id;
}

std::vector<NetcdfReader::Dimension> NetcdfReader::dimensions(const std::string &variable) const {
  int count = 0;
  std::array<int, NC_MAX_VAR_DIMS> ids{};
  check(nc_inq_var(file, id_of(variable), nullptr, nullptr, &count, ids.data(), nullptr));
  std::vector<Dimension> result(count);
  for (int d = 0; d < count; ++d) {
    std::array<char, NC_MAX_NAME + 1> text{};
    check(nc_inq_dim(file, ids[d], text.data(), &result[d].size));
    result[d].name = text.data();
  }
  return result;
}

std::string NetcdfReader::text_attribute(const std::string &variable, const char *attribute) const {
  nc_type type = NC_NAT;
  std::size_t length = 0;
  const int id = variable.empty() ? NC_GLOBAL : id_of(variable);
  if (nc_inq_att(file, id, attribute, &type, &length) != NC_NOERR) return "";
  if (type == NC_STRING && length == 1) {
    char *held = nullptr;
    check(nc_get_att_string(file, id, attribute, &held));
    std::string text = held == nullptr ? "" : held;
    nc_free_string(1, &held);
    return text;
  }
  std::string text(length + 1, '\0');
  if (type == NC_CHAR) check(nc_get_att_text(file, id, attribute, text.data()));
  return text.substr(0, text.find('\0'));
}

std::optional<double> NetcdfReader::number_attribute(const std::string &variable, const char *attribute) const {
  std::size_t length = 0;
  double value = 0;
  const int id = variable.empty() ? NC_GLOBAL : id_of(variable);
  if (nc_inq_attlen(file, id, attribute, &length) != NC_NOERR || length != 1 ||
      nc_get_att_double(file, id, attribute, &value) != NC_NOERR)
    return std::nullopt;
  return value;
}

std::vector<std::string> NetcdfReader::read_texts(const std::string &variable) const {
  nc_type type = NC_NAT;
  check(nc_inq_vartype(file, id_of(variable), &type));
  const std::vector<Dimension> shape = dimensions(variable);
  if (type == NC_STRING && shape.size() <= 1) {
    std::vector<char *> held(shape.empty() ? 1 : shape[0].size);
    check(nc_get_var_string(file, id_of(variable), held.data()));
    std::vector<std::string> texts;
    for (const char *text : held) texts.emplace_back(text == nullptr ? "" : text);
    nc_free_string(held.size(), held.data());
    return texts;
  }
  if (type != NC_CHAR || shape.empty() || shape.size() > 2)
    fail("'" + variable + "' is not a list of texts. Name another variable.");
  const std::size_t length = shape.back().size;
  std::string all(shape.size() == 2 ? shape[0].size * length : length, '\0');
  check(nc_get_var_text(file, id_of(variable), all.data()));
  std::vector<std::string> texts;
  for (std::size_t at = 0; at < all.size(); at += length) texts.emplace_back(all.substr(at, length).c_str());
  return texts;
}

bool NetcdfReader::is_numeric(const std::string &variable) const {
  nc_type type = NC_NAT;
  check(nc_inq_vartype(file, id_of(variable), &type));
  return type != NC_CHAR && type < NC_STRING;
}

std::vector<double> NetcdfReader::read(const std::string &variable, std::optional<std::size_t> record) const {
  std::vector<std::size_t> start;
  std::vector<std::size_t> count;
  for (const Dimension &dimension : dimensions(variable)) {
    const bool picked = record && start.empty();
    start.push_back(picked ? *record : 0);
    count.push_back(picked ? 1 : dimension.size);
  }
  return read(variable, start, count);
}

std::vector<double> NetcdfReader::read(const std::string &variable, const std::vector<std::size_t> &start,
                                       const std::vector<std::size_t> &count) const {
  double total = 1;
  std::vector<std::size_t> last = start;
  for (std::size_t d = 0; d < count.size(); ++d) {
    total *= static_cast<double>(count[d]);
    last[d] += count[d] - 1;
  }
  if (total > limits::raster_values) fail("'" + variable + "' has more than a billion values. Crop the file.");
  const int id = id_of(variable);
  if (layout && total > 0 && layout->size_through(id, last) > layout->file_size)
    fail(shortfall(*layout) + ", and lacks values of '" + variable + "'. Copy or download it again.");
  std::vector<double> values(static_cast<std::size_t>(total));
  check(nc_get_vara_double(file, id, start.data(), count.data(), values.data()));
  // CF lets no coordinate be missing, and their valid ranges are often left from before a shift by 360 degrees.
  const bool is_coordinate = count.size() == 1 && dimensions(variable)[0].name == variable;
  const Packing packing(file, id, lower_case(text_attribute(variable, "_Unsigned")) == "true", !is_coordinate);
  for (double &value : values) value = packing.unpacked(value);
  return values;
}

} // namespace shoal
