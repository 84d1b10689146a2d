// Reads fields from files that a test writes.
#pragma once

#include "samples.h"
#include "support.h"

#include <shoal/base/log.h>
#include <shoal/base/text.h>

namespace shoal::test {

/// Of a case that starts on 2024-03-01.
inline FieldContext in(const std::string &unit, double end_time = 0) {
  return {{}, to_date("2024-03-01"), end_time, false, unit};
}

inline FieldContext as_bed() {
  FieldContext context = in("m");
  context.meaning = FieldContext::Meaning::bed;
  return context;
}

inline FieldContext on_globe(FieldContext context) {
  context.is_geographic = true;
  return context;
}

inline std::string warnings() { return join(log::warnings(), "\n"); }

/// The message of the InputError that it throws; empty if it throws none.
inline std::string error_of(const std::function<void()> &action) {
  try {
    action();
    return "";
  } catch (const InputError &error) {
    return error.what();
  }
}

struct Fields {
  Fields() { log::forget_warnings(); }

  Field file(const std::string &name, const FieldContext &context = in("")) const {
    return Field::parse("file:" + (scratch / name).string(), {"case.prm"}, "field", context);
  }
  Field table(const std::string &text, const FieldContext &context = in(""), const std::string &column = "") const {
    scratch.write("table.csv", text);
    return file("table.csv" + column, context);
  }
  std::string refusal(const std::string &text, const FieldContext &context = in(""),
                      const std::string &column = "") const {
    return error_of([&] { table(text, context, column); });
  }
  /// Writes data.nc from the body of a CDL text.
  void write_netcdf(const std::string &body, const std::string &format = "classic") const {
    scratch.write("data.cdl", "netcdf data {\n" + body + "\n}\n");
    shell("rm -f data.nc && ncgen -k " + format + " -o data.nc data.cdl");
  }
  Field netcdf(const std::string &body, const FieldContext &context = in("")) const {
    write_netcdf(body);
    return file("data.nc", context);
  }
  void shell(const std::string &command) const {
    const Scratch::Process process = scratch.shell(command);
    EXPECT_EQ(process.status, 0) << command << "\n" << process.output;
  }

  Scratch scratch;
};

} // namespace shoal::test
