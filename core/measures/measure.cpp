#include "core/measures/measure.hpp"

#include <cmath>

#include "core/base/limits.hpp"
#include "core/measures/registry.hpp"

namespace timewarp {
namespace {

#define TIMEWARP_TYPE_OF(name, Class) &Class::kType,
constexpr std::array kMeasureTypes{TIMEWARP_MEASURES(TIMEWARP_TYPE_OF)};

template <class M>
concept HasGap = requires {
  &M::gap;
};
template <class M>
concept HasResult = requires {
  &M::result;
};
template <class M>
concept HasBounding = requires {
  &M::bounding;
};

void require_in_range(const Parameter& parameter, double value) {
  if (!parameter.is_argument()) require_option_magnitude(value, parameter.name);
  if (!std::isfinite(value)) {
    throw Error(ErrorKind::kInvalidParameter, "%s must be a finite number", parameter.name);
  }
  if (!parameter.is_unlimited && std::abs(value) > kMaxOptionMagnitude) {
    throw Error(ErrorKind::kOutOfRange,
                "argument \"%s\" is out of range, the limit is %g in magnitude", parameter.name,
                kMaxOptionMagnitude);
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
  reads_neighbours_ = with_rule(*this, []<class R>(R) { return R::kReadsNeighbours; });
  result_is_value_ = with_measure(*this, []<class M>(M) { return !HasResult<M>; });
}

double Measure::gap(const Point& point) const {
  return with_measure(*this, [&]<class M>(M) {
    if constexpr (HasGap<M>) return M::gap(parameters, point);
    return kInfinity;
  });
}

double Measure::result(double value, int64_t n, int64_t m) const {
  return with_measure(*this, [&]<class M>(M) {
    if constexpr (HasResult<M>) return M::result(value, n, m);
    return value;
  });
}

Measure Measure::bounding() const {
  return with_measure(*this, [&]<class M>(M) {
    if constexpr (HasBounding<M>) return M::bounding(parameters);
    return *this;
  });
}

}  // namespace timewarp
