#pragma once

#include "support.h"

#include <shoal/base/mpi.h>

namespace shoal::test {

/// For a test of collective calls, which starts with `if (reruns_on({2, 3})) return;`. Alone, it runs the test again
/// under mpirun on each number of ranks, in one scratch folder. There, it starts MPI and returns false.
inline bool reruns_on(std::initializer_list<int> counts) {
  if (std::getenv("SHOAL_TEST_ON_RANKS") != nullptr) {
    mpi::start();
    return false;
  }
  const testing::TestInfo &test = *testing::UnitTest::GetInstance()->current_test_info();
  const Scratch scratch;
  for (const int ranks : counts) {
    const auto process = scratch.shell(fmt::format(
        "SHOAL_TEST_ON_RANKS=1 mpirun --allow-run-as-root --oversubscribe --bind-to none --mca "
        "mpi_yield_when_idle 1 --timeout 600 -np {} '{}' --gtest_filter={}.{}",
        ranks, std::filesystem::read_symlink("/proc/self/exe").string(), test.test_suite_name(), test.name()));
    EXPECT_EQ(process.status, 0) << ranks << " ranks:\n" << process.output;
    EXPECT_THAT(process.output, HasSubstr("1 test"));
  }
  return true;
}

} // namespace shoal::test
