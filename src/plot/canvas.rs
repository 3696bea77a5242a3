//! The SVG that plotters draws into. Its own back end rounds every point to a whole pixel, which makes
//! curves wobble. This one also takes an [`Outline`], whose points keep their fractions.

use std::convert::Infallible;

use plotters::element::{Drawable, PointCollection};
use plotters::style::ShapeStyle;
use plotters_backend::text_anchor::{HPos, VPos};
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind,
    FontTransform,
};

/// Some renderers draw no text at all for the generic name alone, so real fonts come first.
const FONTS: &str = "Arial, Helvetica, 'Liberation Sans', 'DejaVu Sans', sans-serif";

/// Plotters gives the size of a font as the height of a line, which is this many times the size in SVG.
pub(super) const LINE_HEIGHT: f64 = 1.24;

type Done = Result<(), DrawingErrorKind<Infallible>>;

pub(super) struct Canvas<'a> {
    svg: &'a mut String,
    size: (u32, u32),
}

impl<'a> Canvas<'a> {
    /// Starts a picture in `svg`. It is whole after [`DrawingBackend::present`].
    pub fn new(svg: &'a mut String, (width, height): (u32, u32)) -> Self {
        *svg += &format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" font-family=\"{FONTS}\" stroke-linejoin=\"round\">\n"
        );
        Self { svg, size: (width, height) }
    }

    /// Adds a shape, given as its tag and its geometry.
    fn shape(&mut self, shape: &str, style: &impl BackendStyle, is_filled: bool) -> Done {
        let colour = style.color();
        if colour.alpha == 0.0 {
            return Ok(());
        }
        let paint = if is_filled {
            paint("fill", colour)
        } else {
            format!("fill=\"none\" {} stroke-width=\"{}\"", paint("stroke", colour), style.stroke_width())
        };
        *self.svg += &format!("<{shape} {paint}/>\n");
        Ok(())
    }
}

fn paint(part: &str, BackendColor { alpha, rgb: (red, green, blue) }: BackendColor) -> String {
    let opacity = if alpha < 1.0 { format!(" opacity=\"{alpha}\"") } else { String::new() };
    format!("{part}=\"#{red:02X}{green:02X}{blue:02X}\"{opacity}")
}

/// The tag and the points of a line, or of a filled polygon.
fn through(points: impl IntoIterator<Item = (f64, f64)>, is_filled: bool) -> String {
    let mut points = Vec::from_iter(points.into_iter().map(|(x, y)| format!("{x:.2},{y:.2}")));
    points.dedup();
    format!("{} points=\"{}\"", if is_filled { "polygon" } else { "polyline" }, points.join(" "))
}

fn exact((x, y): BackendCoord) -> (f64, f64) {
    (x.into(), y.into())
}

impl DrawingBackend for Canvas<'_> {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        self.size
    }

    fn ensure_prepared(&mut self) -> Done {
        Ok(())
    }

    fn present(&mut self) -> Done {
        *self.svg += "</svg>\n";
        Ok(())
    }

    fn draw_pixel(&mut self, (x, y): BackendCoord, colour: BackendColor) -> Done {
        self.draw_rect((x, y), (x + 1, y + 1), &colour, true)
    }

    fn draw_line<S: BackendStyle>(&mut self, from: BackendCoord, to: BackendCoord, style: &S) -> Done {
        self.draw_path([from, to], style)
    }

    fn draw_rect<S: BackendStyle>(
        &mut self,
        (x, y): BackendCoord,
        far: BackendCoord,
        style: &S,
        fill: bool,
    ) -> Done {
        // Smoothed edges would show as seams between neighbouring cells.
        let edges = if fill { " shape-rendering=\"crispEdges\"" } else { "" };
        let size = format!("width=\"{}\" height=\"{}\"", far.0 - x, far.1 - y);
        self.shape(&format!("rect x=\"{x}\" y=\"{y}\" {size}{edges}"), style, fill)
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        path: I,
        style: &S,
    ) -> Done {
        self.shape(&through(path.into_iter().map(exact), false), style, false)
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        path: I,
        style: &S,
    ) -> Done {
        self.shape(&through(path.into_iter().map(exact), true), style, true)
    }

    fn draw_circle<S: BackendStyle>(
        &mut self,
        (x, y): BackendCoord,
        radius: u32,
        style: &S,
        fill: bool,
    ) -> Done {
        self.shape(&format!("circle cx=\"{x}\" cy=\"{y}\" r=\"{radius}\""), style, fill)
    }

    fn draw_text<S: BackendTextStyle>(&mut self, text: &str, style: &S, (x, y): BackendCoord) -> Done {
        let anchor = match style.anchor().h_pos {
            HPos::Left => "start",
            HPos::Center => "middle",
            HPos::Right => "end",
        };
        let drop = match style.anchor().v_pos {
            VPos::Top => "0.76em",
            VPos::Center => "0.35em",
            VPos::Bottom => "-0.25em",
        };
        let turn = match style.transform() {
            FontTransform::None => String::new(),
            FontTransform::Rotate180 => format!(" transform=\"rotate(180 {x} {y})\""),
            FontTransform::Rotate90 => format!(" transform=\"rotate(90 {x} {y})\""),
            FontTransform::Rotate270 => format!(" transform=\"rotate(270 {x} {y})\""),
        };
        let place = format!("x=\"{x}\" y=\"{y}\" dy=\"{drop}\" text-anchor=\"{anchor}\"{turn}");
        let font =
            format!("font-size=\"{:.1}\" {}", style.size() / LINE_HEIGHT, paint("fill", style.color()));
        *self.svg += &format!("<text {place} {font}>\n{}\n</text>\n", escaped(text));
        Ok(())
    }
}

/// Any text as the content of an XML element. A character that XML cannot hold becomes a space.
fn escaped(text: &str) -> String {
    let is_forbidden = |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}');
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(is_forbidden, " ")
}

/// A line or a filled polygon, in the pixels of the whole page.
pub(super) struct Outline {
    pub points: Vec<(f64, f64)>,
    pub style: ShapeStyle,
    pub is_dashed: bool,
}

// It has no points for plotters to place.
impl<'a> PointCollection<'a, (f64, f64)> for &'a Outline {
    type Point = &'a (f64, f64);
    type IntoIter = &'a [(f64, f64)];

    fn point_iter(self) -> Self::IntoIter {
        &[]
    }
}

impl Drawable<Canvas<'_>> for Outline {
    fn draw<I: Iterator<Item = BackendCoord>>(&self, _: I, canvas: &mut Canvas<'_>, _: (u32, u32)) -> Done {
        let dashes = if self.is_dashed { " stroke-dasharray=\"10 6\"" } else { "" };
        let shape = through(self.points.iter().copied(), self.style.filled) + dashes;
        canvas.shape(&shape, &self.style, self.style.filled)
    }
}
