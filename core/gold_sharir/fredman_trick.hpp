#pragma once

#include <cstdint>
#include <memory_resource>
#include <vector>

#include "core/base/buffer.hpp"
#include "core/base/workspace.hpp"
#include "core/gold_sharir/boxes.hpp"

// Once its signs are fixed, every cost in a box is (a sum over A_i) - (a sum over B_j). Fredman's
// trick, equation (3), moves each block's terms to one side of a comparison of two costs. It then
// reads alpha(A_i) <= beta(B_j), as in (5) and (6), and each side is computed once for many boxes.
namespace timewarp::gold_sharir {

// A whole multiple of one of a block's terms.
struct Part {
  int term;
  int multiple;
};

// A sum of parts.
class LinearForm {
 public:
  LinearForm(int64_t term_count, Workspace& workspace)
      : places_(term_count, kAbsent, workspace), parts_(&workspace) {}

  void clear() {
    for (const Part& part : parts_) places_[part.term] = kAbsent;
    parts_.clear();
  }

  void add(int term, int multiple) {
    int& place = places_[term];
    if (place == kAbsent) {
      parts_.push_back({term, multiple});
      place = static_cast<int>(size()) - 1;
    } else if ((parts_[place].multiple += multiple) == 0) {
      parts_[place] = parts_.back();
      places_[parts_.back().term] = place;
      parts_.pop_back();
      place = kAbsent;
    }
  }

  // The terms that have not cancelled.
  [[nodiscard]] int64_t size() const { return std::ssize(parts_); }

  template <class Int>
  [[nodiscard]] Int operator()(const Int* terms) const {
    Int total = 0;
    for (const Part& part : parts_) total += terms[part.term] * part.multiple;
    return total;
  }

 private:
  static constexpr int kAbsent = -1;

  // Where each term stands among the parts.
  Buffer<int> places_;
  std::pmr::vector<Part> parts_;
};

// alpha(A_i) <= beta(B_j).
struct Inequality {
  Inequality(int64_t term_count, Workspace& workspace)
      : alpha(term_count, workspace), beta(term_count, workspace) {}

  void clear() {
    alpha.clear();
    beta.clear();
  }
  [[nodiscard]] LinearForm& form(Side side) { return side == Side::kA ? alpha : beta; }
  // Whether it reads 0 <= 0.
  [[nodiscard]] bool is_trivial() const { return alpha.size() == 0 && beta.size() == 0; }

  LinearForm alpha;
  LinearForm beta;
};

}  // namespace timewarp::gold_sharir
