#pragma once

#include <cstddef>
#include <cstdint>

#include "core/base/buffer.hpp"
#include "core/base/series.hpp"
#include "core/measures/window.hpp"

namespace timewarp {

// For each row of a window, the box around the points of one series in that row's columns (Keogh
// and Ratanamahatana, 2005). Both sides are laid out like a series' values. No series may be empty.
class Envelope {
 public:
  // Memory comes from `home`, and the next call of `cover` reuses it.
  explicit Envelope(Workspace& home) : home_(home) {}

  static size_t bytes_needed(const Window& window, int64_t coordinates);

  void cover(const Series& series, const Window& window, Workspace& workspace);
  // Under Border::kFirstPair, the first points are always paired and so are the last. This makes
  // the boxes of the first and the last row the end points of `series`.
  void pin_ends(const Series& series, int64_t rows);
  // Under relaxed ends, the rows that a path may leave out get a box that holds everything.
  void open_ends(const Window& window, int64_t coordinates, Workspace& workspace);
  // For LB_Improved's second pass: the envelope of `series` after each point is clamped to its box
  // in `boxes`. With `keep_ends`, the end points are not clamped.
  void cover_projection(const Series& series, const Envelope& boxes, bool keep_ends,
                        const Window& window, Workspace& workspace);

  [[nodiscard]] const float* lower() const { return lower_; }
  [[nodiscard]] const float* upper() const { return upper_; }

 private:
  template <class Write>
  void build(const Series& series, const Window& window, Workspace& workspace, Write write);

  Workspace& home_;
  Buffer<float> storage_;
  float* lower_ = nullptr;
  float* upper_ = nullptr;
};

}  // namespace timewarp
