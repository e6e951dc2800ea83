#pragma once

#include <cstdint>

// The interface between ByteScreen and its kernels.
namespace timewarp {

// Each series is padded to a multiple of this, the widest vector.
inline constexpr int64_t kBytePadding = 64;

// How values become bytes: (value - low) * factor, rounded down and kept within 0 and 255.
struct ByteScale {
  float low = 0;
  float factor = 0;
};

// Series and their envelopes, each `stride` bytes after the one before.
struct ByteSeries {
  const uint8_t* values;
  const uint8_t* lower;
  const uint8_t* upper;
};

// One query against `count` rows.
struct ByteJob {
  ByteSeries query;
  ByteSeries rows;
  int64_t stride;
  int64_t count;
  bool squared;
  // Each difference is capped at this.
  uint8_t cap;
  // A row's reverse LB_Keogh is skipped if its forward sum is over this.
  int32_t most;
};

struct ByteKernels {
  // Adds `shift` to each byte, saturating at 0 and 255.
  void (*to_bytes)(const float* values, int64_t count, ByteScale scale, int shift, uint8_t* out);
  // For each row, the greater of LB_Keogh against the query's envelope and the reverse.
  void (*excess)(const ByteJob& job, int32_t* sums);
};

// For the instruction set in use.
const ByteKernels& byte_kernels();

}  // namespace timewarp
