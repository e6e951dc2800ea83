#include "core/plot/span_plot.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/plot/drawing.hpp"
#include "core/plot/thinning.hpp"

namespace timewarp::plot {
namespace {

class SpanPicture {
 public:
  SpanPicture(const Series& series, std::span<const Span> spans, Workspace& workspace)
      : series_(series),
        spans_(spans),
        workspace_(workspace),
        svg_(workspace),
        close_ups_(std::min(std::ssize(spans), kMostCloseUps)),
        columns_(close_ups_ <= 4 ? close_ups_ : (close_ups_ + 1) / 2) {}

  std::pmr::string draw() && {
    const double rows = close_ups_ == 0 ? 0 : close_ups_ <= 4 ? 1 : 2;
    const double height = kCloseUpsTop + rows * kCloseUpHeight + 28;
    open_picture(svg_, height);
    write_heading();
    draw_ground(svg_, height);
    svg_.open_text({kMargin, 36}, kHeadingStyle);
    write_heading();
    svg_ << "</text>\n";
    draw_whole();
    for (int64_t number = 0; number < close_ups_; ++number) draw_close_up(number);
    write_notes(height - 16);
    svg_ << "</svg>";
    return std::move(svg_).take();
  }

 private:
  static constexpr std::ptrdiff_t kMostCloseUps = 8;
  static constexpr double kCloseUpsTop = 300;
  static constexpr double kCloseUpHeight = 190;
  static constexpr std::string_view kMarkColour = "#ffd8b5";
  static constexpr std::string_view kNumberStyle =
      R"(class="number" text-anchor="middle" font-weight="bold" fill="#bc4c00")";
  // For each column of pixels.
  using Columns = std::array<bool, static_cast<size_t>(kPictureWidth) + 1>;

  void write_heading() {
    svg_ << std::ssize(spans_) << (spans_.size() == 1 ? " span in " : " spans in ")
         << series_.length << (series_.length == 1 ? " point" : " points");
  }

  // The labels of the vertical axis take their room from `area`.
  [[nodiscard]] Panel panel_of(Span points, Frame area) const {
    const Series shown = series_.slice(points.first, points.last - points.first + 1);
    ValueRange values;
    values.include(shown, 0, std::min(shown.coordinates, kMostCoordinatesDrawn), workspace_);
    const double width = values.width() > 0 ? values.width() : width_around(values.middle());
    const Axis up(values.middle(), width * kPadding, area.bottom, area.top);
    area.left += std::max(up.label_width(), 16.0) + 8;
    const Axis across(static_cast<double>(points.first + points.last) / 2 + 1,
                      std::max(static_cast<double>(shown.length), 1.0), area.left, area.right, 1);
    return {shown, false, area, across, up, false, points.first};
  }

  static std::pair<size_t, size_t> columns_of(const Panel& panel, Span span) {
    const double left = std::floor(panel.across.pixel(static_cast<double>(span.first) + 0.5));
    const double right = std::ceil(panel.across.pixel(static_cast<double>(span.last) + 1.5));
    // A narrower mark would be easy to miss.
    return {static_cast<size_t>(left), static_cast<size_t>(std::max(right, left + 3))};
  }

  // Spans that touch become one mark, so the picture's size does not depend on their number.
  void draw_marks(const Panel& panel, std::span<const Span> spans) {
    Columns is_marked{};
    for (const Span& span : spans) {
      const auto [left, right] = columns_of(panel, span);
      std::fill(&is_marked.at(left), &is_marked.at(right), true);
      workspace_.check_interrupts(32);
    }
    for (size_t left = 0, right = 0; left < is_marked.size(); left = right + 1) {
      for (right = left; is_marked.at(right);) ++right;
      if (right == left) continue;
      svg_ << R"(<rect class="span" x=")" << static_cast<double>(left) << R"(" y=")"
           << panel.frame.top << R"(" width=")" << static_cast<double>(right - left)
           << R"(" height=")" << panel.frame.bottom - panel.frame.top << R"(" fill=")"
           << kMarkColour << "\"/>\n";
    }
  }

