#pragma once

// core/base: series views, errors, buffers, memory limits, cancellation and SIMD dispatch. It
// includes no other folder.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory_resource>

namespace timewarp {

// Whoever runs the core: the server, a test or a benchmark.
class Host {
 public:
  // Throws to cancel the call. If it returns, the work goes on.
  virtual void poll() {}
  // How far the named stage of a long call has come, from 0 to 1.
  virtual void report_progress(const char* /*stage*/, double /*fraction*/) {}

 protected:
  ~Host() = default;
};

// The resources of one call: an allocator with a memory limit, and polling for cancellation.
class Workspace final : public std::pmr::memory_resource {
 public:
  static constexpr size_t kNoLimit = std::numeric_limits<size_t>::max();
  // About a millisecond of scalar work.
  static constexpr int64_t kPollInterval = int64_t{1} << 18;

  explicit Workspace(std::pmr::memory_resource* upstream = std::pmr::new_delete_resource(),
                     size_t limit = kNoLimit, Host* host = nullptr,
                     int64_t poll_interval = kPollInterval)
      : upstream_(upstream), limit_(limit), host_(host), poll_interval_(poll_interval) {}
  Workspace(const Workspace&) = delete;
  Workspace& operator=(const Workspace&) = delete;

  // Call it in every loop whose length depends on the input. A unit of `work` is a few nanoseconds.
  void check_interrupts(int64_t work) {
    work_since_poll_ += work;
    if (work_since_poll_ >= poll_interval_) poll();
  }
  void report_progress(const char* stage, double fraction) {
    if (host_ != nullptr) host_->report_progress(stage, fraction);
  }

  [[nodiscard]] size_t available_bytes() const { return limit_ - used_; }
  // Whether an optional speed-up may allocate `bytes`: at most 1/`parts` of the available memory. A
  // few kilobytes are always allowed, since computing one distance instead would need as much.
  [[nodiscard]] bool can_spare(size_t bytes, size_t parts) const {
    return bytes <= 4096 || bytes <= available_bytes() / parts;
  }
  [[nodiscard]] size_t used_bytes() const { return used_; }
  [[nodiscard]] size_t peak_bytes() const { return peak_; }

 private:
  void poll();
  void* do_allocate(size_t bytes, size_t alignment) override;
  void do_deallocate(void* pointer, size_t bytes, size_t alignment) override;
  [[nodiscard]] bool do_is_equal(const memory_resource& other) const noexcept override {
    return this == &other;
  }

  std::pmr::memory_resource* upstream_;
  size_t limit_;
  Host* host_;
  int64_t poll_interval_;
  int64_t work_since_poll_ = 0;
  size_t used_ = 0;
  size_t peak_ = 0;
};

// Calls `body(first, count)` on consecutive pieces of [0, total), checking for interrupts between.
template <int64_t kPiece = 1 << 14, class Body>
[[gnu::always_inline]] inline void in_pieces(int64_t total, Workspace& workspace, Body body) {
  for (int64_t first = 0; first < total; first += kPiece) {
    const int64_t count = std::min(kPiece, total - first);
    body(first, count);
    workspace.check_interrupts(count);
  }
}

}  // namespace timewarp
