//! `anadromic stability`.

use std::fs;
use std::path::PathBuf;

use anadromic_codegen::Method;
use plotters::prelude::*;

use crate::text::{Failure, cannot_write, order, print};

/// The pixels along a side of the plane. The count is even, so that none is centred on an axis.
const SIDE: u32 = 440;
/// The pixels to the left of the plane and below it, and around the whole chart.
const LABELS: u32 = 50;
const MARGIN: u32 = 40;
/// Each shade covers the points whose amplification is at most its level.
const SHADES: [(f64, RGBColor); 3] =
    [(1.0, RGBColor(189, 215, 231)), (0.5, RGBColor(120, 180, 218)), (0.1, RGBColor(58, 136, 192))];

#[derive(clap::Args)]
pub struct Arguments {
    /// A name from `anadromic methods`, or an attribute in quotes
    method: String,
    /// Show hλ from −RADIUS to RADIUS on both axes [default: fitted to the region]
    #[arg(long, value_parser = radius, allow_negative_numbers = true)]
    radius: Option<f64>,
    /// Write the picture to this file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    out: Option<PathBuf>,
}

fn radius(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|radius| (1e-3..=1e6).contains(radius)).ok_or("give a number from 0.001 to 1e6")
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let method: Method =
        arguments.method.parse().map_err(|error| format!("{error}; see `anadromic methods`"))?;
    let svg = draw(&method, arguments.radius.unwrap_or_else(|| fitted_radius(&method)))?;
    match &arguments.out {
        Some(path) => fs::write(path, svg).map_err(|error| cannot_write(path, error)),
        None => print(&svg),
    }
}

/// Shows where each of a fan of rays from the origin first crosses the region's edge.
fn fitted_radius(method: &Method) -> f64 {
    let crossing = |degrees: u8| {
        let (sine, cosine) = f64::from(degrees).to_radians().sin_cos();
        let stable = |distance: f64| method.amplification(distance * cosine, distance * sine) <= 1.0;
        let near = stable(0.25);
        (2..1000).map(|k| f64::from(k) / 4.0).find(|&distance| stable(distance) != near)
    };
    let farthest = (0..=180).step_by(20).filter_map(crossing).fold(3.0, f64::max);
    (1.25 * farthest).ceil()
}

fn draw(method: &Method, radius: f64) -> Result<String, Failure> {
    let (mut svg, size) = (String::new(), SIDE + LABELS + 2 * MARGIN);
    let canvas = SVGBackend::with_string(&mut svg, (size, size)).into_drawing_area();
    canvas.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&canvas)
        .margin(MARGIN)
        .x_label_area_size(LABELS)
        .y_label_area_size(LABELS)
        .build_cartesian_2d(-radius..radius, -radius..radius)?;

    // A real method's region is its own mirror image in the real axis.
    let plane = chart.plotting_area().strip_coord_spec();
    let (side, centre) = (SIDE as i32, |pixel| radius * (f64::from(2 * pixel + 1) / f64::from(SIDE) - 1.0));
    for y in 0..side / 2 {
        let row: Vec<_> = (0..side).map(|x| (x, method.amplification(centre(x), centre(y)))).collect();
        for (level, colour) in SHADES {
            for run in row.split(|&(_, factor)| factor > level).filter(|run| !run.is_empty()) {
                for y in [y, side - 1 - y] {
                    let corners = [(run[0].0, y), (run[0].0 + run.len() as i32, y + 1)];
                    plane.draw(&Rectangle::new(corners, colour.filled()))?;
                }
            }
        }
    }

    let font = ("sans-serif", 15).into_font();
    let mut mesh = chart.configure_mesh();
    mesh.disable_mesh().label_style(font.clone()).x_desc("Re hλ").y_desc("Im hλ").draw()?;
    let axes = [[(-radius, 0.0), (radius, 0.0)], [(0.0, -radius), (0.0, radius)]];
    chart.draw_series(axes.map(|axis| PathElement::new(axis, BLACK.mix(0.5))))?;
    let title = format!("{}: order {}", method.attribute(), order(method));
    canvas.draw(&Text::new(title, (LABELS as i32, 12), font.clone()))?;
    for (x, (level, colour)) in (LABELS as i32..).step_by(170).zip(SHADES) {
        let y = (size - MARGIN) as i32 + 10;
        canvas.draw(&Rectangle::new([(x, y), (x + 14, y + 14)], colour.filled()))?;
        canvas.draw(&Text::new(format!("amplification ≤ {level}"), (x + 20, y + 1), font.clone()))?;
    }
    canvas.present()?;
    drop((chart, plane, canvas));
    // Otherwise the seams between rows show when the picture is scaled.
    Ok(svg.replacen("<svg ", r#"<svg shape-rendering="crispEdges" "#, 1))
}
