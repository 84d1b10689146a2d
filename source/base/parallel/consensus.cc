#include "base/parallel/consensus.h"
#include "base/parallel/communicator.h"

#include <deal.II/base/mpi_consensus_algorithms.h>

namespace shoal::mpi {

ByRank<char> ask_bytes(ByRank<char> questions,
                       const std::function<std::vector<char>(int, const std::vector<char> &)> &answer) {
  using Text = std::vector<char>;
  ByRank<char> answers;
  if (const auto own = questions.extract(rank())) answers[rank()] = answer(rank(), own.mapped());
  if (size() == 1) return answers;
  std::vector<unsigned> targets;
  for (const auto &[target, list] : questions) targets.push_back(target);
  dealii::Utilities::MPI::ConsensusAlgorithms::selector<Text, Text>(
      targets, [&](unsigned target) { return std::move(questions.at(static_cast<int>(target))); },
      [&](unsigned source, const Text &asked) { return answer(static_cast<int>(source), asked); },
      [&](unsigned target, const Text &given) { answers[static_cast<int>(target)] = given; }, mpi::communicator());
  return answers;
}

} // namespace shoal::mpi
