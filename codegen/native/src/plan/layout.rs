//! The offsets of fields, of the slots of a rail's element, and of an activity's captures.

use std::cmp::Reverse;

use xten_abi::layout::{HEADER_BYTES, SYNCHRONIZER_FIELDS};
use xten_ir::{ClassId, ClassKind, EntitySet, FieldId, Hook, Program, SecondaryMap, Ty};

/// Values side by side, each aligned to its size.
#[derive(Clone, Default)]
pub struct Shape {
    pub slots: Vec<(Ty, u32)>,
    /// Where the last value ends; in a rail, the distance between elements.
    pub bytes: u32,
}

impl Shape {
    /// Places the largest values first, which leaves the least padding.
    pub fn packed(start: u32, types: &[Ty]) -> Self {
        let mut order: Vec<usize> = (0..types.len()).collect();
        order.sort_by_key(|&index| Reverse(types[index].bytes()));
        let mut shape = Shape { slots: types.iter().map(|&ty| (ty, 0)).collect(), bytes: start };
        for index in order {
            shape.slots[index].1 = shape.bytes.next_multiple_of(types[index].bytes());
            shape.bytes = shape.slots[index].1 + types[index].bytes();
        }
        shape
    }

    fn element(types: &[Ty]) -> Self {
        let mut shape = Self::packed(0, types);
        shape.bytes = shape.bytes.next_multiple_of(types.iter().map(|ty| ty.bytes()).max().unwrap_or(1));
        shape
    }
}

pub struct Layouts {
    /// Of an object, its fields in order; of a rail or a narrow string, one element.
    pub classes: SecondaryMap<ClassId, Shape>,
    pub fields: SecondaryMap<FieldId, u32>,
}

impl Layouts {
    pub fn new(program: &Program) -> Self {
        let root = |class: ClassId| lineage(program, class).last().unwrap_or(class);
        let mut synchronizers = EntitySet::new();
        for (id, _) in program.classes.iter().filter(|(_, class)| class.synchronizer) {
            synchronizers.insert(root(id));
        }
        let mut layouts = Self { classes: SecondaryMap::new(), fields: SecondaryMap::new() };
        for (id, class) in program.classes.iter() {
            layouts.classes[id] = match &class.kind {
                // Lowering gives no slots to a rail that no code indexes, but the runtime fills these.
                ClassKind::Rail(_) if runtime_rails(program).contains(&Some(id)) => {
                    Shape::element(&[Ty::Ref(Program::ANY)])
                }
                ClassKind::Rail(slots) => Shape::element(slots),
                ClassKind::String => Shape::element(&[Ty::U8]),
                _ => {
                    let reserved = class.synchronizer || synchronizers.contains(root(id));
                    let shape =
                        object(program, id, if reserved { SYNCHRONIZER_FIELDS } else { HEADER_BYTES });
                    for (&field, &(_, offset)) in class.fields.iter().zip(&shape.slots) {
                        layouts.fields[field] = offset;
                    }
                    shape
                }
            };
        }
        layouts
    }
}

/// The classes of the rails that the runtime makes: `main`'s strings, and the causes of a
/// `MultipleExceptions`.
pub fn runtime_rails(program: &Program) -> [Option<ClassId>; 2] {
    [program.entries.first(), program.hooks.get(&Hook::MultipleExceptions)].map(|function| {
        let function = &program.functions[*function?];
        if let Ty::Ref(class) = function.locals[*function.params.first()?].ty { Some(class) } else { None }
    })
}

/// The class and its superclasses, nearest first.
pub fn lineage(program: &Program, class: ClassId) -> impl Iterator<Item = ClassId> {
    let parent = |&class: &ClassId| program.classes[class].superclass.filter(|&above| above != Program::ANY);
    std::iter::successors(Some(class), parent)
}

/// Each class packs its own fields after those that it inherits. The very first field stays first:
/// atomic variables and clocks keep their state there.
fn object(program: &Program, class: ClassId, start: u32) -> Shape {
    let fields = &program.classes[class].fields;
    let (first, rest) = fields.split_at(fields.len().min(1));
    let by_owner = rest.chunk_by(|&a, &b| program.fields[a].owner == program.fields[b].owner);
    let mut shape = Shape { slots: Vec::new(), bytes: start };
    for group in std::iter::once(first).chain(by_owner) {
        let types: Vec<Ty> = group.iter().map(|&field| program.fields[field].ty).collect();
        let packed = Shape::packed(shape.bytes, &types);
        shape.slots.extend(packed.slots);
        shape.bytes = packed.bytes;
    }
    shape
}
