#pragma once

#include "core/profile/profile.hpp"
#include "extension/arguments/json.hpp"
#include "extension/arguments/options.hpp"

// The arguments that the profile, discords and motifs share, on arrays and on rows.
namespace timewarp::pg {

// The comparison's vectors live as long as the call.
struct ProfileRequest {
  profile::Options options;
  Comparison comparison;
};

// What a function has as arguments. The aggregates have the last two as options.
struct ProfileArguments {
  int32_t length;
  double radius;
  bool normalise = true;
  MetricKind metric = MetricKind::kSquaredEuclidean;
};

// `jsonb` is detoasted, or null for no options. `own` reads the options that differ between arrays
// and rows, and may change `arguments` as it does.
ProfileRequest read_profile_request(Call& call, const ProfileArguments& arguments,
                                    const varlena* jsonb, const OtherOptions& own);

}  // namespace timewarp::pg
