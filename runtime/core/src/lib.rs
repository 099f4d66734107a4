//! The runtime of compiled X10 programs.

#[unsafe(export_name = "xten_symbol")]
pub fn symbol(_name: &str) -> Option<*const u8> {
    None
}
