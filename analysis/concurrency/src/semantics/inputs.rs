//! What the user of a program can choose, and so what the witness of an error may fix.

use std::collections::BTreeMap;

use xten_ir::effects::PLACE_COUNT;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Input {
    Places,
    Threads,
    ArgumentCount,
    /// The decimal number in `main`'s argument with this index.
    Argument(i128),
}

/// The values that a witness needs. It leaves the other inputs free.
pub(crate) type Inputs = BTreeMap<Input, i128>;

impl Input {
    /// What a service of the nature `MachineSize` gives.
    pub fn of_service(name: &str) -> Self {
        if name == PLACE_COUNT { Self::Places } else { Self::Threads }
    }
}
