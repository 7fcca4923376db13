#include <Rcpp.h>
#include <RcppThread.h>

#include <algorithm>
#include <atomic>
#include <thread>

#include "parallel/parallel.h"

namespace sirpars {
namespace {

const std::thread::id kMainThread = std::this_thread::get_id();

}  // namespace

void check_interrupt() {
  if (std::this_thread::get_id() == kMainThread) {
    Rcpp::checkUserInterrupt();
  } else {
    RcppThread::checkUserInterrupt();
  }
}

void parallel_for(std::size_t count, int threads,
                  const std::function<void(std::size_t)>& task) {
  std::atomic<std::size_t> next{0};
  const auto drain = [&] {
    for (std::size_t i = next++; i < count; i = next++) {
      if (i > 0) check_interrupt();
      task(i);
    }
  };
  const std::size_t workers =
      std::min(count, static_cast<std::size_t>(std::max(threads, 1)));
  if (workers <= 1) {
    drain();
    return;
  }
  try {
    RcppThread::ThreadPool pool(workers);
    for (std::size_t w = 0; w < workers; ++w) pool.push(drain);
    pool.join();
  } catch (const RcppThread::UserInterruptException&) {
    // R then sees an interrupt, as it does on one thread, and not an error.
    throw Rcpp::internal::InterruptedException();
  }
}

}  // namespace sirpars

// [[Rcpp::export(rng = false)]]
int cpp_core_count() {
  return static_cast<int>(std::max(1U, std::thread::hardware_concurrency()));
}
