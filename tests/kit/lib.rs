//! Test data that needs nothing from zap.

pub mod data;
pub mod fast;
pub mod files;
pub mod saved;
pub mod unsteady;
