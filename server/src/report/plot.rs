//! The geometry of a running total over time, one line for each target.

use serde::Serialize;

use super::view::thousands;
use crate::snapshot::{Snapshot, TimelinePoint};

const FRAME: Frame = Frame { left: 72.0, right: 520.0, top: 12.0, bottom: 212.0 };
const MOST_TICKS: f64 = 5.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Line {
    Straight,
    Steps,
}

#[derive(Serialize)]
pub struct Plot {
    title: &'static str,
    frame: Frame,
    time_unit: &'static str,
    x_ticks: Vec<Tick>,
    y_ticks: Vec<Tick>,
    /// Each target's line, as the `points` of an SVG polyline.
    lines: Vec<String>,
}

#[derive(Serialize)]
struct Frame {
    left: f64,
    right: f64,
    top: f64,
    bottom: f64,
}

#[derive(Serialize)]
struct Tick {
    at: i64,
    label: String,
}

/// From zero to a round number, laid between two coordinates.
struct Axis {
    step: f64,
    ticks: u64,
    from: f64,
    to: f64,
}

impl Axis {
    fn new(greatest: f64, from: f64, to: f64) -> Axis {
        let least_step = (greatest / MOST_TICKS).max(1.0);
        let magnitude = 10f64.powf(least_step.log10().floor());
        let step =
            [1.0, 2.0, 5.0].into_iter().find(|factor| factor * magnitude >= least_step).unwrap_or(10.0) * magnitude;
        Axis { step, ticks: ((greatest / step).ceil() as u64).max(1), from, to }
    }

    fn place(&self, value: f64) -> f64 {
        self.from + (self.to - self.from) * value / (self.step * self.ticks as f64)
    }

    fn ticks(&self) -> Vec<Tick> {
        let values = (0..=self.ticks).map(|tick| tick as f64 * self.step);
        values.map(|value| Tick { at: self.place(value).round() as i64, label: thousands(value as u64) }).collect()
    }
}

impl Plot {
    /// `None` until there is a point to draw.
    pub fn new(title: &'static str, snapshot: &Snapshot, total: fn(&TimelinePoint) -> u64, line: Line) -> Option<Plot> {
        let points = || snapshot.timelines.iter().flatten();
        let y = Axis::new(points().map(total).max()? as f64, FRAME.bottom, FRAME.top);
        let seconds = points().map(|point| point.seconds).fold(0.0, f64::max);
        let (time_unit, unit) = match seconds {
            ..300.0 => ("seconds", 1.0),
            ..18_000.0 => ("minutes", 60.0),
            _ => ("hours", 3600.0),
        };
        let x = Axis::new(seconds / unit, FRAME.left, FRAME.right);
        let polyline = |timeline: &Vec<TimelinePoint>| {
            let mut corners = vec![(0.0, 0)];
            for point in timeline {
                let before = corners[corners.len() - 1].1;
                corners.extend((line == Line::Steps && before != total(point)).then_some((point.seconds, before)));
                corners.push((point.seconds, total(point)));
            }
            let place = |(at, total): (f64, u64)| format!("{:.1},{:.1}", x.place(at / unit), y.place(total as f64));
            corners.into_iter().map(place).collect::<Vec<_>>().join(" ")
        };
        let lines = snapshot.timelines.iter().map(polyline).collect();
        Some(Plot { title, frame: FRAME, time_unit, x_ticks: x.ticks(), y_ticks: y.ticks(), lines })
    }
}
