//! Usage: bind MODULE FOLDER
//!
//! Writes the module and its JavaScript to the folder, as the `wasm-bindgen` command would. That
//! command must match the crate's version exactly, and this way Cargo.lock sees to it.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, module, folder] = &Vec::from_iter(std::env::args_os())[..] else {
        return Err("Usage: bind MODULE FOLDER".into());
    };
    let mut bindgen = wasm_bindgen_cli_support::Bindgen::new();
    bindgen.input_path(module).web(true)?.typescript(true).omit_default_module_path(true);
    Ok(bindgen.remove_name_section(true).generate(folder)?)
}
