//! The one place that speaks to plotters.

use super::Plot;
use crate::error::Error;
use crate::text::printable;
use crate::text::short;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

/// The least radius of a dot in the legend, in pixels, so that its colour shows.
const LEGEND_DOT: u32 = 3;

pub(crate) type Point = (f64, f64);

/// Okabe and Ito's palette, which colour-blind readers can tell apart.
pub(crate) const PALETTE: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];
pub(crate) const GREY: RGBColor = RGBColor(165, 165, 165);
pub(crate) const INK: RGBColor = RGBColor(25, 25, 25);
pub(crate) const TINT: RGBColor = RGBColor(250, 226, 212);
pub(crate) const MIST: RGBColor = RGBColor(204, 227, 240);

pub(crate) enum Mark {
    /// Paths, and their width.
    Lines(Vec<Vec<Point>>, u32),
    Dots(Vec<Point>, u32),
    Areas(Vec<Vec<Point>>),
}

/// A picture on linear axes. A logarithmic axis is drawn by passing logarithms, and labelling them as powers.
pub(crate) struct Canvas {
    pub(crate) title: String,
    pub(crate) x: Axis,
    pub(crate) y: Axis,
    /// Each with its colour and its name in the legend, if it has one.
    pub(crate) layers: Vec<(Mark, RGBColor, String)>,
    pub(crate) size: (u32, u32),
}

pub(crate) struct Axis {
    pub(crate) name: String,
    pub(crate) range: (f64, f64),
    /// Each tick's place and label.
    pub(crate) ticks: Vec<(f64, String)>,
}

impl Axis {
    /// An axis over exactly this range, or about its middle if it is empty.
    pub(crate) fn exact(name: &str, (low, high): (f64, f64)) -> Self {
        let (middle, width) = (Some(low.midpoint(high)).filter(|m| m.is_finite()).unwrap_or(0.0), high - low);
        let pad = if middle.abs() > 1e-290 { 0.05 * middle.abs() } else { 1.0 };
        let range = if width.is_normal() && width > 1e-9 * middle.abs() {
            (low, high)
        } else {
            (middle - pad, middle + pad)
        };
        let decade = 10.0_f64.powf(((range.1 - range.0) / 8.0).log10().floor());
        let step = [1.0, 2.0, 5.0]
            .map(|m| m * decade)
            .into_iter()
            .find(|step| (range.1 - range.0) / step <= 8.0)
            .unwrap_or(10.0 * decade);
        let places = (0..10)
            .map(|k| ((range.0 / step).ceil() + f64::from(k)) * step)
            .filter(|&place| place <= range.1 + 1e-9 * step);
        Self { name: name.into(), range, ticks: places.map(|place| (place, short(place))).collect() }
    }

    /// An axis a little wider than the finite values.
    pub(crate) fn over(name: &str, values: impl IntoIterator<Item = f64>) -> Self {
        let (low, high) = values
            .into_iter()
            .filter(|v| v.is_finite())
            .fold((f64::INFINITY, f64::NEG_INFINITY), |r, v| (r.0.min(v), r.1.max(v)));
        Self::exact(name, (low - 0.04 * (high - low), high + 0.04 * (high - low)))
    }

    /// The same for base-ten logarithms, labelled with the numbers themselves.
    pub(crate) fn logarithmic(name: &str, logarithms: impl IntoIterator<Item = f64>) -> Self {
        let axis = Self::over(name, logarithms);
        let (low, high) = axis.range;
        let ticks = if high - low < 0.8 {
            Self::exact(name, (10.0_f64.powf(low), 10.0_f64.powf(high)))
                .ticks
                .into_iter()
                .map(|(place, label)| (place.log10(), label))
                .collect()
        } else {
            let multiples: &[f64] = if high - low < 2.5 { &[1.0, 2.0, 5.0] } else { &[1.0] };
            let decades =
                (low.floor() as i32..=high.ceil() as i32).step_by(((high - low) / 8.0).ceil() as usize);
            let values = decades.flat_map(|decade| multiples.iter().map(move |m| m * 10.0_f64.powi(decade)));
            values
                .map(|value| (value.log10(), short(value)))
                .filter(|tick| (low..=high).contains(&tick.0))
                .collect()
        };
        Self { ticks, ..axis }
    }
}

/// A label that is safe in XML, and short enough to leave room for the picture. plotters escapes the markup.
fn label(text: &str, most: usize) -> String {
    let text = printable(text).replace(['\u{fffe}', '\u{ffff}'], " ");
    if text.chars().count() > most { text.chars().take(most - 1).chain(['…']).collect() } else { text }
}

