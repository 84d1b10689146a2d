#include <shoal/base/limits.h>
#include <shoal/base/text.h>
#include <shoal/base/types.h>
#include <shoal/input/netcdf_reader.h>
#include <shoal/input/text_file.h>

#include <netcdf.h>

namespace shoal {

NetcdfReader::NetcdfReader(const Path &path, const Location &cited) : name(path.string()) {
  require_file(path, cited);
  check(nc_open(std::filesystem::absolute(path).c_str(), NC_NOWRITE, &file));
}

NetcdfReader::~NetcdfReader() { nc_close(file); }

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
  const int id = id_of(variable);
  if (nc_inq_att(file, id, attribute, &type, &length) != NC_NOERR) return "";
  if (type == NC_STRING && length == 1) {
    char *held = nullptr;
    check(nc_get_att_string(file, id, attribute, &held));
    std::string text = held;
    nc_free_string(1, &held);
    return text;
  }
  std::string text(length + 1, '\0');
  if (type == NC_CHAR) check(nc_get_att_text(file, id, attribute, text.data()));
  return text.substr(0, text.find('\0'));
}

std::optional<double> NetcdfReader::number_attribute(int variable, const char *attribute) const {
  std::size_t length = 0;
  double value = 0;
  if (nc_inq_attlen(file, variable, attribute, &length) != NC_NOERR || length != 1 ||
      nc_get_att_double(file, variable, attribute, &value) != NC_NOERR)
    return std::nullopt;
  return value;
}

std::vector<double> NetcdfReader::read(const std::string &variable, std::optional<std::size_t> record) const {
  std::vector<std::size_t> start;
  std::vector<std::size_t> count;
  double total = 1;
  for (const Dimension &dimension : dimensions(variable)) {
    const bool picked = record && start.empty();
    start.push_back(picked ? *record : 0);
    count.push_back(picked ? 1 : dimension.size);
    total *= static_cast<double>(count.back());
  }
  if (total > limits::raster_values) fail("'" + variable + "' has more than a billion values. Crop the file.");
  std::vector<double> values(static_cast<std::size_t>(total));
  const int id = id_of(variable);
  check(nc_get_vara_double(file, id, start.data(), count.data(), values.data()));
  const double fill = number_attribute(id, "_FillValue").value_or(NC_FILL_DOUBLE);
  const double missing = number_attribute(id, "missing_value").value_or(fill);
  const double scale = number_attribute(id, "scale_factor").value_or(1);
  const double offset = number_attribute(id, "add_offset").value_or(0);
  for (double &value : values) value = value == fill || value == missing ? not_a_number : offset + scale * value;
  return values;
}

} // namespace shoal
