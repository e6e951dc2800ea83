#include "core/profile/profile.hpp"

#include <cinttypes>

#include "core/find/find.hpp"

namespace timewarp::profile {

void validate(const Options& options, const Comparison& comparison) {
  if (options.length < 2) {
    throw Error(ErrorKind::kInvalidParameter, "length must be 2 or more, not %" PRId64,
                options.length)
        .with_hint("It is the number of points in a window, such as those of a day or a beat.");
  }
  if (options.min_deviation != 0 && options.normalise == 0) {
    throw Error(ErrorKind::kNotSupported, "option \"min_deviation\" applies only with znorm")
        .with_hint("Without znorm, noise on a flat line stays small. Leave the option out.");
  }
  find::require_windows_can_be_found(comparison, options.normalise != 0);
}

void require_count(int64_t k) { const find::Wanted checked(k, kInfinity); }

void require_first_rank(const Options& options) {
  if (options.rank == 1) return;
  throw Error(ErrorKind::kNotSupported, "option \"rank\" does not apply to motifs")
      .with_hint("For more pairs, raise k.");
}

bool has_windows(const Problem& problem) {
  validate(problem.options, problem.comparison);
  require_suitable(problem.comparison, problem.series, "series");
  return problem.series.length >= problem.options.length;
}

}  // namespace timewarp::profile
