#pragma once

#include <array>
#include <string_view>

#include "core/plot/layout.hpp"
#include "core/plot/svg.hpp"

// What all pictures share. A picture has its own white background and is styled by attributes, not
// CSS, so it looks the same on any page and does not affect the page.
namespace timewarp::plot {

inline constexpr std::array<std::string_view, kMostCoordinatesDrawn> kCoordinateColours{
    "#0969da", "#1a7f37", "#8250df", "#bf3989", "#1b9aaa", "#7d4e00"};

inline constexpr std::string_view kFlushRight = R"(text-anchor="end")";
inline constexpr std::string_view kHeadingStyle =
    R"(font-size="19" font-weight="bold" fill="#1f2328")";
inline constexpr std::string_view kSeparator = " &#183; ";
// A stroke of no length with round ends.
inline constexpr std::string_view kDot = "h0";

// The caller writes the title between these two, and closes the picture.
void open_picture(Svg& svg, double height);
void draw_ground(Svg& svg, double height);

// Draws the frame, grid and tick labels. The x labels are at `labels_y`, and end before `right`.
void draw_axes(Svg& svg, const Panel& panel, double labels_y, double right = kPictureWidth);

}  // namespace timewarp::plot
