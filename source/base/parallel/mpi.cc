#include "base/parallel/communicator.h"
#include "base/parallel/rank_group.h"
#include "base/stopwatch.h"
#include <shoal/base/errors.h>
#include <shoal/base/mpi.h>

#include <unistd.h>

#include <cstdlib>
#include <thread>
#include <utility>

namespace shoal::mpi {

struct RankGroup::State {
  State() = default;
  explicit State(MPI_Comm given) {
    MPI_Comm_dup(given, &communicator);
    MPI_Comm_rank(communicator, &rank);
    MPI_Comm_size(communicator, &size);
  }

  MPI_Comm communicator = MPI_COMM_NULL;
  int rank = 0, size = 1;
};

namespace {

/// They differ, so that all_to_all() cannot take a Transfer's message that is under way.
constexpr int all_to_all_tag = 0;
constexpr int transfer_tag = 1;

RankGroup::State world;
const RankGroup::State *current = &world;
/// Kept apart so that a failing rank cannot be matched with another rank's ordinary call.
MPI_Comm failure_channel;

bool is_running() {
  int started = 0;
  int finished = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&finished);
  return started != 0 && finished == 0;
}

double reduced(double value, Operation operation) {
  reduce({&value, 1}, operation);
  return value;
}

constexpr std::size_t request_size = sizeof(MPI_Request); // NOLINT(bugprone-sizeof-expression): it may be a pointer

MPI_Request *new_request(Bytes &requests) {
  requests.resize(requests.size() + request_size);
  return reinterpret_cast<MPI_Request *>(&requests[requests.size() - request_size]);
}

void initialize() {
  if (!was_launched()) {
    // A lone process needs neither Open MPI's daemon nor its search for networks.
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
  }
  // Lone processes would share one folder, and one that ends removes it under one that starts.
  constexpr const char *folder_variable = "OMPI_MCA_orte_top_session_dir";
  const bool has_own_folder = !was_launched() && std::getenv(folder_variable) == nullptr;
  if (const char *scratch = std::getenv("TMPDIR"); has_own_folder) {
    const std::string parent = scratch != nullptr && *scratch != 0 ? scratch : "/tmp";
    setenv(folder_variable, (parent + "/shoal-mpi-" + std::to_string(getpid())).c_str(), 1);
  }
  // Shared file pointers are not used, and this kind of Open MPI's overruns a buffer when a file has a long path.
  setenv("OMPI_MCA_sharedfp", "^lockedfile", 0);
  MPI_Init(nullptr, nullptr);
  if (has_own_folder) unsetenv(folder_variable);
  std::atexit([] { MPI_Finalize(); });
}

} // namespace

bool was_launched() {
  for (const char *name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "PMIX_RANK"})
    if (std::getenv(name) != nullptr) return true;
  return false;
}

void start() {
  // Within a group, the other ranks of the program take no part.
  if (current->communicator != MPI_COMM_NULL) return;
  if (!is_running()) initialize();
  world = RankGroup::State(MPI_COMM_WORLD);
  MPI_Comm_dup(MPI_COMM_WORLD, &failure_channel);
}

RankGroup::RankGroup(std::optional<int> handle) {
  if (handle && (!is_running() || MPI_Comm_f2c(*handle) == MPI_COMM_NULL))
    throw RunError("the communicator is null, or MPI is not running. Call MPI_Init first, and give a communicator that "
                   "holds this rank.");
  if (handle) state = std::make_unique<State>(MPI_Comm_f2c(*handle));
  else if (is_running() || was_launched()) start();
}

RankGroup::~RankGroup() {
  if (state && is_running()) MPI_Comm_free(&state->communicator);
}

RankGroup::Scope::Scope(const RankGroup &group)
    : outer(std::exchange(current, group.state ? group.state.get() : &world)) {}
RankGroup::Scope::~Scope() { current = outer; }

MPI_Comm communicator() { return current->communicator; }
int rank() { return current->rank; }
int size() { return current->size; }

void reduce(std::span<double> values, Operation operation) {
  if (size() == 1) return;
  MPI_Op op = operation == Operation::sum ? MPI_SUM : operation == Operation::min ? MPI_MIN : MPI_MAX;
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, op, communicator());
}

double sum(double value) { return reduced(value, Operation::sum); }
double min(double value) { return reduced(value, Operation::min); }
double max(double value) { return reduced(value, Operation::max); }

double sum_before(double value) {
  double before = 0;
  if (size() > 1) MPI_Exscan(&value, &before, 1, MPI_DOUBLE, MPI_SUM, communicator());
  return is_root() ? 0 : before;
}

void barrier() {
  if (size() > 1) MPI_Barrier(communicator());
}

bool all_ranks_failed() {
  if (size() == 1) return true;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(failure_channel, &request);
  constexpr double longest_wait = 3; // s
  int done = 0;
  for (const Stopwatch waited; done == 0 && waited.seconds() < longest_wait; std::this_thread::yield())
    MPI_Test(&request, &done, MPI_STATUS_IGNORE);
  return done != 0;
}

void abort(int status) {
  MPI_Abort(MPI_COMM_WORLD, status);
  std::_Exit(status);
}

std::vector<Bytes> all_to_all_bytes(const std::vector<std::span<const std::byte>> &outgoing) {
  if (size() == 1) return {Bytes(outgoing[0].begin(), outgoing[0].end())};
  std::vector<int> sent(size());
  std::vector<int> received(size());
  for (int r = 0; r < size(); ++r) sent[r] = static_cast<int>(outgoing[r].size());
  MPI_Alltoall(sent.data(), 1, MPI_INT, received.data(), 1, MPI_INT, communicator());
  std::vector<Bytes> incoming(size());
  std::vector<MPI_Request> requests;
  for (int r = 0; r < size(); ++r) {
    incoming[r].resize(received[r]);
    if (received[r] > 0)
      MPI_Irecv(incoming[r].data(), received[r], MPI_BYTE, r, all_to_all_tag, communicator(), &requests.emplace_back());
    if (sent[r] > 0)
      MPI_Isend(outgoing[r].data(), sent[r], MPI_BYTE, r, all_to_all_tag, communicator(), &requests.emplace_back());
  }
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  return incoming;
}

void Transfer::send(const Message &message) {
  MPI_Isend(message.values.data(), static_cast<int>(message.values.size()), MPI_DOUBLE, message.rank, transfer_tag,
            communicator(), new_request(requests));
}

void Transfer::receive(const Message &message) {
  MPI_Irecv(message.values.data(), static_cast<int>(message.values.size()), MPI_DOUBLE, message.rank, transfer_tag,
            communicator(), new_request(requests));
}

void Transfer::wait() {
  if (requests.empty()) return;
  MPI_Waitall(static_cast<int>(requests.size() / request_size), reinterpret_cast<MPI_Request *>(requests.data()),
              MPI_STATUSES_IGNORE);
  requests.clear();
}

} // namespace shoal::mpi
