//! Where the data that code refers to lies. [`crate::descriptors`] fills it in.

use rustc_hash::FxHashMap;
use xten_abi::layout::{ELEMENTS, GRANULE, STATIC_LEAVES};
use xten_abi::{ClassDescriptor, ProgramDescriptor, string};
use xten_ir::{ClassId, ClassKind, Program, StaticId, StringId};

use super::{Dispatch, Reach};
use crate::data::{Address, Data};

#[derive(Default)]
pub struct Addresses {
    pub reserved: Data,
    pub program: Address,
    /// Each descriptor has its type flags before it, and its method table after it.
    pub classes: FxHashMap<ClassId, Address>,
    /// For each region, the descriptors of its captures and of its results.
    pub records: Vec<(Address, Option<Address>)>,
    pub strings: FxHashMap<StringId, Address>,
    /// The one object of each closure that captures nothing.
    pub singletons: FxHashMap<ClassId, Address>,
    /// An object that fails every type test. It stands in for null, which saves a branch.
    pub nothing: Address,
    pub nothing_class: Address,
    /// From the start of a place's statics.
    pub statics: FxHashMap<StaticId, u32>,
    pub static_bytes: u32,
}

impl Addresses {
    pub const METHOD_TABLE: usize = size_of::<ClassDescriptor>();

    pub fn new(program: &Program, reach: &Reach, dispatch: &Dispatch) -> Self {
        let mut addresses = Self::default();
        let data = &mut addresses.reserved;
        addresses.program = data.reserve(size_of::<ProgramDescriptor>());
        let flag_bytes = dispatch.flag_count.div_ceil(8).next_multiple_of(8);
        let mut descriptor = |methods: usize| {
            data.reserve(flag_bytes as usize + Self::METHOD_TABLE + 8 * methods) + flag_bytes
        };
        addresses.nothing_class = descriptor(0);
        for &class in &dispatch.order {
            addresses.classes.insert(class, descriptor(dispatch.tables[class].len()));
        }
        for region in &reach.regions {
            let has_results = !region.results.transfers.is_empty();
            addresses.records.push((descriptor(0), has_results.then(|| descriptor(0))));
        }
        addresses.nothing = Self::object(data, GRANULE as usize);
        for &class in &dispatch.order {
            if program.classes[class].kind == ClassKind::Closure && program.classes[class].fields.is_empty() {
                addresses.singletons.insert(class, Self::object(data, GRANULE as usize));
            }
        }
        for &string in &reach.strings {
            addresses.strings.insert(string, Self::string(data, &program.strings[string]));
        }
        for &id in &reach.statics {
            let leaves = program.functions[program.statics[id].initialiser].results.len() as u32;
            addresses.statics.insert(id, addresses.static_bytes);
            addresses.static_bytes += STATIC_LEAVES + 8 * leaves;
        }
        addresses
    }

    /// A chunk that is loaded from the end of a literal is still inside the data, since the tables come last.
    pub fn string(data: &mut Data, units: &[u16]) -> Address {
        Self::object(data, ELEMENTS as usize + string::padded(string::bytes(string::size_of(units))))
    }

    /// Aligned as if it were in the heap.
    fn object(data: &mut Data, bytes: usize) -> Address {
        data.bytes.resize(data.bytes.len().next_multiple_of(GRANULE as usize), 0);
        data.reserve(bytes)
    }

    /// The offset from a descriptor of the byte that holds a type flag, and the flag's mask.
    pub fn flag(flag: u32) -> (i32, u8) {
        (-1 - (flag / 8) as i32, 1 << (flag % 8))
    }
}
