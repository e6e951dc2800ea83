#include "core/plot/alignment_plot.hpp"

#include <string_view>

#include "core/plot/drawing.hpp"
#include "core/plot/thinning.hpp"

namespace timewarp::plot {
namespace {

// Blue and orange stay apart for colour-blind readers.
constexpr std::string_view kColourOfA = kCoordinateColours[0];
constexpr std::string_view kColourOfB = "#e07400";
constexpr std::string_view kLinkColour = "#8c959f";
constexpr std::string_view kMarkColour = "#a40e26";

constexpr int kDigitsShown = 7;
// Up to this length, each point gets a dot.
constexpr int64_t kMostDots = 100;

class Picture {
 public:
  Picture(const Grid& grid, const Alignment& alignment, Workspace& workspace)
      : grid_(grid),
        distance_(alignment.distance),
        workspace_(workspace),
        layout_(lay_out(grid, workspace)),
        links_(choose_links(alignment.steps.span(), workspace)),
        marks_of_a_(choose_marks(layout_.a, alignment.steps.span(), &Step::j, workspace)),
        marks_of_b_(choose_marks(layout_.b, alignment.steps.span(), &Step::i, workspace)),
        svg_(workspace) {}

  std::pmr::string draw() && {
    open();
    write_heading();
    write_legend(layout_.a, marks_of_a_, "a", kColourOfA, 34);
    write_legend(layout_.b, marks_of_b_, "b", kColourOfB, 54);
    if (!tracks()) draw_axes(svg_, layout_.a, layout_.a.frame.top - 7);
    draw_axes(svg_, layout_.b, layout_.b.frame.bottom + 17);
    draw_links();
    draw_series(layout_.a, "series-a", kColourOfA);
    draw_series(layout_.b, "series-b", kColourOfB);
    draw_marks(marks_of_a_, "unmatched-a");
    draw_marks(marks_of_b_, "unmatched-b");
    write_notes();
    svg_ << "</svg>";
    return std::move(svg_).take();
  }

 private:
  [[nodiscard]] bool tracks() const { return layout_.a.track; }
  [[nodiscard]] std::string_view title() const { return grid_.measure().type().title; }

  [[nodiscard]] std::pmr::string in_words(const char* name) const {
    std::pmr::string words(name, &workspace_);
    std::ranges::replace(words, '_', ' ');
    return words;
  }

  void write_count(int64_t count, std::string_view noun) {
    svg_ << count << " " << noun << (count == 1 ? "" : "s");
  }

  void write_note(std::string_view start, int64_t drawn, int64_t count, std::string_view noun) {
    svg_ << kSeparator << start;
    if (drawn < count) svg_ << drawn << " of ";
    write_count(count, noun);
  }

  void open() {
    open_picture(svg_, kPictureHeight);
    svg_ << title() << " distance " << Numeral::exact(distance_);
    draw_ground(svg_, kPictureHeight);
  }

  void write_heading() {
    svg_.open_text({kMargin, 36}, kHeadingStyle)
        << title() << " distance " << Numeral::rounded(distance_, kDigitsShown) << "</text>\n";
    svg_.open_text({kMargin, 56}) << "metric " << name(grid_.metric().kind);
    const Measure& measure = grid_.measure();
    const auto write_numbers = [&](bool arguments) {
      for (size_t k = 0; k < measure.type().numbers.size(); ++k) {
        const Parameter& parameter = measure.type().numbers[k];
        const double value = measure.parameters.numbers.at(k);
        if (parameter.is_argument() != arguments || (!arguments && value == parameter.usual))
          continue;
        svg_ << kSeparator << in_words(parameter.name) << " "
             << Numeral::rounded(value, kDigitsShown);
      }
    };
    write_numbers(true);
    const int64_t radius = grid_.comparison().radius;
    if (radius != kNoRadius) svg_ << kSeparator << "radius " << radius;
    write_numbers(false);
    if (!measure.parameters.vector.empty()) {
      svg_ << kSeparator << "with a " << in_words(measure.type().vector_option);
    }
    const PathRules& paths = grid_.comparison().paths;
    if (paths.step_pattern != StepPattern::kSymmetric1)
      svg_ << kSeparator << name(paths.step_pattern);
    if (paths.max_slope < kInfinity)
      svg_ << kSeparator << "max slope " << Numeral::rounded(paths.max_slope, kDigitsShown);
    if (paths.is_relaxed()) svg_ << kSeparator << "relaxed ends";
    if (grid_.comparison().normalize) svg_ << kSeparator << "normalised";
    svg_ << "</text>\n";
  }