  void draw_panel(const Panel& panel, std::span<const Span> spans) {
    draw_marks(panel, spans);
    draw_axes(svg_, panel, panel.frame.bottom + 16, panel.frame.right + 16);
    if (panel.series.empty()) return;
    for (int64_t c = std::min(series_.coordinates, kMostCoordinatesDrawn) - 1; c >= 0; --c) {
      svg_.open_path("series", kCoordinateColours.at(c));
      const Spots spots = outline_values(panel, c, workspace_);
      for (const Spot& spot : spots) svg_ << (&spot == spots.data() ? "M" : "L") << spot;
      svg_ << (spots.size() == 1 ? kDot : "");
      svg_.close_path();
      workspace_.check_interrupts(64 * std::ssize(spots));
    }
  }

  // A number goes in the lowest of two lines that has room for it, and is otherwise left out.
  void draw_whole() {
    const Panel panel = panel_of({0, series_.length - 1},
                                 {kMargin, 76, kPictureWidth - kMargin, kCloseUpsTop - 32});
    draw_panel(panel, spans_);
    std::array<Columns, 2> is_taken{};
    for (int64_t number = 1; number <= std::ssize(spans_); ++number) {
      const auto [left, right] = columns_of(panel, spans_[number - 1]);
      const size_t middle = (left + right) / 2;
      const size_t reach = 1 + 4 * Numeral::exact(static_cast<double>(number)).text().size();
      workspace_.check_interrupts(64);
      for (size_t line = 0; line < is_taken.size(); ++line) {
        const auto room = std::span(is_taken.at(line)).subspan(middle - reach);
        const auto needed = room.first(std::min(2 * reach, room.size()));
        if (std::ranges::find(needed, true) != needed.end()) continue;
        std::ranges::fill(needed, true);
        svg_.open_text(
            {static_cast<double>(middle), panel.frame.top - 4 - 13 * static_cast<double>(line)},
            kNumberStyle)
            << number << "</text>\n";
        break;
      }
    }
  }

  // It shows half the span's length on either side.
  void draw_close_up(int64_t number) {
    const Span span = spans_[number];
    const int64_t beside = std::max<int64_t>((span.last - span.first + 1) / 2, 2);
    const double width = (kPictureWidth - 2 * kMargin + 16) / static_cast<double>(columns_);
    const int64_t row = number / columns_;
    const Spot corner{kMargin + width * static_cast<double>(number % columns_),
                      kCloseUpsTop + kCloseUpHeight * static_cast<double>(row)};
    svg_ << "<g class=\"close-up\">\n";
    svg_.open_text({corner.x, corner.y + 16}, R"(class="label" font-weight="bold" fill="#1f2328")")
        << number + 1 << kSeparator << span.first + 1 << " to " << span.last + 1 << "</text>\n";
    draw_panel(
        panel_of({std::max<int64_t>(span.first - beside, 0),
                  std::min(span.last + beside, series_.length - 1)},
                 {corner.x, corner.y + 24, corner.x + width - 16, corner.y + kCloseUpHeight - 28}),
        {&span, 1});
    svg_ << "</g>\n";
  }

  void write_notes(double y) {
    svg_.open_text({kMargin, y}, R"(class="notes")") << "value against position";
    if (series_.coordinates > 1) {
      svg_ << kSeparator;
      if (series_.coordinates > kMostCoordinatesDrawn) svg_ << kMostCoordinatesDrawn << " of ";
      svg_ << series_.coordinates << " coordinates, a colour each";
    }
    if (close_ups_ < std::ssize(spans_))
      svg_ << kSeparator << "close-ups of the first " << close_ups_;
    svg_ << "</text>\n";
  }

  Series series_;
  std::span<const Span> spans_;
  Workspace& workspace_;
  Svg svg_;
  int64_t close_ups_;
  int64_t columns_;
};

}  // namespace

std::pmr::string draw(const Series& series, std::span<const Span> spans, Workspace& workspace) {
  return SpanPicture(series, spans, workspace).draw();
}

}  // namespace timewarp::plot
