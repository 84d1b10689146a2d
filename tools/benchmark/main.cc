// The program behind `shoal benchmark`. Its first argument is the shoal that it is to time.
#include "benchmark/benchmark.h"
#include <shoal/base/errors.h>

#include <CLI/CLI.hpp>

#include <iostream>

int main(int argc, char **argv) try {
  shoal::BenchmarkOptions options;
  CLI::App app("Times the schemes, and peers beside them.", "shoal benchmark");
  app.add_option("program", options.program)->required()->group("");
  app.add_option("--only", options.parts, "The parts to run")
      ->delimiter(',')
      ->check(CLI::IsMember(shoal::benchmark_parts));
  app.add_option("--largest", options.largest, "The most cells to try")->check(CLI::PositiveNumber);
  app.add_option("--adcirc", options.adcirc, "The serial adcirc program")->check(CLI::ExistingFile);
  app.add_option("--clawpack", options.clawpack, "An xclaw for the dam break, as the manual describes")
      ->check(CLI::ExistingFile);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError &error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
  shoal::run_benchmark(options);
} catch (const std::exception &error) {
  std::cerr << "error: " << error.what() << '\n';
  return dynamic_cast<const shoal::InputError *>(&error) != nullptr ? 2 : 3;
}
