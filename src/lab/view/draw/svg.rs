//! A tree as SVG. It grows to the right with a row for each leaf, so that its text stays level
//! and full size however many leaves there are.

use super::Spot;
use crate::lab::label;

const MARGIN: f32 = 16.0;
const ROW: f32 = 28.0;
const BOX_HEIGHT: f32 = 20.0;
/// A little over the width of a character in the usual 13-pixel monospace fonts.
const CHARACTER: f32 = 8.0;
const PADDING: f32 = 7.0;
/// Between one column's boxes and the next, where the edge and its bit go.
const GAP: f32 = 26.0;

struct Placed {
    /// The left edge of the box.
    x: f32,
    /// Its middle.
    y: f32,
    width: f32,
    inside: String,
    beside: String,
}

fn text_width(text: &str) -> f32 {
    text.len() as f32 * CHARACTER
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn place(spots: &[Spot]) -> Vec<Placed> {
    let mut placed: Vec<Placed> = Vec::with_capacity(spots.len());
    let mut next_row = MARGIN + ROW / 2.0;
    for spot in spots {
        let (inside, beside, y) = match spot.leaf {
            Some((symbol, _)) => {
                next_row += ROW;
                (label(symbol), spot.facts()[1..].join(", "), next_row - ROW)
            }
            None => {
                (spot.count.map(|count| count.to_string()).unwrap_or_default(), String::new(), 0.0)
            }
        };
        let x = spot.parent.map_or(MARGIN, |parent| placed[parent].x + placed[parent].width + GAP);
        let width = (text_width(&inside) + 2.0 * PADDING).max(BOX_HEIGHT);
        placed.push(Placed { x, y, width, inside, beside });
    }
    // Going backwards meets children before parents, each of which sits midway between its two.
    for (index, spot) in spots.iter().enumerate().rev() {
        if let Some(parent) = spot.parent {
            placed[parent].y += placed[index].y / 2.0;
        }
    }
    placed
}

pub(super) fn draw(spots: &[Spot]) -> String {
    let placed = place(spots);
    let right_edge = |node: &Placed| node.x + node.width + PADDING + text_width(&node.beside);
    let width = placed.iter().map(right_edge).fold(MARGIN, f32::max) + MARGIN;
    let height = placed.iter().map(|node| node.y).fold(MARGIN, f32::max) + ROW / 2.0 + MARGIN;

    let (mut edges, mut boxes, mut texts) = (String::new(), String::new(), String::new());
    let mut write = |x: f32, baseline: f32, style: &str, text: &str| {
        if !text.is_empty() {
            texts += &format!(
                "<text x=\"{x:.0}\" y=\"{baseline:.0}\" {style}>{}</text>\n",
                escape(text)
            );
        }
    };
    for (spot, Placed { x, y, width, inside, beside }) in spots.iter().zip(&placed) {
        if let Some(parent) = spot.parent.map(|parent| &placed[parent]) {
            edges += &format!(
                "<path d=\"M{:.0} {:.0}V{y:.0}H{x:.0}\"/>\n",
                parent.x + parent.width / 2.0,
                parent.y
            );
            write(
                x - GAP / 2.0,
                y - 4.0,
                "text-anchor=\"middle\" fill=\"#b3261e\"",
                &spot.bit().to_string(),
            );
        }
        let (radius, fill) =
            if spot.leaf.is_some() { (3.0, "#dbeafe") } else { (BOX_HEIGHT / 2.0, "#f1f3f5") };
        let top = y - BOX_HEIGHT / 2.0;
        boxes += &format!(
            "<rect x=\"{x:.0}\" y=\"{top:.0}\" width=\"{width}\" height=\"{BOX_HEIGHT}\" rx=\"{radius}\" fill=\"{fill}\"/>\n"
        );
        write(x + width / 2.0, y + 4.5, "text-anchor=\"middle\"", inside);
        write(x + width + PADDING, y + 4.5, "fill=\"#444\"", beside);
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">\n\
         <title>Huffman tree</title>\n\
         <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n\
         <g fill=\"none\" stroke=\"#667\">\n{edges}{boxes}</g>\n\
         <g font-family=\"'DejaVu Sans Mono', Menlo, Consolas, monospace\" font-size=\"13\">\n{texts}</g>\n\
         </svg>\n"
    )
}
