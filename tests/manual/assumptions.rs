//! The reference of assumptions, from what `xten check --assumptions` prints.

use xten_analysis::Assumption;

use crate::{GENERATED, cell, is_current};

#[test]
fn reference_is_current() {
    let mut page = format!(
        "{GENERATED}\n\n# Reference of assumptions\n\nA [proof](../proofs.md) rests on these and on nothing else. \
         `xten check --assumptions` lists those that one program's proof used.\n\n| Name | Assumption |\n|---|---|\n"
    );
    for assumption in Assumption::ALL {
        page += &format!("| `{}` | {} |\n", assumption.name(), cell(assumption.statement()));
    }
    is_current("docs/reference/assumptions.md", &page);
}
