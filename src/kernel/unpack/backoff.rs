//! Pausing the guesses where they keep failing.
//!
//! In some streams a wrong guess never synchronises, and guessing only wastes time. After each
//! failure, more and more parts of the stream are decoded without guessing.

/// The longest pause, in parts.
const MAX_PAUSE: usize = 256;

#[derive(Default)]
pub(crate) struct Backoff {
    /// How many more parts to decode without guessing.
    pause: usize,
    /// Twice the length of the next pause. A failure multiplies it by four, and a success takes one off.
    next: usize,
}

impl Backoff {
    /// Whether to decode the next part without guessing.
    pub(crate) fn skips_turn(&mut self) -> bool {
        let pause = self.pause;
        self.pause = pause.saturating_sub(1);
        pause > 0
    }

    pub(crate) fn review(&mut self, has_failed: bool) {
        if has_failed {
            self.pause = self.next / 2;
            self.next = (self.next * 4 + 2).min(2 * MAX_PAUSE);
        } else {
            self.next = self.next.saturating_sub(1);
        }
    }
}
