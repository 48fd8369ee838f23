//! Building phase one. Each function is linked with a `main` of ours, which is in `driver.cpp`.

use super::advice::failure;
use super::copy::COURSE_CLASSES;
use super::workspace::Workspace;
use super::{Step, messages, unresolved};
use crate::grade::plan::routine::Function;
use crate::grade::report::cause::BuildFault;
use crate::grade::run::Run;
use crate::grade::run::printed::contains;
use crate::grade::trouble::Result;

/// The student's file, compiled once for all three functions.
pub(super) struct Compiled {
    run: Run,
    /// The files to link for the course's classes.
    course_code: Vec<String>,
}

pub(super) fn compile(workspace: &Workspace) -> Result<Compiled> {
    let course_code = supply_course_classes(workspace)?;
    workspace.folder.write("zaplab-main.cpp", include_str!("driver.cpp"))?;
    // A `main` that the student left in for testing gets another name, here and in `driver.cpp`.
    let run = workspace.run(&["c++", "-Dmain=__zaplab_unused_main", "-c", "phaseOne.cpp"])?;
    Ok(Compiled { run, course_code })
}

pub(super) fn link(workspace: &Workspace, compiled: &Compiled, function: Function) -> Result<Step> {
    if !compiled.run.succeeded() {
        let fault =
            missing_file(workspace).unwrap_or_else(|| unresolved::fault(workspace, &compiled.run));
        let failure = failure(&compiled.run, "c++ -c phaseOne.cpp", "it compiles", fault);
        return Ok(Step { run: compiled.run.clone(), program: Err(failure.into()) });
    }
    let name = function.name();
    let (choice, program) = (format!("-DZAPLAB_{name}"), format!("zaplab-{name}"));
    let mut words = vec!["c++", &choice, "zaplab-main.cpp", "phaseOne.o", "-o", &program];
    words.extend(compiled.course_code.iter().map(String::as_str));
    let run = workspace.run(&words)?;
    if run.succeeded() {
        // The student's code was in the first run, and so are the warnings about it.
        return Ok(Step { run: compiled.run.clone(), program: Ok(workspace.path(&program)) });
    }
    let fault = match missing_file(workspace) {
        Some(fault) => fault,
        None if complains_of(&run, name) => BuildFault::WrongSignature(function),
        None => unresolved::fault(workspace, &run),
    };
    let expected = format!("it links with a main that calls {name}");
    let failure = failure(&run, function.call(), &expected, fault);
    Ok(Step { run, program: Err(failure.into()) })
}

fn missing_file(workspace: &Workspace) -> Option<BuildFault> {
    let missing = ["phaseOne.cpp", "phaseOne.h"].into_iter().find(|name| !workspace.has(name));
    missing.map(BuildFault::MissingFile)
}

/// Whether the compiler or the linker names the function, in any of the ways that they quote it, or
/// shows the line of ours that calls it.
fn complains_of(run: &Run, name: &str) -> bool {
    let mentions =
        [format!("`{name}"), format!("'{name}"), format!("\"{name}"), format!("return {name}(")];
    !messages::defines_twice(run) && mentions.iter().any(|mention| contains(&run.stderr, mention))
}

/// Gives the files to link for the course's classes. If the node class has no code, our own takes
/// its place. A header of phase two that is missing is made empty, since phase one needs none.
fn supply_course_classes(workspace: &Workspace) -> Result<Vec<String>> {
    const NODE_HEADER: &str = "HuffmanTreeNode.h";
    let [node, others @ ..] = COURSE_CLASSES;
    for header in others.map(|class| format!("{class}.h")) {
        if !workspace.has(&header) {
            workspace.folder.write(&header, "")?;
        }
    }
    if workspace.code_of(node).is_some() && workspace.has(NODE_HEADER) {
        return Ok(workspace.course_code());
    }
    let header = workspace.text_of(NODE_HEADER);
    // The student's code may rely on what the course's header includes.
    let mut lines: Vec<_> = header.iter().flat_map(|text| text.lines()).collect();
    lines.retain(|line| line.starts_with("#include <") || line.starts_with("using "));
    // The later editions' constructors would make some calls of the earlier ones ambiguous.
    if header.as_ref().is_none_or(|text| text.contains("is_leaf")) {
        lines.push("#define ZAPLAB_LATER_CONSTRUCTORS");
    }
    lines.push(include_str!("node.h"));
    workspace.folder.write(NODE_HEADER, lines.join("\n"))?;
    Ok(Vec::new())
}
