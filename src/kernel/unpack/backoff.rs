//! Giving up guessing for a while, where it keeps failing.

/// In legs.
const MAX_PAUSE: usize = 256;

/// It affects only the speed.
#[derive(Default)]
pub(super) struct Backoff {
    /// Legs to decode without guessing.
    pause: usize,
    /// Twice the next pause. Each failure multiplies it, and each success shortens it.
    next: usize,
}

impl Backoff {
    /// Whether to leave the next leg unguessed.
    pub(super) fn skips_leg(&mut self) -> bool {
        let pause = self.pause;
        self.pause = pause.saturating_sub(1);
        pause > 0
    }

    pub(super) fn review(&mut self, has_failed: bool) {
        if has_failed {
            self.pause = self.next / 2;
            self.next = (self.next * 4 + 2).min(2 * MAX_PAUSE);
        } else {
            self.next = self.next.saturating_sub(1);
        }
    }
}
