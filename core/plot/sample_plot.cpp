#include "core/plot/sample_plot.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/plot/drawing.hpp"
#include "core/plot/thinning.hpp"

namespace timewarp::plot {
namespace {

// The vertex budget that keeps a picture under 1 MB. A vertex takes up to 14 bytes, and a path's
// markup as much as 3 vertices. Each panel's share is always enough for one series.
constexpr int64_t kMostVertices = 64000;
constexpr int64_t kVerticesForPath = 3;

constexpr double kHeadHeight = 52;
constexpr double kFootHeight = 36;
// Above, below and to the right of the frame in a cell.
constexpr double kCaptionHeight = 28;
constexpr double kNumbersHeight = 28;
constexpr double kGutter = 16;

// The picture's grid of equal cells, one for each panel.
struct Sheet {
  explicit Sheet(int64_t panels) {
    while (columns < 4 && columns * columns < panels) ++columns;
    if (panels == 3) columns = 3;
    rows = (panels + columns - 1) / columns;
    cell_width = (kPictureWidth - 2 * kMargin) / static_cast<double>(columns);
    cell_height = std::max(std::round(cell_width / (rows == 1 && columns > 1 ? 1.2 : 2)), 190.0);
  }

  [[nodiscard]] double height() const {
    return kHeadHeight + static_cast<double>(rows) * cell_height + kFootHeight;
  }
  [[nodiscard]] Spot corner(int64_t panel) const {
    const int64_t row = panel / columns;
    return {kMargin + static_cast<double>(panel % columns) * cell_width,
            kHeadHeight + static_cast<double>(row) * cell_height};
  }

  int64_t columns = 1;
  int64_t rows;
  double cell_width;
  double cell_height;
};

// The extent of `count` coordinates from `first` on, over all the series kept.
ValueRange extent_in(const PlotSample& sample, int64_t first, int64_t count) {
  ValueRange extent;
  for (const PlotSample::Group& group : sample.groups()) {
    for (const PlotSample::Line& line : group.lines)
      extent.include(sample.view(line), first, count, sample.workspace());
  }
  return extent;
}

// All panels have the same axes, so that they can be compared. Spots count from a cell's corner.
Panel shared_panel(const PlotSample& sample, const Sheet& sheet) {
  const double bottom = sheet.cell_height - kNumbersHeight;
  const double right = sheet.cell_width - kGutter;
  const auto frame_beside = [&](const Axis& up) {
    return Frame{std::max(up.label_width(), 16.0) + 8, kCaptionHeight, right, bottom};
  };
  if (sample.coordinates() == 2) {
    const ValueRange x = extent_in(sample, 0, 1);
    const ValueRange y = extent_in(sample, 1, 1);
    const double height = bottom - kCaptionHeight;
    double per_pixel = std::max(y.width(), x.width() * height / right) * kPadding / height;
    if (per_pixel == 0)
      per_pixel = width_around(std::max(std::abs(x.middle()), std::abs(y.middle()))) / height;
    // The numbers of the vertical axis decide the frame's width, which decides the scale.
    for (;; per_pixel *= 1.05) {
      const Axis up(y.middle(), per_pixel * height, bottom, kCaptionHeight);
      const Frame frame = frame_beside(up);
      const double width = per_pixel * (right - frame.left);
      if (width >= x.width() * kPadding)
        return {{}, true, frame, Axis(x.middle(), width, frame.left, right), up};
    }
  }
  const ValueRange values =
      extent_in(sample, 0, std::min(sample.coordinates(), kMostCoordinatesDrawn));
  const double width = values.width() > 0 ? values.width() : width_around(values.middle());
  const Axis up(values.middle(), width * kPadding, bottom, kCaptionHeight);
  const Frame frame = frame_beside(up);
  double longest = 1;
  for (const PlotSample::Group& group : sample.groups()) {
    for (const PlotSample::Line& line : group.lines)
      longest = std::max(longest, static_cast<double>(sample.view(line).length));
  }
  const Axis across((longest + 1) / 2, std::max(longest - 1, 1.0) * 1.02, frame.left, right, 1);
  return {{}, false, frame, across, up};
}

// One path of a series.
struct Stroke {
  Spots spots;
  int64_t coordinate;
  bool dotted;
};

class SamplePicture {
 public:
  explicit SamplePicture(const PlotSample& sample)
      : sample_(sample),
        workspace_(sample.workspace()),
        panels_(std::ssize(sample.groups())),
        sheet_(panels_),
        panel_(shared_panel(sample, sheet_)),
        body_(workspace_) {}

  std::pmr::string draw() && {
    int64_t drawn = 0;
    for (int64_t panel = 0; panel < panels_; ++panel)
      drawn += draw_panel(sample_.groups()[panel], sheet_.corner(panel));
    write_notes();
    Svg svg(workspace_);
    open_picture(svg, sheet_.height());
    write_share(svg, drawn, sample_.row_count()) << " series";
    draw_ground(svg, sheet_.height());
    write_share(svg.open_text({kMargin, 36}, kHeadingStyle), drawn, sample_.row_count())
        << " series</text>\n";
    svg << std::move(body_).take() << "</svg>";
    return std::move(svg).take();
  }

