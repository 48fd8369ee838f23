//! The targets' bodies, which the test suite shares.

#[path = "../../../tests/suite/support/hostile.rs"]
pub mod hostile;
#[path = "../../../tests/suite/support/oracle.rs"]
mod oracle;
