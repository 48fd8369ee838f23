//! Drawing docs/speed.svg: zap's speed as a multiple of Huff0's, by the size of the input.
//!
//! The picture has no background, and its colours can be read on both a light page and a dark one.

use std::collections::BTreeMap;

use crate::levels::{Run, processor};

const INPUT: &str = "English";
const FORMATS: [(&str, &str); 3] = [("fast", "#d9730d"), ("zap", "#2f81f7"), ("blocks", "#2da44e")];
const TEXT: &str = "#7d8590";

const PANEL_WIDTH: f64 = 360.0;
const PANEL_HEIGHT: f64 = 170.0;
/// The room to the left of each panel, for its scale.
const GAP: f64 = 62.0;
const HEADING_HEIGHT: f64 = 32.0;
const TITLE_HEIGHT: f64 = 38.0;
/// A band is one level's row of panels, with their titles above and their labels below.
const BAND_HEIGHT: f64 = TITLE_HEIGHT + PANEL_HEIGHT + 48.0;
/// The scale goes at least this high, so that bands from different runs can be compared by eye.
const LEAST_TOP: f64 = 5.0;

/// The sizes at which `format` was timed, with the ratios for one `side`.
fn points<'a>(run: &'a Run, format: &str, side: usize) -> Vec<(&'a str, f64)> {
    let rows = run.outcomes.iter().filter(|outcome| outcome.case == format);
    let mut points = Vec::from_iter(rows.filter_map(|outcome| {
        Some((outcome.input.strip_prefix(INPUT)?.strip_prefix(", ")?, outcome.ratios[side]))
    }));
    points.sort_by_key(|(size, _)| ["B", "kB", "MB"].iter().rposition(|unit| size.ends_with(unit)));
    points
}

fn text(x: f64, y: f64, attributes: &str, words: &str) -> String {
    format!("<text x=\"{x:.0}\" y=\"{y:.0}\" {attributes}>{words}</text>\n")
}

/// One direction at one level, with its origin at the top left. The scale goes up to `top`.
fn panel(run: &Run, side: usize, top: f64) -> String {
    let title = format!("{}, with {}", ["Compress", "Decompress"][side], run.level);
    let mut svg = text(0.0, -12.0, "font-weight=\"bold\"", &title);
    let y = |ratio: f64| PANEL_HEIGHT * (1.0 - ratio / top);
    for ratio in 0..=top as u32 {
        let (at, opacity) = (y(ratio.into()), if ratio == 1 { 1.0 } else { 0.25 });
        svg += &format!(
            "<path d=\"M0 {at:.1}H{PANEL_WIDTH}\" stroke=\"{TEXT}\" opacity=\"{opacity}\"/>\n"
        );
        let label = if ratio == 1 { "Huff0".into() } else { format!("{ratio}x") };
        svg += &text(-6.0, at + 4.0, "text-anchor=\"end\"", &label);
    }
    let sizes = points(run, FORMATS[0].0, side);
    let x = |index: usize| PANEL_WIDTH * (index as f64 + 0.5) / sizes.len() as f64;
    for (index, (size, _)) in sizes.iter().enumerate() {
        svg += &text(x(index), PANEL_HEIGHT + 16.0, "text-anchor=\"middle\"", size);
    }
    for (format, colour) in FORMATS.into_iter().rev() {
        let mut line = Vec::new();
        for (index, (_, ratio)) in points(run, format, side).into_iter().enumerate() {
            let (x, y) = (x(index), y(ratio));
            svg += &format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"3\" fill=\"{colour}\"/>\n");
            line.push(format!("{x:.1},{y:.1}"));
        }
        svg += &format!(
            "<polyline points=\"{}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"2\"/>\n",
            line.join(" ")
        );
    }
    svg
}

/// The two panels of one level, and the name of the processor, as one line of SVG. It is `None` if
/// the run left out some of the rows.
fn band(run: &Run) -> Option<String> {
    let lines = FORMATS.map(|(format, _)| [0, 1].map(|side| points(run, format, side)));
    let lines = lines.as_flattened();
    if lines.iter().any(|line| line.len() <= crate::memory::PIECE_SIZES.len()) {
        return None;
    }
    let top = lines.iter().flatten().map(|&(_, ratio)| ratio).fold(LEAST_TOP, f64::max).ceil();
    let mut svg = String::new();
    for side in 0..2 {
        let x = side as f64 * (GAP + PANEL_WIDTH);
        svg += &format!("<g transform=\"translate({x} 0)\">{}</g>", panel(run, side, top));
    }
    let caption = format!("On one thread of {}.", processor());
    svg += &text(0.0, PANEL_HEIGHT + 36.0, "", &caption.replace('&', "&amp;").replace('<', "&lt;"));
    Some(svg.replace('\n', ""))
}

/// The chart, with a band for each of the `runs`. Any other level keeps its band from the `old`
/// chart, since no one processor has every level. It is `None` if a run left out some rows.
pub fn draw(runs: &[Run], old: &str) -> Option<String> {
    let mut bands = BTreeMap::from_iter(old.lines().filter_map(|line| {
        let (level, rest) = line.strip_prefix("<g id=\"")?.split_once('"')?;
        Some((level, rest.split_once('>')?.1.strip_suffix("</g>")?.to_owned()))
    }));
    for run in runs {
        bands.insert(run.level, band(run)?);
    }
    let width = 2.0 * (GAP + PANEL_WIDTH) + 10.0;
    let height = HEADING_HEIGHT + bands.len() as f64 * BAND_HEIGHT;
    let heading = format!("Speed as a multiple of Huff0's, on {INPUT} text. Higher is faster.");
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\" \
         width=\"{width}\" height=\"{height}\" font-family=\"sans-serif\" font-size=\"13\" \
         fill=\"{TEXT}\">\n<title>{heading}</title>\n"
    );
    svg += &text(GAP, 24.0, "font-size=\"15\" font-weight=\"bold\"", &heading);
    for (index, (format, colour)) in FORMATS.into_iter().enumerate() {
        let attributes = format!("fill=\"{colour}\" font-size=\"15\" font-weight=\"bold\"");
        let x = width - 215.0 + 68.0 * index as f64;
        svg += &text(x, 24.0, &attributes, &format!("\u{25CF} {format}"));
    }
    for (row, (level, band)) in bands.into_iter().enumerate() {
        let y = HEADING_HEIGHT + TITLE_HEIGHT + row as f64 * BAND_HEIGHT;
        svg += &format!("<g id=\"{level}\" transform=\"translate({GAP} {y})\">{band}</g>\n");
    }
    Some(svg + "</svg>\n")
}