impl Canvas {
    pub(crate) fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self { title: title.into(), x, y, layers: Vec::new(), size: (560, 340) }
    }

    pub(crate) fn add(mut self, mark: Mark, colour: RGBColor, name: &str) -> Self {
        let is_empty = match &mark {
            Mark::Lines(paths, _) | Mark::Areas(paths) => paths.is_empty(),
            Mark::Dots(points, _) => points.is_empty(),
        };
        self.layers.extend((!is_empty).then(|| (mark, colour, name.into())));
        self
    }

    pub(crate) fn draw(&self) -> Result<Plot, Error> {
        let mut svg = String::new();
        self.render(&mut svg).map_err(|error| Error::Plot { source: std::sync::Arc::new(error) })?;
        Ok(Plot { svg })
    }

    fn render(&self, svg: &mut String) -> Result<(), DrawingAreaErrorKind<std::io::Error>> {
        let named: Vec<_> = self.layers.iter().filter(|layer| !layer.2.is_empty()).collect();
        let room = |labels: &mut dyn Iterator<Item = &String>| {
            7 * labels.map(|text| label(text, 26).chars().count()).max().unwrap_or(0) as i32
        };
        let (left, top, width, height) = (
            40 + room(&mut self.y.ticks.iter().map(|tick| &tick.1)),
            40,
            self.size.0 as i32,
            self.size.1 as i32,
        );
        let right = if named.is_empty() { 30 } else { 60 + room(&mut named.iter().map(|layer| &layer.2)) };
        let root = SVGBackend::with_string(svg, ((left + width + right) as u32, (top + height + 52) as u32))
            .into_drawing_area();
        root.fill(&WHITE)?;
        let share = |value: f64, axis: &Axis| {
            ((value - axis.range.0) / (axis.range.1 - axis.range.0)).clamp(0.0, 1.0)
        };
        let pixel = |&(x, y): &Point| {
            (
                left + (share(x, &self.x) * f64::from(width)).round() as i32,
                top + height - (share(y, &self.y) * f64::from(height)).round() as i32,
            )
        };
        let pixels = |path: &Vec<Point>| {
            let mut path: Vec<_> =
                path.iter().filter(|p| !(p.0.is_nan() || p.1.is_nan())).map(pixel).collect();
            path.dedup();
            path
        };
        let font = |size: i32, across, down| {
            TextStyle::from(("sans-serif", size).into_font()).color(&INK).pos(Pos::new(across, down))
        };
        let faint = RGBColor(232, 232, 232);
        for (place, text) in &self.x.ticks {
            let (x, _) = pixel(&(*place, 0.0));
            root.draw(&PathElement::new([(x, top), (x, top + height + 4)], faint))?;
            root.draw(&Text::new(label(text, 26), (x, top + height + 8), font(15, HPos::Center, VPos::Top)))?;
        }
        for (place, text) in &self.y.ticks {
            let (_, y) = pixel(&(0.0, *place));
            root.draw(&PathElement::new([(left - 4, y), (left + width, y)], faint))?;
            root.draw(&Text::new(label(text, 26), (left - 8, y), font(15, HPos::Right, VPos::Center)))?;
        }
        let inside = |p: &&Point| {
            (self.x.range.0..=self.x.range.1).contains(&p.0)
                && (self.y.range.0..=self.y.range.1).contains(&p.1)
        };
        for (mark, colour, _) in &self.layers {
            match mark {
                Mark::Lines(paths, width) => paths.iter().try_for_each(|path| {
                    root.draw(&PathElement::new(pixels(path), colour.stroke_width(*width)))
                })?,
                Mark::Dots(points, size) => points
                    .iter()
                    .filter(inside)
                    .try_for_each(|point| root.draw(&Circle::new(pixel(point), *size, colour.filled())))?,
                Mark::Areas(areas) => areas
                    .iter()
                    .try_for_each(|area| root.draw(&Polygon::new(pixels(area), colour.filled())))?,
            }
        }
        root.draw(&Rectangle::new([(left, top), (left + width, top + height)], INK))?;
        root.draw(&Text::new(
            label(&self.title, 70),
            (left + width / 2, 12),
            font(19, HPos::Center, VPos::Top),
        ))?;
        root.draw(&Text::new(
            label(&self.x.name, 60),
            (left + width / 2, top + height + 30),
            font(16, HPos::Center, VPos::Top),
        ))?;
        let upright = font(16, HPos::Center, VPos::Center).transform(FontTransform::Rotate270);
        root.draw(&Text::new(label(&self.y.name, 40), (14, top + height / 2), upright))?;
        for (row, (mark, colour, name)) in (0..).zip(named) {
            let (x, y) = (left + width + 14, top + 10 + 20 * row);
            match mark {
                Mark::Lines(_, width) => {
                    root.draw(&PathElement::new([(x, y), (x + 22, y)], colour.stroke_width(*width)))?
                }
                Mark::Dots(_, size) => {
                    root.draw(&Circle::new((x + 11, y), LEGEND_DOT.max(*size), colour.filled()))?
                }
                Mark::Areas(_) => {
                    root.draw(&Rectangle::new([(x, y - 6), (x + 22, y + 6)], colour.filled()))?
                }
            }
            root.draw(&Text::new(label(name, 26), (x + 30, y), font(15, HPos::Left, VPos::Center)))?;
        }
        root.present()
    }
}
