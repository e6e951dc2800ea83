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

// What series_plot keeps of any number of rows: the first labels, and for each the series with the
// least hashes. Whatever ends among those was never dropped on the way, so neither the order of
// rows nor how they are split and merged changes the contents or their counts.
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

  // Takes a validated series that is not empty. Both refuse points of another size.
  void add(const Label& label, const Series& series);
  void merge(const PlotSample& other);

  [[nodiscard]] Workspace& workspace() const { return workspace_; }
  // With those whose labels were dropped.
  [[nodiscard]] int64_t row_count() const { return rows_; }
  [[nodiscard]] int64_t coordinates() const { return coordinates_; }
  // By label, with runs of digits compared as numbers. The one with no label comes last.
  [[nodiscard]] std::span<const Group> groups() const { return groups_; }
  [[nodiscard]] Series view(const Line& line) const {
    return {line.values.data(), line.values.size() / coordinates_, coordinates_};
  }

  [[nodiscard]] int64_t serialized_size() const;
  void serialize(char* out) const;
  // Takes any bytes, and keeps only what can be drawn.
  void merge_serialized(std::string_view bytes);

 private:
  void count_rows(int64_t rows, int64_t coordinates);
  // Null if there is no room for it.
  Group* group_for(const Label& label);
  void offer(Group& group, std::span<const float> values, int64_t rows);

  Workspace& workspace_;
  std::pmr::vector<Group> groups_;
  int64_t rows_ = 0;
  int64_t coordinates_ = 0;
};

}  // namespace timewarp::plot
