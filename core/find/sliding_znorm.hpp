#pragma once

#include <cstdint>

#include "core/bounds/lane_job.hpp"
#include "core/find/uniform_scaling.hpp"

namespace timewarp::find {

// A run of consecutive windows, with what it takes to normalise each of them roughly in float4:
//
//   (value - mean) * scale - shift
//
// `shift` corrects the rounding of the mean, so a large offset costs no precision. The running sums
// restart at each load, which bounds their error. Kernels may read a batch past the last window.
class SlidingZnorm {
 public:
  // Without `normalise`, values stay as they are. No window before `first` will be loaded.
  SlidingZnorm(const Series& series, int64_t first, UniformScaling scaling, bool normalise,
               Workspace& workspace);

  // The most that a roughly normalised value of a trusted window differs from znorm's.
  [[nodiscard]] double error() const;

  // Loads the windows from `first` on, as many as fit.
  void load(int64_t first);
  [[nodiscard]] int64_t first() const { return first_; }
  [[nodiscard]] int64_t count() const { return count_; }

  // One coordinate. Everything is indexed from the first loaded window.
  struct Plane {
    float* values;
    float* means;
    float* scales;
    float* shifts;
  };
  [[nodiscard]] Plane plane(int64_t coordinate) const {
    float* start = planes_.data() + coordinate * (4 * capacity_ + window_length_);
    return {start + 3 * capacity_, start, start + capacity_, start + 2 * capacity_};
  }

  // Where each window's LB_Keogh sum starts: 0, or minus infinity if error() is not proven, as the
  // window is constant, far flatter than its surroundings, or near the ends of float4's range.
  [[nodiscard]] const float* initial_sums() const { return initial_sums_.data(); }

  // Writes a roughly normalised window of a univariate series.
  void write_window(int64_t window, float* out) const;

 private:
  void describe_windows(const Plane& plane);

  Series series_;
  UniformScaling scaling_;
  int64_t window_length_;
  WindowSum window_sum_;
  bool normalise_;
  Workspace& workspace_;
  int64_t capacity_;
  int64_t first_ = 0;
  int64_t count_ = 0;
  mutable Buffer<float> planes_;
  Buffer<float> initial_sums_;
  // Running sums and then windows' sums, of the values and of their squares.
  Buffer<double> running_sums_;
  Buffer<double> window_sums_;
  // Those of `scaling_`, unless it is the identity.
  Buffer<int32_t> offsets_;
};

}  // namespace timewarp::find
