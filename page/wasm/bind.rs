//! Usage: bind MODULE FOLDER
//!
//! Writes the module and its JavaScript to the folder, as the `wasm-bindgen` command would. That
//! command must match the crate's version exactly, and this way Cargo.lock sees to it. It also writes
//! `types.ts`, which declares the JSON that the module takes and gives.

use std::path::PathBuf;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [module, folder] = &arguments[..] else {
        return Err("Usage: bind MODULE FOLDER".into());
    };
    let mut bindgen = wasm_bindgen_cli_support::Bindgen::new();
    bindgen.input_path(module).web(true)?.typescript(true).omit_default_module_path(true);
    bindgen.remove_name_section(true).generate(folder)?;
    std::fs::write(folder.join("types.ts"), zap::internal::page::typescript())?;
    Ok(())
}