 private:
  static Svg& write_share(Svg& svg, int64_t drawn, int64_t count) {
    if (drawn < count) svg << drawn << " of ";
    return svg << count;
  }

  [[nodiscard]] std::pmr::vector<Stroke> outline(const Series& series) const {
    Panel panel = panel_;
    panel.series = series;
    std::pmr::vector<Stroke> strokes(&workspace_);
    if (panel.track) {
      std::optional<Spots> spots = outline_track(panel, workspace_);
      const bool tangled =
          !spots || std::ssize(*spots) + kVerticesForPath > kMostVertices / panels_;
      if (tangled) spots = scatter_track(panel, workspace_);
      // A line this short might not show.
      const bool speck = spots->size() <= 2 && std::abs(spots->back().x - spots->front().x) < 1 &&
                         std::abs(spots->back().y - spots->front().y) < 1;
      strokes.push_back({std::move(*spots), 0, tangled || speck});
      return strokes;
    }
    for (int64_t c = std::min(series.coordinates, kMostCoordinatesDrawn) - 1; c >= 0; --c)
      strokes.push_back({outline_values(panel, c, workspace_), c, series.length == 1});
    return strokes;
  }

  // Returns how many rows it shows.
  int64_t draw_panel(const PlotSample::Group& group, Spot corner) {
    std::pmr::vector<Stroke> strokes(&workspace_);
    int64_t room = kMostVertices / panels_;
    int64_t lines = 0;
    int64_t rows = 0;
    for (const PlotSample::Line& line : group.lines) {
      std::pmr::vector<Stroke> more = outline(sample_.view(line));
      for (const Stroke& stroke : more) room -= std::ssize(stroke.spots) + kVerticesForPath;
      if (room < 0 && lines > 0) break;
      std::ranges::move(more, std::back_inserter(strokes));
      ++lines;
      rows += line.rows;
    }
    body_ << R"svg(<g class="panel" transform="translate()svg" << corner << ")\">\n";
    if (group.has_label || panels_ > 1) write_caption(group, rows);
    draw_axes(body_, panel_, panel_.frame.bottom + 16, sheet_.cell_width);
    // The more lines, the fainter each is drawn, so that dense areas stand out.
    const double opacity = std::clamp(2 / std::sqrt(static_cast<double>(lines)), 0.3, 1.0);
    body_ << R"(<g class="series" fill="none" stroke=")" << kCoordinateColours[0]
          << R"(" stroke-opacity=")" << opacity << R"(" stroke-width=")" << 0.7 + opacity
          << "\">\n";
    for (const Stroke& stroke : strokes) write_stroke(stroke);
    body_ << "</g>\n</g>\n";
    return rows;
  }

  void write_stroke(const Stroke& stroke) {
    body_ << "<path";
    if (stroke.coordinate > 0)
      body_ << " stroke=\"" << kCoordinateColours.at(stroke.coordinate) << "\"";
    body_ << (stroke.dotted ? R"( stroke-width="3" d=")" : " d=\"");
    for (const Spot& spot : stroke.spots) {
      body_ << (stroke.dotted || &spot == stroke.spots.data() ? "M" : "L") << spot
            << (stroke.dotted ? kDot : "");
      workspace_.check_interrupts(64);
    }
    body_.close_path();
  }

  void write_caption(const PlotSample::Group& group, int64_t drawn) {
    constexpr double kBaseline = kCaptionHeight - 8;
    constexpr double kLetterWidth = 7;
    const Frame& frame = panel_.frame;
    Svg share(workspace_);
    const std::pmr::string counts = std::move(write_share(share, drawn, group.rows)).take();
    const double room = frame.right - kLetterWidth * static_cast<double>(counts.size() + 1);
    if (group.has_label) {
      body_.open_text({0, kBaseline}, R"(class="label" font-weight="bold" fill="#1f2328")")
          .write_escaped(*group.label(), static_cast<int64_t>(room / kLetterWidth));
    } else {
      body_.open_text({0, kBaseline}, R"(class="label" font-style="italic")") << "no label";
    }
    body_ << "</text>\n";
    body_.open_text({frame.right, kBaseline}, R"(class="count" text-anchor="end")")
        << counts << "</text>\n";
  }

  // The footer, which says what the picture leaves out.
  void write_notes() {
    body_.open_text({kMargin, sheet_.height() - 16}, R"(class="notes")")
        << (panel_.track ? "coordinate 2 against coordinate 1" : "value against position");
    const int64_t coordinates = sample_.coordinates();
    if (coordinates > 2) {
      write_share(body_ << kSeparator, std::min(coordinates, kMostCoordinatesDrawn), coordinates)
          << " coordinates, a colour each";
    }
    int64_t left_out = sample_.row_count();
    for (const PlotSample::Group& group : sample_.groups()) left_out -= group.rows;
    if (left_out > 0) {
      body_ << kSeparator << "the first " << panels_ << " labels, which leaves out " << left_out
            << " series";
    }
    body_ << "</text>\n";
  }

  const PlotSample& sample_;
  Workspace& workspace_;
  int64_t panels_;
  Sheet sheet_;
  Panel panel_;
  // All but the heading, which counts what the panels show.
  Svg body_;
};

}  // namespace

std::pmr::string draw(const PlotSample& sample) { return SamplePicture(sample).draw(); }

}  // namespace timewarp::plot
