//! The page of figures.

use sscodec::Solver::{Auto, Doubling, Naive, Shorten};

use crate::{NAIVE_EDGES, PERIOD, Row, SOLVERS};

pub fn page(headline: &Row, scaling: &[Row], sparse: &[Row]) -> String {
    let (cpu, naive_edges) = (cpu(), NAIVE_EDGES as f64);
    let (period_rows, period_cols) = PERIOD;
    let summary = summary(headline, scaling, sparse);
    let [headline, scaling, sparse] = [std::slice::from_ref(headline), scaling, sparse].map(table);
    format!(
        "# Solver figures

`cargo bench --bench solvers` writes this page and its plot. [solver.md](solver.md) describes the solvers.

Times are CPU time of one thread ({cpu}), from a system in memory to the label of every cell,
and the best of the runs that fit in about half a second. Every result is compared with doubling's.
Memory is the peak of heap bytes requested, without the system itself. Edges are the summed squared
sides; the naive solver is left out above {naive_edges:e} of them, except on the 100,000 squares.

| family | equations on n x n cells |
|---|---|
| random | two squares anywhere, with a side from n/8 to n/2 |
| periodic | the same, but a multiple of {period_rows} rows and {period_cols} columns apart |
| encoder | what the default effort finds in a map of 64 different 16 x 16 tiles |
| fixed sides | two squares anywhere, with a side from 256 to 1024 |

{summary}
## Scaling

All families but the encoder's have n²/16 equations.

![Time per equation and cell against n, for each family and solver](solver-scaling.svg)

{scaling}
## 100,000 squares of side 256 to 1024

{headline}
## Few equations

Here `auto` changes from the position graph to Shorten.

{sparse}"
    )
}

fn cpu() -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = info.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    model.map_or(std::env::consts::ARCH, |(_, model)| model).into()
}

fn summary(headline: &Row, scaling: &[Row], sparse: &[Row]) -> String {
    let time = |row: &Row, solver| row.unit_time(solver).unwrap_or(f64::INFINITY);
    let over_naive = time(headline, Naive) / time(headline, Shorten);
    let over_doubling = time(headline, Shorten) / time(headline, Doubling);
    let spreads = scaling.chunk_by(|a, b| a.family == b.family).map(|rows| {
        let times = rows.iter().filter(|row| row.size >= 1024).map(|row| time(row, Shorten));
        let spread = times.clone().fold(0.0, f64::max) / times.fold(f64::INFINITY, f64::min);
        let what = "Shorten per equation and cell, slowest over fastest n from 1024 to 4096";
        format!("| {what}: {} | {spread:.2} |\n", rows[0].family)
    });
    let spreads: String = spreads.collect();
    let all = scaling.iter().chain(sparse).chain([headline]);
    let auto = all.map(|row| time(row, Auto) / time(row, Naive).min(time(row, Shorten)));
    let auto = auto.fold(0.0, f64::max);
    format!(
        "| time ratio | |
|---|--:|
| naive over Shorten, on the 100,000 squares | {over_naive:.0} |
| Shorten over doubling, on the 100,000 squares | {over_doubling:.2} |
{spreads}| `auto` over the better of naive and Shorten, in the worst row | {auto:.2} |
"
    )
}

fn table(rows: &[Row]) -> String {
    let mut table = String::from(
        "| family | n | equations | edges a cell | naive, ms | doubling, ms | Shorten, ms \
         | auto, ms | Shorten, bytes a cell |\n|---|--:|--:|--:|--:|--:|--:|--:|--:|\n",
    );
    for row in rows {
        let Row { family, size, equations, .. } = row;
        let times = SOLVERS.map(|solver| {
            row.figure(solver).map_or("-".into(), |figure| format!("{:.2}", figure.seconds * 1e3))
        });
        let peak = row.figure(Shorten).map_or(0, |figure| figure.peak_bytes) as f64 / row.cells();
        let (edges, times) = (row.edges as f64 / row.cells(), times.join(" | "));
        table +=
            &format!("| {family} | {size} | {equations} | {edges:.1} | {times} | {peak:.0} |\n");
    }
    table
}
