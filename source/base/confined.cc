#include "base/confined.h"

#include <fcntl.h>
#include <sched.h>
#include <seccomp.h>

#include <cerrno>
#include <condition_variable>
#include <csignal>
#include <future>
#include <mutex>
#include <thread>

namespace shoal {
namespace {

thread_local bool is_confined = false;

/// The filter holds for this thread, and for any that it starts.
void give_up_rights() {
  const std::unique_ptr<void, decltype(&seccomp_release)> filter(seccomp_init(SCMP_ACT_ALLOW), seccomp_release);
  const auto deny = [&](const char *call, std::initializer_list<scmp_arg_cmp> conditions = {}, int error = EACCES) {
    seccomp_rule_add_array(filter.get(), SCMP_ACT_ERRNO(error), seccomp_syscall_resolve_name(call), conditions.size(),
                           conditions.begin());
  };
  for (const char *call : {"execve",   "execveat",  "fork",      "vfork",   "socket",  "creat",  "truncate", "rename",
                           "renameat", "renameat2", "mkdir",     "mkdirat", "rmdir",   "unlink", "unlinkat", "link",
                           "linkat",   "symlink",   "symlinkat", "mknod",   "mknodat", "chmod",  "fchmodat"})
    deny(call);
  for (const scmp_datum_t flag : {O_WRONLY, O_RDWR, O_CREAT, O_TRUNC}) {
    deny("open", {{1, SCMP_CMP_MASKED_EQ, flag, flag}});
    deny("openat", {{2, SCMP_CMP_MASKED_EQ, flag, flag}});
  }
  deny("clone", {{0, SCMP_CMP_MASKED_EQ, CLONE_THREAD, 0}});
  // A filter cannot see the flags of these, and the C library then falls back on the older calls.
  for (const char *call : {"clone3", "openat2"}) deny(call, {}, ENOSYS);
  // A kernel without filters leaves the readers' own refusals.
  seccomp_load(filter.get());
}

class Worker {
public:
  Worker() {
    std::thread([this] {
      sigset_t all{};
      sigfillset(&all);
      pthread_sigmask(SIG_BLOCK, &all, nullptr);
      give_up_rights();
      is_confined = true;
      for (;;) {
        std::packaged_task<void()> own;
        {
          std::unique_lock lock(guard);
          has_work.wait(lock, [&] { return next.valid(); });
          own = std::move(next);
        }
        own();
      }
    }).detach();
  }

  void run(const std::function<void()> &work) {
    const std::scoped_lock one_at_a_time(turn);
    std::future<void> done;
    {
      const std::scoped_lock lock(guard);
      next = std::packaged_task<void()>(std::cref(work));
      done = next.get_future();
    }
    has_work.notify_one();
    done.get();
  }

private:
  std::mutex turn, guard;
  std::condition_variable has_work;
  std::packaged_task<void()> next;
};

} // namespace

void confined(const std::function<void()> &work) {
  if (is_confined) return work();
  // It is never destroyed, so that datasets may still be closed while the program ends.
  static auto *const worker = new Worker;
  worker->run(work);
}

} // namespace shoal
