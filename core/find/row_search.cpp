#include "core/find/row_search.hpp"

#include <algorithm>
#include <cstring>

#include "core/aggregate/keys.hpp"
#include "core/base/bytes.hpp"
#include "core/find/find.hpp"
#include "core/search/top_k.hpp"

namespace timewarp::find {
namespace {

struct Recording {
  explicit Recording(const RowBuffer& buffer)
      : times(buffer.row_count(), buffer.workspace()),
        values(buffer.row_count() * buffer.coordinates(), buffer.workspace()),
        series{values.data(), buffer.row_count(), buffer.coordinates()} {
    const Buffer<RowBuffer::Row> rows = buffer.sorted();
    for (int64_t k = 0; k < rows.size(); ++k) {
      times[k] = integer_of_key(rows[k].key());
      std::copy_n(rows[k].points(1).values, series.coordinates, &values[k * series.coordinates]);
      buffer.workspace().check_interrupts(4 + series.coordinates);
    }
  }

  Buffer<int64_t> times;
  Buffer<float> values;
  Series series;
};

}  // namespace

std::pmr::string search_settings(const Query& query, const SearchOptions& options,
                                 Workspace& workspace) {
  const Wanted checked(options.k, options.max_distance);
  if (options.any_length != 0) {
    require_spans_can_be_found(query.comparison, "option \"any_length\"");
  } else {
    require_windows_can_be_found(query.comparison, options.normalise != 0);
  }
  std::pmr::string settings(sizeof(options) + encoded_size(query), '\0', &workspace);
  std::memcpy(settings.data(), &options, sizeof(options));
  encode(query, &settings[sizeof(options)], workspace);
  return settings;
}

// No match crosses a gap over max_gap, so each part between such gaps is searched by itself.
std::pmr::vector<TimedMatch> search_readings(const RowBuffer& buffer) {
  Workspace& workspace = buffer.workspace();
  ByteReader settings(buffer.settings(), "aggregate state");
  SearchOptions options;
  std::memcpy(&options, settings.get_bytes(sizeof(options)).data(), sizeof(options));
  const OwnedQuery query = decode_query(settings.get_bytes(settings.remaining()), workspace);
  const Recording recording(buffer);
  const Buffer<int64_t>& times = recording.times;
  require_comparable(recording.series, "value", query.series, "query", query.comparison);

  Wanted wanted(options.k, options.max_distance);
  TopK<TimedMatch> best(options.k, workspace);
  for (int64_t first = 0, end = 1; first < times.size(); ++end) {
    workspace.check_interrupts(1);
    if (end < times.size() &&
        static_cast<uint64_t>(times[end]) - static_cast<uint64_t>(times[end - 1]) <=
            options.max_gap)
      continue;
    const Series part = recording.series.slice(first, end - first);
    const Matches matches =
        options.any_length != 0
            ? find_spans(part, query.series, query.comparison, wanted, workspace)
            : find_windows(part, query.series, query.comparison, options.normalise != 0, wanted,
                           workspace);
    for (const Match& match : matches.in_order()) {
      best.offer({match.distance, times[first + match.first], times[first + match.last]});
      workspace.check_interrupts(32);
    }
    if (best.full()) wanted.max_distance = best.worst().distance;
    first = end;
  }
  std::sort_heap(best.heap().begin(), best.heap().end(),
                 [&](const TimedMatch& left, const TimedMatch& right) {
                   workspace.check_interrupts(2);
                   return left < right;
                 });
  return std::move(best.heap());
}

}  // namespace timewarp::find
