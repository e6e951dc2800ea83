#include <algorithm>
#include <array>
#include <bit>
#include <cstdlib>

#include "core/base/buffer.hpp"
#include "core/base/rounding.hpp"
#include "extension/arguments/number_array.hpp"
#include "extension/arguments/series_array.hpp"
#include "extension/server/warning.hpp"

extern "C" {
#include <access/tupmacs.h>
#include <catalog/pg_type_d.h>
#include <utils/fmgrprotos.h>
}

namespace timewarp::pg {
namespace {

constexpr const char* kElement = "an element of the series";

int64_t stored_values(const ArrayType* array, int64_t count) {
  if (!ARR_HASNULL(array)) return count;
  const auto* bitmap = reinterpret_cast<const uint8_t*>(ARR_NULLBITMAP(array));
  int64_t stored = 0;
  for (int64_t k = 0; k < count; k += 8) {
    const unsigned wanted = (1U << std::min<int64_t>(count - k, 8)) - 1;
    stored += std::popcount(bitmap[k / 8] & wanted);
  }
  return stored;
}

// Writes `count` rounded values to `out`. Each call of `next()` returns the next value as a pair:
// in a type that is wider than real, and rounded to the nearest real. Returns whether rounding
// moved a value by more than 1% of the range of its coordinate.
template <class Next>
bool round_values(Next next, int64_t count, int64_t coordinates, float* out, Workspace& workspace) {
  using Wide = decltype(next().first);
  struct Coordinate {
    // The coordinate's first value. The range is measured on offsets from this value, because
    // converting a large bigint to float8 would lose its low digits.
    Wide first;
    RoundingLoss loss;
  };
  Coordinate univariate{};
  Buffer<Coordinate> several;
  if (coordinates > 1) several = Buffer<Coordinate>(coordinates, {}, workspace);
  const std::span<Coordinate> all = coordinates > 1 ? several.span() : std::span(&univariate, 1);
  const auto round = [&](int64_t k, Coordinate& coordinate) {
    const auto [exact, rounded] = next();
    if (k < coordinates) coordinate.first = exact;
    out[k] = rounded;
    coordinate.loss.include(static_cast<double>(exact - coordinate.first),
                            static_cast<double>(rounded - exact));
  };
  in_pieces(count, workspace, [&](int64_t first, int64_t piece) {
    for (int64_t k = first; coordinates == 1 && k < first + piece; ++k) round(k, univariate);
    for (int64_t k = first; coordinates > 1 && k < first + piece; ++k)
      round(k, several[k % coordinates]);
  });
  if (coordinates == 2) return is_blurred(std::array{all[0].loss, all[1].loss});
  return std::ranges::any_of(all, [](const Coordinate& each) { return each.loss.blurs_signal(); });
}

template <class T, class Wide>
auto integers_at(const char* data) {
  return [at = reinterpret_cast<const T*>(data)]() mutable {
    const T value = *at++;
    return std::pair(static_cast<Wide>(value), static_cast<float>(value));
  };
}

auto floats_at(const char* data) {
  return [at = reinterpret_cast<const double*>(data)]() mutable {
    const double value = *at++;
    return std::pair(value, nearest_real(value, kElement));
  };
}

// Parses each numeric from its decimal text, since converting through float8 would round twice.
auto numerics_at(const char* data, Workspace& workspace) {
  return [at = data, &workspace]() mutable {
    char* digits = call_server(
        [at] { return DatumGetCString(DirectFunctionCall1(numeric_out, PointerGetDatum(at))); });
    at += INTALIGN(VARSIZE_ANY(at));
    const std::pair both(std::strtold(digits, nullptr), std::strtof(digits, nullptr));
    if (std::isinf(both.second) && strchr(digits, 'I') == nullptr)
      refuse_too_large_for_real(kElement);
    workspace.check_interrupts(64 + static_cast<int64_t>(strlen(digits)));
    pfree(digits);
    return both;
  };
}

template <class T>
void widen_as(const char*& data, int64_t count, double* out) {
  std::copy_n(reinterpret_cast<const T*>(data), count, out);
  data += count * sizeof(T);
}

// Converts the next `count` elements to float8, and moves `data` past them.
void widen(Oid element, const char*& data, int64_t count, double* out) {
  if (element == INT2OID) widen_as<int16_t>(data, count, out);
  if (element == INT4OID) widen_as<int32_t>(data, count, out);
  if (element == INT8OID) widen_as<int64_t>(data, count, out);
  if (element == FLOAT4OID) widen_as<float>(data, count, out);
  for (int64_t k = 0; element == NUMERICOID && k < count;
       ++k, data += INTALIGN(VARSIZE_ANY(data))) {
    out[k] = call_server([data] {
      return DatumGetFloat8(DirectFunctionCall1(numeric_float8, PointerGetDatum(data)));
    });
  }
}

}  // namespace

void require_number_type(Oid element) {
  for (const Oid known : {INT2OID, INT4OID, INT8OID, FLOAT4OID, FLOAT8OID, NUMERICOID}) {
    if (element == known) return;
  }
  throw Error(ErrorKind::kNotSupported, "a series must be an array of numbers")
      .with_hint("Accepted types are real[], float8[], numeric[], bigint[], int[] and smallint[].");
}

RoundedArray round_quietly(Call& call, const ArrayType* array) {
  require_number_type(ARR_ELEMTYPE(array));
  const int64_t all =
      call_server([array] { return ArrayGetNItems(ARR_NDIM(array), ARR_DIMS(array)); });
  const int64_t count = stored_values(array, all);
  const size_t header = ARR_DATA_OFFSET(array);
  const size_t bytes = header + count * sizeof(float);
  auto* result = static_cast<ArrayType*>(call_server([bytes] { return palloc(bytes); }));
  memcpy(result, array, header);
  SET_VARSIZE(result, bytes);
  result->elemtype = FLOAT4OID;

  const bool has_points = ARR_NDIM(array) == 2 && ARR_DIMS(array)[1] <= kMaxCoordinates;
  const auto round = [&](auto next) {
    return round_values(next, count, has_points ? std::max(ARR_DIMS(array)[1], 1) : 1,
                        reinterpret_cast<float*>(ARR_DATA_PTR(result)), call.workspace());
  };
  const char* data = ARR_DATA_PTR(array);
  const Oid element = ARR_ELEMTYPE(array);
  bool blurs = false;
  if (element == INT2OID) blurs = round(integers_at<int16_t, double>(data));
  if (element == INT4OID) blurs = round(integers_at<int32_t, double>(data));
  if (element == INT8OID) blurs = round(integers_at<int64_t, long double>(data));
  if (element == FLOAT8OID) blurs = round(floats_at(data));
  if (element == NUMERICOID) blurs = round(numerics_at(data, call.workspace()));
  if (element == FLOAT4OID) memcpy(ARR_DATA_PTR(result), data, count * sizeof(float));
  return {result, blurs && count == all};
}

WideSeries read_wide_series(Call& call, const ArrayType* array, const char* argument) {
  const Oid element = ARR_ELEMTYPE(array);
  require_number_type(element);
  const Series shape = shape_of(array, element, argument);
  const char* data = ARR_DATA_PTR(array);
  const auto* values = reinterpret_cast<const double*>(data);
  if (element != FLOAT8OID) {
    auto* wide =
        static_cast<double*>(ContextResource(call.context())
                                 .allocate(shape.value_count() * sizeof(double), alignof(double)));
    in_pieces<256>(shape.value_count(), call.workspace(), [&](int64_t first, int64_t count) {
      widen(element, data, count, wide + first);
      if (element == NUMERICOID) call.workspace().check_interrupts(64 * count);
    });
    values = wide;
  }
  validate(values, shape, argument, call.workspace());
  return {values, shape};
}

ArrayType* round_to_real(Call& call, const ArrayType* array) {
  const RoundedArray rounded = round_quietly(call, array);
  if (rounded.is_blurred) warn(Warning::kRounding);
  return rounded.array;
}

}  // namespace timewarp::pg
