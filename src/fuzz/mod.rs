//! What must hold for any bytes at all. The fuzzers call these targets, and the tests run them on
//! seeded mutations.

pub(crate) mod oracle;
mod targets;

/// Runs the target that has the `name` of a folder in testdata/fuzz.
#[cfg_attr(not(feature = "fuzzing"), expect(unreachable_pub))]
pub fn run(name: &str, input: &[u8]) {
    match name {
        "blocks" => targets::blocks(input),
        "zap" => targets::zap(input),
        "explain" => targets::explain(input),
        "fast" => targets::fast(input),
        "huf" => targets::huf(input),
        "huffencode" => targets::huffencode(input),
        "kernels" => targets::kernels(input),
        "seek" => targets::seek(input),
        "symbols" => targets::symbols(input),
        "words" => targets::words(input),
        _ => panic!("there is no target {name}"),
    }
}
