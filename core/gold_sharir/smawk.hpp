#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

// SMAWK, as in Section 4, "A Further Improvement": the first minimum of each column of a Monge
// matrix, from a number of entries linear in its sides. The matrix has at most 64 rows, and offers:
//
//   Value, kMostColumns, rows(), columns()
//   first_row(column), last_row(column)  the rows that have an entry; neither ever decreases
//   entry(row, column)
//
// A missing entry is never given a value. It loses to every entry, and to every missing one that is
// nearer to the entries, which keeps the matrix totally monotone where an infinity would not.
namespace timewarp::gold_sharir {

template <class Value>
struct Minimum {
  Value value;
  int row;
};

namespace smawk_steps {

// One bit a row.
using RowSet = uint64_t;

constexpr RowSet rows_between(int first, int last) {
  return (RowSet{2} << last) - (RowSet{1} << first);
}

// REDUCE: keeps at most one of the rows for each of the columns stride - 1, 2 * stride - 1, ...,
// and loses none of their minima. The k-th row on the stack holds no minimum of the first k - 1 of
// those columns.
template <class Matrix>
RowSet reduce(Matrix& matrix, RowSet rows, int stride) {
  using Value = typename Matrix::Value;
  struct Held {
    Value value;
    int row;
    bool evaluated;
  };
  std::array<Held, Matrix::kMostColumns / 2 + 1> stack;
  int height = 0;
  for (; rows != 0; rows &= rows - 1) {
    Held next{0, std::countr_zero(rows), false};
    for (; height > 0; --height) {
      Held& top = stack[height - 1];
      const int column = height * stride - 1;
      if (next.row > matrix.last_row(column)) break;
      if (top.row < matrix.first_row(column)) {
        next.evaluated = false;
        continue;
      }
      if (!top.evaluated) top = {matrix.entry(top.row, column), top.row, true};
      const Value value = matrix.entry(next.row, column);
      if (top.value <= value) break;
      next = {value, next.row, true};
    }
    if ((height + 1) * stride <= matrix.columns()) stack[height++] = next;
  }
  RowSet kept = 0;
  while (height > 0) kept |= RowSet{1} << stack[--height].row;
  return kept;
}

template <class Matrix>
Minimum<typename Matrix::Value> least_of(Matrix& matrix, RowSet rows, int column) {
  int least_row = std::countr_zero(rows);
  typename Matrix::Value least = matrix.entry(least_row, column);
  while ((rows &= rows - 1) != 0) {
    const int row = std::countr_zero(rows);
    const typename Matrix::Value value = matrix.entry(row, column);
    int better = -static_cast<int>(value < least);
    // Keeps the compiler from making a branch of it, which could not be predicted.
    asm("" : "+r"(better));
    least_row ^= (row ^ least_row) & better;
    least = std::min(least, value);
  }
  return {least, least_row};
}

// INTERPOLATE: the minimum of a column lies between those of its neighbours a stride away.
template <class Matrix>
void interpolate(Matrix& matrix, RowSet rows, int column, int stride,
                 Minimum<typename Matrix::Value>* minima) {
  int first = matrix.first_row(column);
  int last = matrix.last_row(column);
  if (column >= stride) first = std::max(first, minima[column - stride].row);
  if (column + stride < matrix.columns()) last = std::min(last, minima[column + stride].row);
  minima[column] = least_of(matrix, rows & rows_between(first, last), column);
}

// The recursion, as a loop. Level k has every 2^k-th column.
template <class Matrix>
void solve(Matrix& matrix, Minimum<typename Matrix::Value>* minima) {
  const int columns = matrix.columns();
  std::array<RowSet, std::bit_width(unsigned{Matrix::kMostColumns})> rows{
      rows_between(0, matrix.rows() - 1)};
  int level = 0;
  while (columns >> (level + 1) > 0) {
    ++level;
    // For a single column, REDUCE would be the very scan that follows it.
    rows[level] =
        columns >> level > 1 ? reduce(matrix, rows[level - 1], 1 << level) : rows[level - 1];
  }
  for (; level >= 0; --level) {
    const int stride = 1 << level;
    for (int column = stride - 1; column < columns; column += 2 * stride) {
      interpolate(matrix, rows[level], column, stride, minima);
    }
  }
}

// What solve() does at g = 3, as one jump on the middle column's row into straight-line code.
template <class Matrix>
void solve_five_by_three(Matrix& matrix, Minimum<typename Matrix::Value>* minima) {
  constexpr RowSet kAll = rows_between(0, 4);
  interpolate(matrix, kAll, 1, 2, minima);
  const auto finish = [&](int middle_row) {
    minima[1].row = middle_row;
    interpolate(matrix, kAll, 0, 1, minima);
    interpolate(matrix, kAll, 2, 1, minima);
  };
  switch (minima[1].row) {
    case 0:
      return finish(0);
    case 1:
      return finish(1);
    case 2:
      return finish(2);
    case 3:
      return finish(3);
    default:
      return finish(4);
  }
}

}  // namespace smawk_steps

template <class Matrix>
void smawk(Matrix& matrix, Minimum<typename Matrix::Value>* minima) {
  if constexpr (Matrix::kMostColumns == 3) {
    if (matrix.columns() == 3 && matrix.rows() == 5) {
      return smawk_steps::solve_five_by_three(matrix, minima);
    }
  }
  smawk_steps::solve(matrix, minima);
}

}  // namespace timewarp::gold_sharir
