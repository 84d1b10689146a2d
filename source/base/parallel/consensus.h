#pragma once

#include <shoal/base/mpi.h>

#include <functional>
#include <map>

/// Talk between ranks that do not know beforehand who will ask them.
namespace shoal::mpi {

/// A list for each of some ranks.
template <typename T> using ByRank = std::map<int, std::vector<T>>;

/// What ask() stands on.
ByRank<char> ask_bytes(ByRank<char> questions,
                       const std::function<std::vector<char>(int, const std::vector<char> &)> &answer);

/// The same bytes, as a list of another type.
template <typename To, typename From> std::vector<To> recast(const std::vector<From> &from) {
  static_assert(std::is_trivially_copyable_v<From> && std::is_trivially_copyable_v<To>);
  std::vector<To> to(from.size() * sizeof(From) / sizeof(To));
  if (!to.empty()) std::memcpy(static_cast<void *>(to.data()), from.data(), to.size() * sizeof(To));
  return to;
}

/// Sends each rank its questions, for which it calls answer(asking rank, questions), and returns the answers. Ranks are
/// answered in no fixed order, and `answer` must neither throw nor communicate. Collective.
template <typename Answer, typename Question, typename Respond>
ByRank<Answer> ask(ByRank<Question> questions, const Respond &answer) {
  ByRank<char> bytes;
  for (; !questions.empty(); questions.erase(questions.begin()))
    bytes[questions.begin()->first] = recast<char>(questions.begin()->second);
  bytes = ask_bytes(std::move(bytes), [&](int rank, const std::vector<char> &asked) {
    return recast<char, Answer>(answer(rank, recast<Question>(asked)));
  });
  ByRank<Answer> answers;
  for (; !bytes.empty(); bytes.erase(bytes.begin()))
    answers[bytes.begin()->first] = recast<Answer>(bytes.begin()->second);
  return answers;
}

/// Sends each rank its list, and returns those that were sent here. Collective.
template <typename T> ByRank<T> deliver(ByRank<T> outgoing) {
  ByRank<T> incoming;
  ask<char>(std::move(outgoing), [&](int rank, std::vector<T> list) {
    incoming[rank] = std::move(list);
    return std::vector<char>();
  });
  return incoming;
}

} // namespace shoal::mpi
