// Fails each allocation in turn, and cancels at each poll in turn, in the aggregates and the plots.

#include <gtest/gtest.h>

#include <functional>

#include "core/aggregate/keys.hpp"
#include "core/aggregate/readings.hpp"
#include "core/barycenter/barycenter.hpp"
#include "core/methods.hpp"
#include "core/plot/plot.hpp"
#include "test/core/inputs.hpp"

namespace timewarp::test {
namespace {

struct Fault {};

// Throws at the allocation or the poll whose number is `fatal`.
class Saboteur final : public std::pmr::memory_resource, public Host {
 public:
  explicit Saboteur(int64_t fatal) : fatal_(fatal) {}

  void poll() override {
    if (++events_ == fatal_) throw Fault{};
  }

 private:
  void* do_allocate(size_t bytes, size_t alignment) override {
    poll();
    return std::pmr::new_delete_resource()->allocate(bytes, alignment);
  }
  void do_deallocate(void* pointer, size_t bytes, size_t alignment) override {
    std::pmr::new_delete_resource()->deallocate(pointer, bytes, alignment);
  }
  [[nodiscard]] bool do_is_equal(const memory_resource& other) const noexcept override {
    return this == &other;
  }

  int64_t fatal_;
  int64_t events_ = 0;
};

// Returns the number of faults. Memory from anywhere but the workspace fails too.
int64_t run_with_each_fault(const std::function<void(Workspace&)>& work) {
  std::pmr::memory_resource* usual =
      std::pmr::set_default_resource(std::pmr::null_memory_resource());
  int64_t faults = 0;
  for (bool finished = false; !finished;) {
    Saboteur saboteur(faults + 1);
    Workspace workspace(&saboteur, Workspace::kNoLimit, &saboteur, /*poll_interval=*/1);
    try {
      work(workspace);
      finished = true;
    } catch (const Fault&) {
      ++faults;
    }
    EXPECT_EQ(workspace.used_bytes(), 0U) << "after fault " << faults;
  }
  std::pmr::set_default_resource(usual);
  return faults;
}

TEST(AggregateFaults, LeaveNothingInSeriesAgg) {
  const auto work = [](Workspace& workspace) {
    Bag part(workspace);
    for (int k = 0; k < 25; ++k) {
      const double value = k;
      const std::string position = "123456789012." + std::to_string(k * 7 % 10);
      add_reading(part, decimal_key(position, workspace), {&value, 1}, false);
    }
    std::string bytes(part.serialized_size(), '\0');
    part.serialize(bytes.data());
    Bag whole(workspace);
    whole.merge(part);
    whole.merge_serialized(bytes);
    std::vector<float> values(whole.point_count());
    write_readings(whole, values.data());
  };
  EXPECT_GT(run_with_each_fault(work), 500);
}

TEST(AggregateFaults, LeaveNothingInBarycenter) {
  // The last member is an outlier, so both kinds of update run.
  const std::vector<OwnedSeries> members{{{1, 5}}, {{2, 3}}, {{3, 4, 4}}, {{0}}, {{90, 90}}};
  const auto work = [&](Workspace& workspace) {
    Bag bag(workspace);
    for (const OwnedSeries& member : members) add_member(bag, member.view(), 1, false);
    barycenter(bag);
  };
  EXPECT_GT(run_with_each_fault(work), 300);
}

TEST(AggregateFaults, LeaveNothingInPlots) {
  Inputs inputs(1);
  for (const int64_t coordinates : {1, 2, 3}) {
    const Case input{inputs.series(8, coordinates, Shape::kWalk),
                     inputs.series(6, coordinates, Shape::kWalk),
                     {.ged = true, .rho = 0.5}};
    Workspace plenty;
    const Alignment alignment = align(input.grid(), plenty);
    const auto work = [&](Workspace& workspace) { plot::draw(input.grid(), alignment, workspace); };
    EXPECT_GT(run_with_each_fault(work), 100);
  }
}

}  // namespace
}  // namespace timewarp::test
