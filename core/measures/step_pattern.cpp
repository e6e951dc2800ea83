#include "core/measures/step_pattern.hpp"

#include "core/base/error.hpp"
#include "core/base/names.hpp"

namespace timewarp {
namespace {

struct PatternRow {
  const char* name;
  double diagonal_weight;
  size_t count;
  std::array<Stride, 5> strides;
};

constexpr auto kD = Move::kDiagonal;
constexpr auto kA = Move::kAlongA;
constexpr auto kB = Move::kAlongB;

constexpr std::array<PatternRow, 6> kPatterns{{
    {"symmetric1", 1, 3, {{{kD}, {kA}, {kB}}}},
    {"asymmetric", 1, 3, {{{kD}, {kA}, {Move::kOverB}}}},
    {"symmetricP05", 2, 5, {{{kD}, {kD, kA}, {kD, kB}, {kD, kA, kA}, {kD, kB, kB}}}},
    {"symmetricP1", 2, 3, {{{kD}, {kD, kA}, {kD, kB}}}},
    {"symmetricP2", 2, 3, {{{kD}, {kD, kD, kA}, {kD, kD, kB}}}},
    {"asymmetric", 1, 3, {{{kD}, {kB}, {Move::kOverA}}}},
}};

const PatternRow& row_of(StepPattern pattern) { return kPatterns.at(static_cast<size_t>(pattern)); }

}  // namespace

std::span<const Stride> strides_of(StepPattern pattern) {
  return std::span(row_of(pattern).strides).first(row_of(pattern).count);
}

const char* name(StepPattern pattern) { return row_of(pattern).name; }

double diagonal_weight_of(StepPattern pattern) { return row_of(pattern).diagonal_weight; }

NamedPattern parse_step_pattern(std::string_view text) {
  if (is_name("symmetric2", text)) return {StepPattern::kSymmetric1, 2};
  for (const PatternRow& row : kPatterns) {
    if (is_name(row.name, text))
      return {static_cast<StepPattern>(&row - kPatterns.data()), row.diagonal_weight};
  }
  throw Error(ErrorKind::kInvalidParameter, "unknown step pattern \"%.*s\"", quoted_length(text),
              text.data())
      .with_hint(
          "Accepted patterns are symmetric1, symmetric2, asymmetric, symmetricP05, symmetricP1 and "
          "symmetricP2.");
}

}  // namespace timewarp
