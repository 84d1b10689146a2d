#include <shoal/app/benchmark.h>

namespace shoal {
void run_benchmark(const BenchmarkOptions &) {}
} // namespace shoal
