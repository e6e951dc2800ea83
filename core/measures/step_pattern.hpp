#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

#include "core/measures/measure.hpp"

namespace timewarp {

// The slope constraints of Sakoe and Chiba (1978), named as in Giorgino's dtw package. The order is
// part of a stored format. symmetric2 is symmetric1 with a diagonal weight of 2. The last entry is
// `asymmetric` with the series swapped, and is never stored.
enum class StepPattern : uint8_t {
  kSymmetric1,
  kAsymmetric,
  kSymmetricP05,
  kSymmetricP1,
  kSymmetricP2,
  kAsymmetricTransposed,
};

// One way into a cell: a few moves, each of which pairs the points that it lands on.
class Stride {
 public:
  constexpr Stride() = default;
  constexpr Stride(std::initializer_list<Move> moves) {
    for (const Move move : moves) {
      moves_.at(count_++) = move;
      rows += rows_of(move);
      columns += columns_of(move);
    }
  }

  [[nodiscard]] constexpr std::span<const Move> moves() const { return {moves_.data(), count_}; }

  int rows = 0;
  int columns = 0;

 private:
  std::array<Move, 3> moves_{};
  size_t count_ = 0;
};

// The most rows, and the most anti-diagonals, that any stride spans.
inline constexpr int kMostStrideRows = 3;
inline constexpr int kMostStrideSteps = 5;

struct PatternRow {
  const char* name;
  double diagonal_weight;
  size_t count;
  std::array<Stride, 5> strides;
};

// The kernels unroll these when they are compiled.
inline constexpr std::array<PatternRow, 6> kPatterns = [] {
  constexpr auto kD = Move::kDiagonal;
  constexpr auto kA = Move::kAlongA;
  constexpr auto kB = Move::kAlongB;
  return std::array<PatternRow, 6>{{
      {"symmetric1", 1, 3, {{{kD}, {kA}, {kB}}}},
      {"asymmetric", 1, 3, {{{kD}, {kA}, {Move::kOverB}}}},
      {"symmetricP05", 2, 5, {{{kD}, {kD, kA}, {kD, kB}, {kD, kA, kA}, {kD, kB, kB}}}},
      {"symmetricP1", 2, 3, {{{kD}, {kD, kA}, {kD, kB}}}},
      {"symmetricP2", 2, 3, {{{kD}, {kD, kD, kA}, {kD, kD, kB}}}},
      {"asymmetric", 1, 3, {{{kD}, {kB}, {Move::kOverA}}}},
  }};
}();

constexpr const PatternRow& row_of(StepPattern pattern) {
  return kPatterns.at(static_cast<size_t>(pattern));
}

// In order of preference among equals.
constexpr std::span<const Stride> strides_of(StepPattern pattern) {
  return std::span(row_of(pattern).strides).first(row_of(pattern).count);
}
const char* name(StepPattern pattern);
double diagonal_weight_of(StepPattern pattern);

struct NamedPattern {
  StepPattern pattern;
  double diagonal_weight;
};
// Takes any letter case.
NamedPattern parse_step_pattern(std::string_view text);

}  // namespace timewarp
