/// @file
/// Communication between ranks, without MPI's own header.
#pragma once

#include <cstddef>
#include <cstring>
#include <span>
#include <string>
#include <type_traits>
#include <vector>

/// Collective operations over the ranks that share the run. On one rank they do not touch MPI, which then need not be
/// started.
namespace shoal::mpi {

/// True under mpirun, srun and their kin.
bool was_launched();
/// Starts MPI, until the program ends, or joins it if the host has started it. Collective.
void start();

/// This process's number, from 0. Not collective.
int rank();
/// The number of ranks. Not collective.
int size();
/// True on rank 0, which prints and writes. Not collective.
inline bool is_root() { return rank() == 0; }

/// How reduce() combines the ranks' values.
enum class Operation { sum, min, max };
/// Entry by entry and in place. Every rank gets the result.
void reduce(std::span<double> values, Operation operation);

/// @{
/// Over all ranks. Every rank gets the result.
double sum(double value);
double min(double value);
double max(double value);
inline bool any(bool value) { return max(value ? 1 : 0) > 0; }
/// @}
/// The sum over the lower ranks.
double sum_before(double value);
/// Returns once every rank has called it.
void barrier();

/// After an error: true if every rank gets here soon, false if some wait in another collective call.
bool all_ranks_failed();
/// Ends all ranks with this exit status. One rank may call it alone.
[[noreturn]] void abort(int status);

/// A message of any type.
using Bytes = std::vector<std::byte>;
/// What all_to_all() stands on.
std::vector<Bytes> all_to_all_bytes(const std::vector<std::span<const std::byte>> &outgoing);

/// Sends outgoing[r] to rank r, and returns what each rank sent here. Both have an entry for every rank.
template <typename T> std::vector<std::vector<T>> all_to_all(const std::vector<std::span<const T>> &outgoing) {
  static_assert(std::is_trivially_copyable_v<T>);
  std::vector<std::span<const std::byte>> bytes;
  bytes.reserve(outgoing.size());
  for (const auto &part : outgoing) bytes.push_back(std::as_bytes(part));
  std::vector<std::vector<T>> incoming;
  for (const Bytes &part : all_to_all_bytes(bytes)) {
    incoming.emplace_back(part.size() / sizeof(T));
    if (!part.empty()) std::memcpy(static_cast<void *>(incoming.back().data()), part.data(), part.size());
  }
  return incoming;
}

/// The same, from vectors.
template <typename T> std::vector<std::vector<T>> all_to_all(const std::vector<std::vector<T>> &outgoing) {
  return all_to_all(std::vector<std::span<const T>>(outgoing.begin(), outgoing.end()));
}

/// Every rank's list, on every rank.
template <typename T> std::vector<std::vector<T>> all_gather(const std::vector<T> &mine) {
  return all_to_all(std::vector<std::span<const T>>(size(), mine));
}

/// The lists end to end. Not collective.
template <typename T> std::vector<T> joined(const std::vector<std::vector<T>> &lists) {
  std::vector<T> all;
  for (const auto &list : lists) all.insert(all.end(), list.begin(), list.end());
  return all;
}

/// All ranks' lists joined on rank 0, and nothing elsewhere.
template <typename T> std::vector<T> gather(const std::vector<T> &mine) {
  if (size() == 1) return mine;
  std::vector<std::span<const T>> outgoing(size());
  outgoing[0] = mine;
  return joined(all_to_all(outgoing));
}

/// Hands the ranks' lists to `use` on rank 0, one at a time, so that it never holds them all.
template <typename T, typename Use> void in_turn(const std::vector<T> &mine, const Use &use) {
  if (is_root()) use(mine);
  for (int sender = 1; sender < size(); ++sender) {
    const std::vector<T> part = gather(rank() == sender ? mine : std::vector<T>());
    if (is_root()) use(part);
  }
}

/// The `item` of the rank whose `measure` is smallest.
template <typename T> T with_least(double measure, const T &item) {
  if (size() == 1) return item;
  const bool is_least = !(measure > min(measure));
  return joined(all_gather(is_least ? std::vector<T>{item} : std::vector<T>{})).front();
}

/// A message to or from one rank.
struct Message {
  /// The other rank.
  int rank;
  /// The caller owns them.
  std::span<double> values;
};

/// Messages under way. Their values must stay in place until wait() returns. Only the ranks concerned take part: each
/// message needs its counterpart on the other rank, in the same order.
class Transfer {
public:
  /// Starts to send a message.
  void send(const Message &message);
  /// Starts to fill a message.
  void receive(const Message &message);
  /// Returns once all have gone and come.
  void wait();

private:
  /// MPI's requests, as bytes, so that this header needs none of MPI's.
  Bytes requests;
};

} // namespace shoal::mpi
