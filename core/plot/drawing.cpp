#include "core/plot/drawing.hpp"

namespace timewarp::plot {
namespace {

constexpr std::string_view kFrameColour = "#d0d7de";
constexpr std::string_view kGridColour = "#eef1f4";
constexpr std::string_view kCentred = R"(text-anchor="middle")";

}  // namespace

void open_picture(Svg& svg, double height) {
  svg << R"(<svg xmlns="http://www.w3.org/2000/svg" width=")" << kPictureWidth << R"(" height=")"
      << height << R"(" viewBox="0 0 )" << Spot{kPictureWidth, height}
      << R"(" role="img" font-family="Helvetica, Arial, sans-serif" font-size="12")"
      << R"( fill="#57606a" stroke-linecap="round" stroke-linejoin="round">)"
      << "\n<title>";
}

void draw_ground(Svg& svg, double height) {
  svg << "</title>\n"
      << R"(<rect x="0.5" y="0.5" width=")" << kPictureWidth - 1 << R"(" height=")" << height - 1
      << R"(" rx="8" fill="#fff" stroke=")" << kFrameColour << "\"/>\n";
}

void draw_axes(Svg& svg, const Panel& panel, double labels_y, double right) {
  const Frame& frame = panel.frame;
  svg.open_path("grid", kGridColour);
  for (const Tick& tick : panel.across.ticks()) {
    svg << "M" << Spot{tick.pixel, frame.top} << "V" << frame.bottom;
  }
  for (const Tick& tick : panel.up.ticks()) {
    svg << "M" << Spot{frame.left, tick.pixel} << "H" << frame.right;
  }
  svg.close_path();
  svg.open_path("axes", kFrameColour) << "M" << Spot{frame.left, frame.top} << "H" << frame.right
                                      << "V" << frame.bottom << "H" << frame.left << "z";
  svg.close_path();
  for (const Tick& tick : panel.across.ticks()) {
    const bool fits = tick.pixel + panel.across.label_width() / 2 < right;
    if (fits) svg.open_text({tick.pixel, labels_y}, kCentred) << tick.label << "</text>\n";
  }
  for (const Tick& tick : panel.up.ticks()) {
    svg.open_text({frame.left - 8, tick.pixel + 4}, kFlushRight) << tick.label << "</text>\n";
  }
}

}  // namespace timewarp::plot
