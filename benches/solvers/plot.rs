//! The scaling plot, as SVG: one panel per family, both axes logarithmic.

use crate::{Row, SIZES, SOLVERS};

/// Name, colour and dashes of each of [`SOLVERS`].
const LINES: [(&str, &str, &str); 4] = [
    ("naive", "#d55e00", "none"),
    ("doubling", "#009e73", "none"),
    ("Shorten", "#0072b2", "none"),
    ("auto", "#222222", "3 4"),
];
const PANEL_WIDTH: f64 = 230.0;
const PANEL_GAP: f64 = 50.0;
const LEFT: f64 = 70.0;
const TOP: f64 = 65.0;
const BOTTOM: f64 = 305.0;

pub fn scaling(rows: &[Row]) -> String {
    let times = rows.iter().flat_map(|row| SOLVERS.map(|solver| row.unit_time(solver))).flatten();
    let low = times.clone().fold(f64::INFINITY, f64::min).log10().floor();
    let high = times.fold(0.0, f64::max).log10().ceil();
    let y = |time: f64| BOTTOM - (BOTTOM - TOP) * (time.log10() - low) / (high - low);

    let mut svg = String::from(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 890 355' font-family='sans-serif' \
         font-size='13' text-anchor='middle'>\n<rect width='890' height='355' fill='white'/>\n\
         <text transform='translate(18 185) rotate(-90)'>nanoseconds per (|E| + mn)</text>\n\
         <text x='465' y='347'>rows and columns of the matrix</text>\n",
    );
    for (index, line) in LINES.iter().enumerate() {
        let x = 240.0 + 120.0 * index as f64;
        svg += &polyline(&[(x, 18.0), (x + 28.0, 18.0)], line);
        svg += &format!("<text x='{}' y='22' text-anchor='start'>{}</text>\n", x + 35.0, line.0);
    }
    for (panel, rows) in rows.chunk_by(|a, b| a.family == b.family).enumerate() {
        let left = LEFT + (PANEL_WIDTH + PANEL_GAP) * panel as f64;
        let x = |index: usize| left + PANEL_WIDTH * index as f64 / (SIZES.len() - 1) as f64;
        svg += &text(left + PANEL_WIDTH / 2.0, TOP - 12.0, rows[0].family);
        for time in (low as i32..=high as i32).map(|power| 10_f64.powi(power)) {
            svg += &format!("<path d='M{left} {:.1}h{PANEL_WIDTH}' stroke='#ddd'/>\n", y(time));
            if panel == 0 {
                svg += &text(left - 22.0, y(time) + 4.0, time);
            }
        }
        for (index, row) in rows.iter().enumerate() {
            svg += &text(x(index), BOTTOM + 19.0, row.size);
        }
        for (solver, line) in SOLVERS.into_iter().zip(&LINES) {
            let point = |(index, row): (usize, &Row)| Some((x(index), y(row.unit_time(solver)?)));
            svg += &polyline(&rows.iter().enumerate().filter_map(point).collect::<Vec<_>>(), line);
        }
    }
    svg + "</svg>\n"
}

fn text(x: f64, y: f64, content: impl std::fmt::Display) -> String {
    format!("<text x='{x:.1}' y='{y:.1}'>{content}</text>\n")
}

fn polyline(points: &[(f64, f64)], (_, color, dashes): &(&str, &str, &str)) -> String {
    let points: Vec<_> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
    format!(
        "<polyline points='{}' fill='none' stroke='{color}' stroke-width='2' \
         stroke-dasharray='{dashes}'/>\n",
        points.join(" ")
    )
}
