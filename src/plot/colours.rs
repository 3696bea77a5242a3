//! The colours of lines and of maps.

use plotters::style::RGBColor;

/// Okabe and Ito's colours, which colour-blind readers can tell apart, with grey for their yellow.
pub(super) const COLOURS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(140, 140, 140),
];

/// The first two of them, for pictures that contrast two things.
pub(super) const DEEP_BLUE: RGBColor = COLOURS[0];
pub(super) const VERMILION: RGBColor = COLOURS[1];

/// For what should stay in the background.
pub(super) const GREY: RGBColor = RGBColor(170, 170, 170);

/// Evenly spaced stops of the viridis colour map.
const VIRIDIS: [[f64; 3]; 9] = [
    [68.0, 1.0, 84.0],
    [71.0, 45.0, 123.0],
    [59.0, 82.0, 139.0],
    [44.0, 114.0, 142.0],
    [33.0, 145.0, 140.0],
    [40.0, 174.0, 128.0],
    [94.0, 201.0, 98.0],
    [173.0, 220.0, 48.0],
    [253.0, 231.0, 37.0],
];

/// The colour of a map at this share of its scale. A value beyond the scale gets the colour of its end.
pub(super) fn map_colour(share: f64) -> RGBColor {
    let position = if share > 0.0 { share.min(1.0) * (VIRIDIS.len() - 1) as f64 } else { 0.0 };
    let below = (position as usize).min(VIRIDIS.len() - 2);
    let from = VIRIDIS[below];
    let to = VIRIDIS[below + 1];
    let channel = |i: usize| (from[i] + (position - below as f64) * (to[i] - from[i])).round() as u8;
    RGBColor(channel(0), channel(1), channel(2))
}
