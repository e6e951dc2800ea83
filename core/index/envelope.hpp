#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>

#include "core/base/buffer.hpp"
#include "core/index/copy.hpp"
#include "core/measures/grid.hpp"

namespace timewarp::index {

// The range of one coordinate of the query over the columns that each row may pair with, one row
// after another. Its memory follows the query, so a row may be of any length.
class SlidingEnvelope {
 public:
  SlidingEnvelope(const Series& query, int64_t coordinate, Diagonals band, Workspace& workspace)
      : query_(query),
        coordinate_(coordinate),
        band_(band),
        low_(query.length, workspace),
        high_(query.length, workspace),
        workspace_(workspace) {}

  Interval next() {
    for (const int64_t last = std::min(row_ + band_.highest, query_.length - 1); column_ <= last;
         ++column_) {
      low_.add(column_, query_.point(column_)[coordinate_]);
      high_.add(column_, query_.point(column_)[coordinate_]);
      workspace_.spend(4);
    }
    workspace_.spend(2);
    const int64_t first = row_++ + band_.lowest;
    return {low_.best_from(first), high_.best_from(first)};
  }

 private:
  // The values that no later one beats, best first.
  template <class Beats>
  class Contenders {
   public:
    Contenders(int64_t capacity, Workspace& workspace) : items_(capacity, workspace) {}

    void add(int64_t column, float value) {
      while (end_ > begin_ && !Beats()(items_[end_ - 1].value, value)) --end_;
      items_[end_++] = {static_cast<int32_t>(column), value};
    }
    float best_from(int64_t column) {
      while (items_[begin_].column < column) ++begin_;
      return items_[begin_].value;
    }

   private:
    struct Item {
      int32_t column;
      float value;
    };

    Buffer<Item> items_;
    int64_t begin_ = 0;
    int64_t end_ = 0;
  };

  Series query_;
  int64_t coordinate_;
  Diagonals band_;
  Contenders<std::less<>> low_;
  Contenders<std::greater<>> high_;
  Workspace& workspace_;
  int64_t row_ = 0;
  int64_t column_ = 0;
};

}  // namespace timewarp::index
