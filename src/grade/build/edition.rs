//! Finding which edition of the file format the course's own library writes, by running it.

use super::Course;
use super::compiler::Flavour;
use super::workspace::Workspace;
use crate::format::detect;
use crate::grade::run::Runner;
use crate::value::Format;

/// There is none if no such library is provided, or if it cannot be tried.
pub(crate) fn provided_edition(course: &Course, runner: &Runner) -> Option<Format> {
    let flag = match course.provided_file("BinaryIO.h") {
        Some(_) => "-DZAPLAB_WITH_BINARY_IO",
        None => course.provided_file("ZapUtil.h").map(|_| "-DZAPLAB_WITH_ZAP_UTIL")?,
    };
    let workspace = Workspace::new(course, runner, Flavour::Plain, None).ok()?;
    workspace.folder.write("zaplab-edition.cpp", include_str!("edition.cpp")).ok()?;
    let code = workspace.course_code().join(" ");
    let script =
        format!("c++ {flag} zaplab-edition.cpp {code} -o zaplab-edition && ./zaplab-edition");
    workspace.run(&["sh", "-c", &script]).ok()?;
    let file = workspace.folder.read("zaplab.zap", 1 << 10).ok()??;
    detect(&file).ok().filter(|format| matches!(format, Format::Zap | Format::Zap2022))
}
