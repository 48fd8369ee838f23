//! The benchmark: `make bench [FILES="a b"] [ONLY="group ..."]`. docs/performance.md gives the
//! method.

mod building;
mod chart;
mod class;
mod codec;
mod defaults;
mod huff0;
mod inputs;
mod levels;
mod measure;
mod memory;
mod pause;
#[cfg_attr(not(feature = "pivco"), expect(dead_code, reason = "it is checked, but not linked"))]
mod pivco;
mod process;
mod seek;
mod texts;

use inputs::Sample;
use process::{BLOCKS, Bench, FAST, PIGZ, ZAP, ZSTD};
use zap::Format;

fn main() {
    if levels::is_child() {
        return print_rows();
    }
    // These take long, and are the same at every level of instructions.
    match std::env::var("ONLY").as_deref() {
        Ok("building") => return building::print(),
        Ok("class") => return class::print_table(),
        _ => {}
    }
    println!("On {}, each ratio is zap's speed divided by the peer's.", levels::processor());
    let runs = levels::run_each();
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/speed.svg");
    if let Some(chart) = chart::draw(&runs, &std::fs::read_to_string(path).unwrap_or_default()) {
        std::fs::write(path, chart).unwrap();
        println!("\nThe chart is in docs/speed.svg.");
    }
}

fn print_rows() {
    let files: Vec<_> = std::env::args_os().skip(1).filter(|word| word != "--bench").collect();
    let is_standard = files.is_empty();
    let samples = match is_standard {
        true => inputs::real(),
        false => files.iter().map(|file| Sample::read(file.as_ref())).collect(),
    };
    // Most rows run on every file given, but of the standard set only on English.
    let featured = if is_standard { &samples[..1] } else { &samples[..] };

    measure::print_heading();
    let (english, has_avx512) = (&samples[0], zap::internal::level() == "AVX-512");
    let in_pieces =
        |format| samples[..2].iter().for_each(|sample| memory::piece_rows(format, sample));
    let groups: &[(&str, bool, &dyn Fn())] = &[
        ("whole", true, &|| memory::whole_file_rows(Format::Zap, &samples)),
        ("pieces", is_standard, &|| in_pieces(Format::Zap)),
        ("texts", is_standard, &|| texts::rows(&inputs::texts())),
        ("pause", is_standard, &|| pause::rows(&inputs::texts())),
        ("blocks", true, &|| memory::whole_file_rows(Format::Blocks, &samples)),
        ("blocks-pieces", is_standard, &|| in_pieces(Format::Blocks)),
        ("coder", is_standard, &|| samples[..2].iter().for_each(memory::coder_rows)),
        ("fast", true, &|| memory::whole_file_rows(Format::Fast, &samples)),
        ("fast-pieces", is_standard, &|| in_pieces(Format::Fast)),
        ("binary-pieces", is_standard, &|| memory::binary_piece_rows(&samples)),
        #[cfg(feature = "pivco")]
        ("pivco", true, &|| samples.iter().for_each(pivco::row)),
        ("levels", has_avx512, &|| memory::level_rows(&samples, is_standard)),
        ("text-levels", has_avx512 && is_standard, &|| texts::level_rows(&inputs::texts())),
        ("defaults", true, &|| featured.iter().for_each(defaults::rows)),
        ("fast-portable", true, &|| memory::portable_fast_rows(&samples)),
        ("generated", is_standard, &|| memory::whole_file_rows(Format::Zap, &inputs::generated())),
        ("worst", is_standard, &|| memory::worst_stream_row(english)),
        ("portable", true, &|| memory::portable_rows(&samples)),
        ("threads", true, &|| featured.iter().for_each(memory::two_thread_row)),
        ("huf", true, &|| featured.iter().for_each(memory::huf_row)),
        ("process", true, &|| {
            featured.iter().for_each(|sample| process::peer_rows(sample, is_standard))
        }),
        ("fast-process", true, &|| samples.iter().for_each(process::fast_row)),
        ("fzap", is_standard, &|| process::fzap_rows(english)),
        ("process-threads", is_standard, &|| process::thread_rows(english)),
        ("fresh", true, &|| featured.iter().for_each(defaults::fresh_rows)),
        ("seek", is_standard, &|| seek::seek_row(english)),
        ("slice", is_standard, &|| seek::slice_rows(english)),
        ("tiny", is_standard, &|| process::tiny_row(english)),
        ("scaling", is_standard, &|| process::scaling_rows(english)),
        ("words", is_standard, &|| process::words_row(english)),
    ];
    for (_, _, rows) in
        groups.iter().filter(|(name, applies, _)| *applies && levels::is_wanted(name))
    {
        rows();
    }
    if levels::is_wanted("compression") {
        let rounded = samples.last().filter(|_| is_standard).map(inputs::rounded_to_bf16);
        print_compression(samples.iter().chain(&rounded));
    }
}

fn print_compression<'a>(samples: impl Iterator<Item = &'a Sample>) {
    let tools = [ZAP, BLOCKS, FAST, PIGZ, ZSTD];
    println!(
        "\nCompressed size, as a share of the input. Fast aims for 1.015 times Huff0, and for\n86.5% of the f16 weights and 68.5% of the bf16 ones.\n"
    );
    println!("| input | Huff0 | {} |", tools.map(|tool| tool.name).join(" | "));
    println!("{}|", "|---".repeat(tools.len() + 2));
    for Sample { name, data, .. } in samples {
        let share = |bytes: usize| format!("{:.2}%", 100.0 * bytes as f64 / data.len() as f64);

        let bench = Bench::new(data);
        let shares = tools.map(|tool| share(bench.packed_bytes(tool)));
        println!(
            "| {name} | {} | {} |",
            share(huff0::Huff0::packed_bytes(data)),
            shares.join(" | ")
        );
    }
}
