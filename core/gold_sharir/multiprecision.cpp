#include <boost/multiprecision/cpp_int.hpp>

#include "core/gold_sharir/solve.hpp"

namespace timewarp::gold_sharir {

// With a fixed width and no allocator, a number lives wholly in the workspace or on the stack.
template <int kBits>
Alignment solve_in_multiprecision(const Problem& problem, Tally& tally, Workspace& workspace) {
  namespace mp = boost::multiprecision;
  using Backend = mp::cpp_int_backend<kBits, kBits, mp::signed_magnitude, mp::unchecked, void>;
  return solve<mp::number<Backend, mp::et_off>>(problem, tally, workspace);
}

template Alignment solve_in_multiprecision<kMiddlingBits>(const Problem&, Tally&, Workspace&);
template Alignment solve_in_multiprecision<kMostBits>(const Problem&, Tally&, Workspace&);

}  // namespace timewarp::gold_sharir
