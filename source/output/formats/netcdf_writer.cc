#include "output/formats/netcdf_writer.h"
#include <shoal/base/errors.h>

#include <netcdf.h>

namespace shoal {

NetcdfWriter::~NetcdfWriter() {
  if (file >= 0) nc_close(file);
}

// In the classic format a killed run cannot damage the records that it has finished.
void NetcdfWriter::open(bool exists) {
  check(exists ? nc_open(path.c_str(), NC_WRITE, &file) : nc_create(path.c_str(), NC_CLOBBER | NC_64BIT_OFFSET, &file));
}

void NetcdfWriter::check(int status) const {
  if (status != NC_NOERR)
    throw RunError("cannot write " + path.string() + ": " + nc_strerror(status) +
                   ". Earlier records are whole; check the folder and its free space.");
}

int NetcdfWriter::dimension(const std::string &name, std::size_t size) const {
  int id = 0;
  check(nc_def_dim(file, name.c_str(), size, &id));
  return id;
}

int NetcdfWriter::define(const std::string &name, int type, const std::vector<int> &dimensions,
                         const Attributes &attributes) const {
  int id = 0;
  check(nc_def_var(file, name.c_str(), type, static_cast<int>(dimensions.size()), dimensions.data(), &id));
  for (const auto &[key, text] : attributes)
    if (!text.empty()) attribute(id, key, text);
  return id;
}

void NetcdfWriter::attribute(int variable, const char *name, const std::string &text) const {
  check(nc_put_att_text(file, variable, name, text.size(), text.data()));
}

void NetcdfWriter::number(int variable, const char *name, int type, double value) const {
  check(nc_put_att_double(file, variable, name, type, 1, &value));
}

int NetcdfWriter::id_of(const std::string &variable) const {
  int id = 0;
  check(nc_inq_varid(file, variable.c_str(), &id));
  return id;
}

void NetcdfWriter::put_time(std::size_t record, double time) const {
  check(nc_put_var1_double(file, id_of("time"), &record, &time));
  check(nc_sync(file));
}

} // namespace shoal
