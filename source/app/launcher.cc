#include "app/launcher.h"
#include <shoal/base/errors.h>
#include <shoal/base/log.h>

#include <dlfcn.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <filesystem>
#include <fstream>

namespace shoal {
namespace {

/// Names the file in which a rank leaves its exit status.
constexpr const char *own_rank_variable = "SHOAL_OWN_RANK";
/// mpiexec passes this one on. On SIGINT or SIGTERM it would kill the ranks before their checkpoint is written.
constexpr int interrupt_signal = SIGUSR1;
/// More is a slip of the finger, which would fill the memory with processes.
constexpr int most_ranks_per_core = 16;
constexpr int cannot_start = 127;

bool is_our_failure(int status) { return status >= 2 && status <= 4; }

/// Open MPI 5 follows any status but 0 with a banner that cannot be turned off, and that would bury our own message.
void hand_status_to_launcher(int status, void * /*unused*/) {
  if (!is_our_failure(status)) return;
  const auto byte = static_cast<char>(status);
  if (write(open(std::getenv(own_rank_variable), O_WRONLY | O_CLOEXEC), &byte, 1) != 1) return;
  std::fflush(nullptr);
  _exit(0);
}

int usable_cores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores)
                                                         : static_cast<int>(sysconf(_SC_NPROCESSORS_ONLN));
}

/// As variables, which other kinds of MPI pass over where they would refuse a flag. The user's own settings win.
void set_up_open_mpi(bool shares_cores) {
  for (const char *name : {"OMPI_ALLOW_RUN_AS_ROOT", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM",
                           "OMPI_MCA_rmaps_base_oversubscribe", "OMPI_MCA_orte_execute_quiet"})
    setenv(name, "1", 0);
  setenv("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe", 0);
  // Two runs side by side would be bound to the same cores.
  for (const char *name : {"OMPI_MCA_hwloc_base_binding_policy", "PRTE_MCA_hwloc_default_binding_policy"})
    setenv(name, "none", 0);
  // The ranks share this machine, and a search for networks may print complaints about its interfaces.
  setenv("OMPI_MCA_pml", "ob1", 0);
  setenv("OMPI_MCA_btl", "self,vader", 0);
  if (shares_cores) setenv("OMPI_MCA_mpi_yield_when_idle", "1", 0);
}

/// The arguments are the process's own, since a plugin's main() may have kept some for itself.
std::vector<std::string> command_for(int ranks) {
  std::vector<std::string> words{access(SHOAL_MPIEXEC, X_OK) == 0 ? SHOAL_MPIEXEC : "mpiexec", "-n",
                                 std::to_string(ranks), std::filesystem::read_symlink("/proc/self/exe")};
  std::ifstream arguments("/proc/self/cmdline");
  std::string word;
  std::getline(arguments, word, '\0');
  while (std::getline(arguments, word, '\0')) words.push_back(word);
  return words;
}

std::vector<char *> argument_vector(std::vector<std::string> &words) {
  std::vector<char *> arguments;
  for (std::string &word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);
  return arguments;
}

/// In a process group of its own, which the terminal's Ctrl-C does not reach. It ends if this process does.
pid_t start(std::vector<std::string> words, const sigset_t &blocked) {
  const std::vector<char *> arguments = argument_vector(words);
  const pid_t parent = getpid();
  const pid_t child = fork();
  if (child < 0) throw RunError(fmt::format("cannot start MPI: {}. Run without --ranks.", std::strerror(errno)));
  if (child > 0) return child;
  setpgid(0, 0);
  prctl(PR_SET_PDEATHSIG, SIGTERM);
  dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
  std::signal(SIGTTOU, SIG_IGN);
  sigprocmask(SIG_SETMASK, &blocked, nullptr);
  if (getppid() == parent) execvp(arguments[0], arguments.data());
  _exit(cannot_start);
}

struct Ending {
  /// As a shell gives it.
  int status = 0;
  /// The signal that asked for it, if any.
  int interrupt = 0;
};

Ending run_and_relay_signals(const std::vector<std::string> &command) {
  sigset_t relayed;
  sigset_t before;
  sigemptyset(&relayed);
  for (const int signal : {SIGINT, SIGTERM, SIGTSTP, SIGCHLD}) sigaddset(&relayed, signal);
  std::signal(SIGCHLD, SIG_DFL);
  sigprocmask(SIG_BLOCK, &relayed, &before);
  const pid_t child = start(command, before);
  Ending ending;
  int status = 0;
  // A library's thread may take a SIGCHLD, so the wait has a limit.
  for (const timespec patience{1, 0}; waitpid(child, &status, WNOHANG) == 0;) {
    const int signal = sigtimedwait(&relayed, nullptr, &patience);
    if (signal == SIGINT || signal == SIGTERM) {
      ending.interrupt = signal;
      kill(child, interrupt_signal);
    } else if (signal == SIGTSTP) {
      kill(child, SIGTSTP);
      raise(SIGSTOP);
      kill(child, SIGCONT);
    }
  }
  sigprocmask(SIG_SETMASK, &before, nullptr);
  ending.status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  return ending;
}

} // namespace

std::string start_tool(const std::string &name, std::vector<std::string> arguments) {
  Dl_info library{};
  dladdr(own_rank_variable, &library);
  const std::string tool = std::filesystem::path(library.dli_fname).parent_path() / ("shoal-" + name);
  arguments.insert(arguments.begin(), {tool, std::filesystem::read_symlink("/proc/self/exe")});
  execv(tool.c_str(), argument_vector(arguments).data());
  return fmt::format("cannot start {}: {}. Build or install shoal again.", tool, std::strerror(errno));
}

bool is_own_rank() { return std::getenv(own_rank_variable) != nullptr; }

void listen_to_launcher() {
  std::signal(interrupt_signal, [](int /*signal*/) { raise(SIGTERM); });
  // MPI starts after this, so it has finished by the time that this is called.
  on_exit(hand_status_to_launcher, nullptr);
}

int launch(int ranks) {
  const int cores = usable_cores();
  if (ranks > most_ranks_per_core * cores)
    throw InputError({}, fmt::format("--ranks {} is far more than the {} cores here. Use --ranks {}, or for several "
                                     "machines, mpirun.",
                                     ranks, cores, cores));
  if (ranks > cores)
    log::warn(fmt::format("{} ranks share {} cores, so --ranks {} would be quicker.", ranks, cores, cores));
  set_up_open_mpi(ranks > cores);
  const int status_file = memfd_create("status", MFD_CLOEXEC);
  setenv(own_rank_variable, fmt::format("/proc/{}/fd/{}", getpid(), status_file).c_str(), 1);
  const std::vector<std::string> command = command_for(ranks);
  const auto [status, interrupt] = run_and_relay_signals(command);
  char handed = 0;
  const bool was_handed = read(status_file, &handed, 1) == 1;
  close(status_file);
  if (was_handed) return handed;
  if (status == 0 || is_our_failure(status)) return status;
  // Outside a time loop an interrupt ends the ranks at once, as it does a lone process.
  if (interrupt != 0) {
    raise(interrupt);
    return 128 + interrupt;
  }
  if (status == cannot_start)
    throw RunError("cannot start " + command[0] + ". Install MPI (on Debian, openmpi-bin), or run without --ranks.");
  if (status > 128 && status < 128 + NSIG)
    throw RunError(fmt::format("a rank was ended by signal {} ({}). If memory ran out, use fewer cells.", status - 128,
                               strsignal(status - 128)));
  throw RunError(fmt::format("{} ended with status {}. Start the case with mpirun to see why, or run without --ranks.",
                             command[0], status));
}

} // namespace shoal
