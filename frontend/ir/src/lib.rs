//! The typed, monomorphic, structured IR of xten.
//!
//! One [`Program`] holds everything that the entry points reach. Both the analyses and the code
//! generator read it.
//!
//! - **Only scalars.** A struct is flattened into its leaves: several locals, parameters, results,
//!   fields or element slots. A closure is an object of a class of its own.
//! - **Locals are mutable**, and most are assigned once. Operands are locals and constants.
//! - **Control flow is nested regions**; see [`StmtKind`]. Loop and block exits name their label.
//! - **Memory is explicit.** Each access is a load or a store, and each check is a [`Check`] before it.
//! - **Synchronization is explicit**, and [`sync`] is the one table of what each operation orders.
//! - **Built-in operations are described once**, in the table of [`effects`].

mod access;
mod body;
pub mod effects;
mod fold;
mod intrinsic;
mod model;
pub mod native;
mod program;
mod scope;
pub mod sync;
mod text;
mod value;
mod verify;
mod visit;

pub use access::*;
pub use body::*;
pub use cranelift_entity::{EntityRef, EntitySet, PrimaryMap, SecondaryMap};
pub use intrinsic::*;
pub use model::Model;
pub use native::*;
pub use program::*;
pub use scope::*;
pub use sync::SyncOp;
pub use value::*;
pub use verify::{verify, verify_function};

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident = $prefix:literal;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);
        cranelift_entity::entity_impl!($name, $prefix);
    )*};
}

ids! {
    /// A [`Class`].
    ClassId = "class";
    /// A [`Field`].
    FieldId = "field";
    /// A [`Function`].
    FuncId = "fn";
    /// A [`Selector`].
    SelectorId = "selector";
    /// A [`Static`].
    StaticId = "static";
    /// A string literal of [`Program::strings`].
    StringId = "string";
    /// A [`Site`].
    SiteId = "site";
    /// A variable of one function.
    Local = "%";
    /// A loop or block of one function. No two regions of a function share one.
    Label = "L";
}
