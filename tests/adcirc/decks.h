#pragma once

#include "support.h"

#include "adcirc/import.h"
#include <shoal/base/log.h>
#include <shoal/base/text.h>

namespace shoal::test {

/// A copy of the deck of two basins, to change and import.
class Decks : public testing::Test {
protected:
  Decks() {
    std::filesystem::copy(repository() / "tests/data/deck", deck);
    log::set_quiet(true);
  }

  void change(const std::string &from, const std::string &to, const std::string &file = "fort.15") const {
    const std::string text = read_text(deck / file);
    ASSERT_THAT(text, HasSubstr(from));
    scratch.write("deck/" + file, replaced(text, from, to));
  }
  /// Replaces the line of fort.15 that has this comment.
  void set(const std::string &name, const std::string &value) const {
    std::string text;
    bool is_found = false;
    for (const std::string &line : split(read_text(deck / "fort.15"), '\n')) {
      is_found = is_found || line.ends_with("! " + name);
      text += (line.ends_with("! " + name) ? join({value, name}, " ! ") : line) + "\n";
    }
    ASSERT_TRUE(is_found) << name;
    scratch.write("deck/fort.15", text);
  }
  void append(const std::string &text) const { scratch.write("deck/fort.15", read_text(deck / "fort.15") + text); }
  /// The mesh's metres become thousandths of a degree from 60 W, 25 N.
  void make_geographic() const {
    set("ICS", "2");
    std::vector<std::string> lines = split(read_text(deck / "fort.14"), '\n');
    for (std::size_t k = 2; k < 14; ++k) {
      const auto parts = words(lines[k]);
      lines[k] =
          fmt::format("{} {} {} 2", parts[0], -60 + *to_number(parts[1]) / 1000, 25 + *to_number(parts[2]) / 1000);
    }
    scratch.write("deck/fort.14", join(lines, "\n") + "\n");
    change("200 50 ! above\n210 50", "-59.8 25.05 ! above\n-59.79 25.05");
  }
  void add_weather(int nws, const std::string &timing) const {
    set("NWS", std::to_string(nws));
    set("NRAMP", "0");
    change("! REFTIM\n", "! REFTIM\n" + timing + "\n");
    change("! NOUTV\n0\n", "! NOUTV\n0\n0 0 0 0\n0\n0 0 0 0\n");
  }

  Path imported(bool keep_numerics = false) const {
    std::filesystem::remove_all(scratch / "case");
    import_adcirc(deck, scratch / "case", false, keep_numerics);
    return scratch / "case/case.prm";
  }
  Summary import_and_run(const Path &folder, const Sets &sets = {}) const {
    std::filesystem::remove_all(scratch / "case");
    import_adcirc(folder, scratch / "case", false);
    return scratch.run(scratch / "case/case.prm", sets);
  }
  std::string objection() const {
    try {
      imported();
      return "";
    } catch (const InputError &error) {
      return error.what();
    }
  }
  double last(const std::string &column) const { return read_columns(scratch / "output/gauges.csv").at(column).back(); }

  Scratch scratch;
  const Path deck = scratch / "deck";
};

} // namespace shoal::test
