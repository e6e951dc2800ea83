#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <numeric>
#include <span>
#include <utility>

#include "core/base/buffer.hpp"
#include "core/base/workspace.hpp"
#include "core/gold_sharir/real_ram.hpp"

namespace timewarp::gold_sharir {

// The SMAWK of smawk.hpp for a matrix of any size: a set of rows is a list instead of a bit mask.
// It takes the same matrices, and treats missing entries alike.
class LongSmawk {
 public:
  explicit LongSmawk(Workspace& workspace) : workspace_(workspace) {}

  // Writes the least entry of each column.
  template <class Matrix>
  [[gnu::flatten]] void solve(Matrix& given, typename Matrix::Value* minima) {
    // No store can alias a local copy, so its members stay in registers.
    Matrix matrix = std::move(given);
    const int columns = matrix.columns();
    int32_t* const best_rows = lists_.reserve(int64_t{2} * columns + matrix.rows(), workspace_);
    int32_t* next = best_rows + columns;
    // Level k has every 2^k-th column.
    std::array<Rows, 32> rows{Rows(next, matrix.rows())};
    in_pieces(matrix.rows(), workspace_, [&](int64_t first, int64_t count) {
      std::iota(next + first, next + first + count, static_cast<int32_t>(first));
    });
    int level = 0;
    for (; columns >> (level + 1) > 0; ++level) {
      next += rows[level].size();
      rows[level + 1] = reduce(matrix, rows[level], 2 << level, next, minima);
    }
    for (; level >= 0; --level) interpolate(matrix, rows[level], 1 << level, best_rows, minima);
    given = std::move(matrix);
  }

 private:
  using Rows = std::span<const int32_t>;

  // Keeps at most one row for each of the columns stride - 1, 2 * stride - 1, ... `held[h]` caches
  // the entry of row stack[h] in column (h + 1) * stride - 1, if that entry exists.
  template <class Matrix, class Value>
  Rows reduce(Matrix& matrix, Rows rows, int stride, int32_t* stack, Value* held) {
    int height = 0;
    for (const int32_t row : rows) {
      workspace_.check_interrupts(2 * kWorkPerSum<Value>);
      bool is_held = false;
      for (; height > 0; --height) {
        const int column = height * stride - 1;
        if (row > matrix.last_row(column)) break;
        if (stack[height - 1] < matrix.first_row(column)) {
          is_held = false;
          continue;
        }
        const Value value = matrix.entry(row, column);
        if (held[height - 1] <= value) break;
        held[height - 1] = value;
        is_held = true;
        workspace_.check_interrupts(kWorkPerSum<Value>);
      }
      const int column = (height + 1) * stride - 1;
      if (column >= matrix.columns()) continue;
      if (!is_held && matrix.first_row(column) <= row && row <= matrix.last_row(column)) {
        held[height] = matrix.entry(row, column);
      }
      stack[height++] = row;
    }
    return {stack, static_cast<size_t>(height)};
  }

  // The minimum of a column lies between those of its neighbours a stride away.
  template <class Matrix, class Value>
  void interpolate(Matrix& matrix, Rows rows, int stride, int32_t* best_rows, Value* minima) {
    auto row = rows.begin();
    for (int column = stride - 1; column < matrix.columns(); column += 2 * stride) {
      int first = matrix.first_row(column);
      int last = matrix.last_row(column);
      if (column >= stride) first = std::max(first, best_rows[column - stride]);
      if (column + stride < matrix.columns()) last = std::min(last, best_rows[column + stride]);
      while (*row < first) ++row;
      int32_t best_row = *row;
      Value least = matrix.entry(best_row, column);
      while (row + 1 != rows.end() && row[1] <= last) {
        const Value value = matrix.entry(*++row, column);
        best_row = value < least ? *row : best_row;
        least = std::min(least, value);
        workspace_.check_interrupts(kWorkPerSum<Value>);
      }
      best_rows[column] = best_row;
      minima[column] = least;
      workspace_.check_interrupts(kWorkPerSum<Value>);
    }
  }

  Workspace& workspace_;
  Buffer<int32_t> lists_;
};

}  // namespace timewarp::gold_sharir