  void write_legend(const Panel& panel, const Marks& marks, std::string_view label,
                    std::string_view colour, double y) {
    svg_.open_text({panel.frame.right - 28, y}, kFlushRight) << label << ": ";
    write_count(panel.series.length, "point");
    if (grid_.measure().has_gaps()) svg_ << ", " << marks.unmatched_count << " unmatched";
    svg_ << "</text>\n";
    svg_.open_path("legend", colour, R"(stroke-width="3")")
        << "M" << Spot{panel.frame.right - 20, y - 4} << "h19";
    svg_.close_path();
  }

  void draw_links() {
    svg_.open_path("links", kLinkColour, R"(stroke-width="0.8" stroke-opacity="0.65")");
    for (const Step& step : links_.drawn) {
      svg_ << "M" << layout_.a.spot(step.i - 1) << "L" << layout_.b.spot(step.j - 1);
    }
    svg_.close_path();
  }

  void draw_series(const Panel& panel, std::string_view path_name, std::string_view colour) {
    if (panel.series.empty()) return;
    if (panel.series.length <= kMostDots) {
      Spots spots(&workspace_);
      for (int64_t index = 0; index < panel.series.length; ++index) {
        spots.push_back(panel.spot(index));
      }
      svg_.open_path("points", colour, R"(stroke-width="5")");
      write_path(spots, kDot);
    }
    if (panel.track) return draw_track(panel, path_name, colour);
    for (int64_t c = coordinates_drawn(grid_) - 1; c > 0; --c) {
      svg_.open_path(path_name, kCoordinateColours.at(c), R"(stroke-opacity="0.7")");
      write_path(outline_values(panel, c, workspace_));
    }
    draw_line(outline_values(panel, 0, workspace_), path_name, colour);
  }

  void draw_track(const Panel& panel, std::string_view path_name, std::string_view colour) {
    if (const auto spots = outline_track(panel, workspace_)) {
      draw_line(*spots, path_name, colour);
    } else {
      svg_.open_path(path_name, colour, R"(stroke-width="2.4" stroke-opacity="0.75")");
      write_path(scatter_track(panel, workspace_), kDot);
    }
    const Spot start = panel.spot(0);
    svg_ << R"(<circle class="start" cx=")" << start.x << R"(" cy=")" << start.y
         << R"(" r="5" fill="#fff" stroke-width="2" stroke=")" << colour << "\"/>\n";
  }

  void draw_line(const Spots& spots, std::string_view path_name, std::string_view colour) {
    const bool dense = spots.size() > 1000;
    svg_.open_path(path_name, colour, dense ? R"(stroke-width="1.2")" : R"(stroke-width="1.8")");
    write_path(spots);
  }

  // Draws `shape` at each spot, or a line through the spots if `shape` is empty.
  void write_path(const Spots& spots, std::string_view shape = "") {
    for (const Spot& spot : spots) {
      svg_ << (shape.empty() && &spot != spots.data() ? "L" : "M") << spot << shape;
      workspace_.check_interrupts(64);
    }
    svg_.close_path();
  }

  void draw_marks(const Marks& marks, std::string_view path_name) {
    if (marks.drawn.empty()) return;
    svg_.open_path(path_name, kMarkColour, R"(stroke-width="1.6")");
    write_path(marks.drawn, "m-3.5 -3.5l7 7m0 -7l-7 7");
  }

  // The footer, which says what the picture leaves out.
  void write_notes() {
    svg_.open_text({kMargin, kPictureHeight - 16});
    const bool on_map = grid_.metric().kind == MetricKind::kHaversine;
    if (tracks())
      svg_ << (on_map ? "latitude against longitude" : "coordinate 2 against coordinate 1");
    svg_ << (tracks() ? ", starting at the rings" : "value against position");
    if (grid_.coordinates() > 2) {
      write_note("", coordinates_drawn(grid_), grid_.coordinates(), "coordinate");
      svg_ << ", links on the first";
    }
    write_note("", std::ssize(links_.drawn), links_.pair_count, "link");
    const int64_t unmatched = marks_of_a_.unmatched_count + marks_of_b_.unmatched_count;
    const int64_t drawn = std::ssize(marks_of_a_.drawn) + std::ssize(marks_of_b_.drawn);
    if (unmatched > 0) write_note("crosses mark ", drawn, unmatched, "unmatched point");
    svg_ << "</text>\n";
  }

  const Grid& grid_;
  double distance_;
  Workspace& workspace_;
  Layout layout_;
  Links links_;
  Marks marks_of_a_;
  Marks marks_of_b_;
  Svg svg_;
};

}  // namespace

std::pmr::string draw(const Grid& grid, const Alignment& alignment, Workspace& workspace) {
  return Picture(grid, alignment, workspace).draw();
}

}  // namespace timewarp::plot
