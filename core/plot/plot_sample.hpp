#pragma once

#include <cstdint>
#include <memory_resource>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/buffer.hpp"
#include "core/base/series.hpp"

namespace timewarp::plot {

// The bounded sample that series_plot keeps: the first labels in sort order, and for each label the
// series with the smallest hashes. No item of the final sample can have been evicted earlier, so
// contents and counts depend neither on the order of rows nor on how they are split and merged.
class PlotSample {
 public:
  static constexpr int64_t kMostPanels = 24;
  static constexpr int64_t kMostLines = 50;

  // In UTF-8, though it may be malformed.
  using Label = std::optional<std::string_view>;

  struct Line {
    uint64_t hash;
    // How many rows have this series.
    int64_t rows;
    Buffer<float> values;
  };
  struct Group {
    bool has_label;
    Buffer<char> text;
    int64_t rows;
    // By hash.
    std::pmr::vector<Line> lines;

    [[nodiscard]] Label label() const {
      return has_label ? Label({text.data(), text.bytes()}) : std::nullopt;
    }
  };

  explicit PlotSample(Workspace& workspace) : workspace_(workspace), groups_(&workspace) {}

  // `add` takes a validated, non-empty series. Both refuse a different number of coordinates.
  void add(const Label& label, const Series& series);
  void merge(const PlotSample& other);

  [[nodiscard]] Workspace& workspace() const { return workspace_; }
  // Includes the rows whose labels were dropped.
  [[nodiscard]] int64_t row_count() const { return rows_; }
  [[nodiscard]] int64_t coordinates() const { return coordinates_; }
  // By label, with runs of digits compared as numbers. The one with no label comes last.
  [[nodiscard]] std::span<const Group> groups() const { return groups_; }
  [[nodiscard]] Series view(const Line& line) const {
    return {line.values.data(), line.values.size() / coordinates_, coordinates_};
  }

  [[nodiscard]] int64_t serialized_size() const;
  void serialize(char* out) const;
  // Validates the bytes, so malformed input cannot put anything undrawable in the sample.
  void merge_serialized(std::string_view bytes);

 private:
  void count_rows(int64_t rows, int64_t coordinates);
  // Finds or adds the label's group. Null if the label is not among the first kMostPanels.
  Group* group_for(const Label& label);
  void offer(Group& group, std::span<const float> values, int64_t rows);

  Workspace& workspace_;
  std::pmr::vector<Group> groups_;
  int64_t rows_ = 0;
  int64_t coordinates_ = 0;
};

}  // namespace timewarp::plot
