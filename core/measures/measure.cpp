#include "core/measures/measure.hpp"

#include <cmath>

#include "core/base/limits.hpp"
#include "core/measures/registry.hpp"

namespace timewarp {
namespace {

#define TIMEWARP_TYPE_OF(name, Class) &Class::kType,
constexpr std::array kMeasureTypes{TIMEWARP_MEASURES(TIMEWARP_TYPE_OF)};

void require_in_range(const Parameter& parameter, double value) {
  if (!parameter.is_argument()) require_option_magnitude(value, parameter.name);
  if (!std::isfinite(value)) {
    throw Error(ErrorKind::kInvalidParameter, "%s must be a finite number", parameter.name);
  }
  if (value >= 0 || parameter.may_be_negative) return;
  throw Error(ErrorKind::kInvalidParameter, "%s \"%s\" must be 0 or more, not %g",
              parameter.is_argument() ? "argument" : "option", parameter.name, value);
}

}  // namespace

Parameters Parameters::usual(const MeasureType& type) {
  Parameters parameters;
  std::ranges::transform(type.numbers, parameters.numbers.begin(), &Parameter::usual);
  return parameters;
}

std::span<const MeasureType* const> Measure::types() { return kMeasureTypes; }

Measure::Measure() : Measure(Dtw::kType, Parameters::usual(Dtw::kType)) {}

Measure::Measure(const MeasureType& type, const Parameters& parameters)
    : parameters(parameters),
      type_(&type),
      number_(static_cast<int>(std::ranges::find(kMeasureTypes, &type) - kMeasureTypes.begin())) {
  for (size_t k = 0; k < type.numbers.size(); ++k) {
    require_in_range(type.numbers[k], parameters.numbers.at(k));
  }
  for (const double value : parameters.vector) require_option_magnitude(value, type.vector_option);
  properties = with_measure(*this, [&]<class M>(M) { return M::properties(parameters); });
  gaps_vary_ = with_rule(*this, []<class R>(R) { return R::kReadsGaps; });
}

double Measure::gap(const float* point) const {
  return with_measure(*this, [&]<class M>(M) {
    if constexpr (M::kType.border == Border::kGaps) return M::gap(parameters, point);
    return kInfinity;
  });
}

}  // namespace timewarp
