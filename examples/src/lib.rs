//! The pictures that the examples draw.

use std::error::Error;
use std::ops::Range;

use plotters::prelude::*;

const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];

/// Curves on one pair of axes, saved as SVG.
#[must_use]
pub struct Plot {
    title: String,
    axes: [String; 2],
    curves: Vec<(String, Vec<(f64, f64)>)>,
    marks: Vec<f64>,
    y_range: Option<Range<f64>>,
}

impl Plot {
    /// An empty plot with these labels.
    pub fn new(title: &str, x_axis: &str, y_axis: &str) -> Self {
        let axes = [x_axis.to_owned(), y_axis.to_owned()];
        Self { title: title.to_owned(), axes, curves: Vec::new(), marks: Vec::new(), y_range: None }
    }

    /// Adds a named curve. It is broken where it leaves the plot.
    pub fn curve(mut self, name: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.curves.push((name.to_owned(), points.into_iter().collect()));
        self
    }

    /// Adds a dashed vertical line at each x.
    pub fn marks(mut self, xs: impl IntoIterator<Item = f64>) -> Self {
        self.marks.extend(xs);
        self
    }

    /// Shows only this range of y.
    pub fn y_range(self, range: Range<f64>) -> Self {
        Self { y_range: Some(range), ..self }
    }

    /// Writes the file, and says so.
    pub fn save(self, path: &str) -> Result<(), Box<dyn Error>> {
        let x = self.extent(|point| point.0, 0.0);
        let y = self.y_range.clone().unwrap_or_else(|| self.extent(|point| point.1, 0.05));
        let canvas = SVGBackend::new(path, (800, 450)).into_drawing_area();
        canvas.fill(&WHITE)?;
        let mut chart = ChartBuilder::on(&canvas)
            .caption(&self.title, ("sans-serif", 20))
            .margin(16)
            .x_label_area_size(40)
            .y_label_area_size(60)
            .build_cartesian_2d(x.clone(), y.clone())?;
        chart.configure_mesh().disable_mesh().x_desc(&self.axes[0]).y_desc(&self.axes[1]).draw()?;
        for &x in &self.marks {
            chart.draw_series(DashedLineSeries::new(
                [(x, y.start), (x, y.end)],
                4,
                4,
                BLACK.mix(0.4).into(),
            ))?;
        }
        for ((name, points), colour) in self.curves.iter().zip(COLOURS.iter().cycle()) {
            let style = colour.stroke_width(2);
            let pieces = points.split(|point| !y.contains(&point.1)).filter(|piece| !piece.is_empty());
            chart
                .draw_series(pieces.map(|piece| PathElement::new(piece, style)))?
                .label(name)
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
        }
        if self.curves.len() > 1 {
            chart
                .configure_series_labels()
                .position(self.free_corner(&x, &y))
                .background_style(WHITE)
                .border_style(BLACK)
                .draw()?;
        }
        canvas.present()?;
        println!("wrote {path}");
        Ok(())
    }

    /// The corner in which the legend hides the least of the curves.
    fn free_corner(&self, x: &Range<f64>, y: &Range<f64>) -> SeriesLabelPosition {
        use SeriesLabelPosition::*;
        let near = |value: f64, edge: f64, range: &Range<f64>| {
            (value - edge).abs() < 0.3 * (range.end - range.start)
        };
        let crowd = |corner: (f64, f64)| {
            let points = self.curves.iter().flat_map(|(_, points)| points);
            points.filter(|point| near(point.0, corner.0, x) && near(point.1, corner.1, y)).count()
        };
        let corners = [
            (UpperRight, (x.end, y.end)),
            (UpperLeft, (x.start, y.end)),
            (LowerRight, (x.end, y.start)),
            (LowerLeft, (x.start, y.start)),
        ];
        corners
            .into_iter()
            .min_by_key(|&(_, corner)| crowd(corner))
            .map_or(UpperRight, |(position, _)| position)
    }

    /// The range of one coordinate, widened by a share of itself.
    fn extent(&self, coordinate: fn(&(f64, f64)) -> f64, margin: f64) -> Range<f64> {
        let values =
            self.curves.iter().flat_map(|(_, points)| points).map(coordinate).filter(|v| v.is_finite());
        let (low, high) = values.fold((f64::MAX, f64::MIN), |(low, high), v| (low.min(v), high.max(v)));
        if low < high {
            low - margin * (high - low)..high + margin * (high - low)
        } else {
            high - 1.0..high + 1.0
        }
    }
}
