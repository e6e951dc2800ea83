#include "test/core/faults.hpp"

#include <gtest/gtest.h>

#include <memory_resource>
#include <new>

#include "core/base/error.hpp"

namespace timewarp::test {
namespace {

constexpr int64_t kNever = -1;

struct Cancelled {};

struct Fault {
  int64_t allocation = kNever;
  int64_t check = kNever;
  size_t memory_limit = Workspace::kNoLimit;
};

// The memory and the host of one run.
class Trial final : public std::pmr::memory_resource, public Host {
 public:
  Trial(Fault fault, int64_t poll_interval) : fault_(fault), poll_interval_(poll_interval) {}
  ~Trial() override { EXPECT_EQ(live_bytes_, 0) << "bytes leaked"; }

  std::vector<double> run(const Work& work) {
    Workspace workspace(this, fault_.memory_limit, this, poll_interval_);
    std::vector<double> result = work(workspace);
    peak_bytes = workspace.peak_bytes();
    return result;
  }

  int64_t allocations = 0;
  int64_t checks = 0;
  size_t peak_bytes = 0;

 private:
  void poll() override {
    if (checks++ == fault_.check) throw Cancelled{};
  }
  void* do_allocate(size_t bytes, size_t alignment) override {
    if (allocations++ == fault_.allocation) throw std::bad_alloc();
    live_bytes_ += bytes;
    return std::pmr::new_delete_resource()->allocate(bytes, alignment);
  }
  void do_deallocate(void* pointer, size_t bytes, size_t alignment) override {
    live_bytes_ -= bytes;
    std::pmr::new_delete_resource()->deallocate(pointer, bytes, alignment);
  }
  [[nodiscard]] bool do_is_equal(const memory_resource& other) const noexcept override {
    return this == &other;
  }

  Fault fault_;
  int64_t poll_interval_;
  size_t live_bytes_ = 0;
};

}  // namespace

void expect_clean_faults(const Work& work, int64_t poll_interval) {
  Trial whole({}, poll_interval);
  const std::vector<double> expected = whole.run(work);
  ASSERT_GT(whole.checks, 0) << "the work never looks for a cancel";

  for (int64_t at = 0; at < whole.allocations; ++at) {
    ASSERT_THROW(Trial({.allocation = at}, poll_interval).run(work), std::bad_alloc)
        << "allocation " << at;
  }
  for (int64_t at = 0; at < whole.checks; ++at) {
    ASSERT_THROW(Trial({.check = at}, poll_interval).run(work), Cancelled) << "check " << at;
  }
  ASSERT_EQ(Trial({.memory_limit = whole.peak_bytes}, poll_interval).run(work), expected);
  for (size_t limit = whole.peak_bytes * 3 / 4; limit > 0; limit = limit * 3 / 4) {
    try {
      ASSERT_EQ(Trial({.memory_limit = limit}, poll_interval).run(work), expected)
          << "limit " << limit;
    } catch (const Error& error) {
      ASSERT_EQ(error.kind(), ErrorKind::kMemoryLimit) << error.what();
    }
  }
}

}  // namespace timewarp::test
