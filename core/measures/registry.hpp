#pragma once

#include "core/measures/dtw.hpp"
#include "core/measures/edr.hpp"
#include "core/measures/erp.hpp"
#include "core/measures/frechet.hpp"
#include "core/measures/ged.hpp"
#include "core/measures/lcss.hpp"
#include "core/measures/msm.hpp"
#include "core/measures/twe.hpp"

// Every measure's SQL name and class. The order is part of a stored format: add at the end.
// clang-format off
#define TIMEWARP_MEASURES(ENTRY) \
  ENTRY(dtw, Dtw) \
  ENTRY(ged, Ged) \
  ENTRY(frechet, Frechet) \
  ENTRY(erp, Erp) \
  ENTRY(edr, Edr) \
  ENTRY(lcss, Lcss) \
  ENTRY(msm, Msm) \
  ENTRY(twe, Twe)

// clang-format on

namespace timewarp {

// Returns `use(M())` for the measure's class M.
template <class Use>
[[gnu::always_inline]] inline auto with_measure(const Measure& measure, Use use) {
#define TIMEWARP_USE_MEASURE(name, Class) \
  if (&measure.type() == &Class::kType) return use(Class());
  TIMEWARP_MEASURES(TIMEWARP_USE_MEASURE)
  __builtin_unreachable();
}

// Returns `use(R())` for the rule R that suits the measure's parameters.
template <class Use>
auto with_rule(const Measure& measure, Use use) {
  return with_measure(measure, [&]<class M>(M) { return M::with_rule(measure.parameters, use); });
}

}  // namespace timewarp
