//! What a caller has chosen. `Options` describes each setting.

use super::Format;
use crate::huffman::Ties;
use crate::kernel::Cpu;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub format: Option<Format>,
    pub ties: Ties,
    pub cpu: Cpu,
    pub max_output: u64,
    pub threads: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            format: None,
            ties: Ties::Stable,
            cpu: Cpu::detect(),
            max_output: u64::MAX,
            threads: 0,
        }
    }
}
