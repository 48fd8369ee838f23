//! Programs written against each release. A module here is never edited, only added: if one
//! stops compiling or passing, the change under test breaks somebody's program.

mod api_0_1_1;
mod api_0_1_2;
mod api_57ced10;
mod api_5e290db;
