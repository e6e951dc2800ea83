#include "core/measures/step_pattern.hpp"

#include "core/base/error.hpp"
#include "core/base/names.hpp"

namespace timewarp {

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
