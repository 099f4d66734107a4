//! The state, apart from locals, and the means to take changes back.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use xten_omega::Linear;

use super::{ActivityId, FinishId, Slot, TraceMark, Tracer};
use crate::waits::logic::{Guard, Object, Value};

/// Values of [`Own::Status`]. It is 0 for a clock that the activity was never registered on.
pub(super) const REGISTERED: i128 = 1;
pub(super) const DROPPED: i128 = 2;

/// What an activity has of a clock or a lock.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Own {
    Status,
    Resumed,
    /// Its phase on the clock, less its [`Cell::Rounds`].
    Offset,
    /// How often it holds the lock.
    Holds,
}

/// Holds one value, zero at first, which describes every index of a family or a rail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Cell {
    Heap(Object, Slot),
    Own(ActivityId, Own, Object),
    /// How often the activity and its ancestors have called `advanceAll`.
    Rounds(ActivityId),
    /// Whether an activity under the `finish` has thrown.
    Failed(FinishId),
}

pub(super) struct CellAccess {
    pub cell: Cell,
    pub index: Vec<Linear>,
    pub writes: bool,
}

#[derive(Default)]
pub(super) struct State {
    cells: FxHashMap<Cell, Value>,
    /// The clocks that each activity may be registered on, and the locks that it may hold.
    held: BTreeSet<(ActivityId, Own, Object)>,
    /// While there are marks: each change with the value before it, and each access with an index.
    undo: Vec<(Cell, Value)>,
    accesses: Vec<CellAccess>,
    marks: u32,
}

/// A moment to return to.
pub(super) struct Mark {
    undo: usize,
    accesses: usize,
    pub exits: usize,
    pub made: usize,
    pub finishes: usize,
    first_reads: usize,
    trace: TraceMark,
}

impl State {
    pub fn get(&self, cell: Cell) -> Value {
        self.cells.get(&cell).cloned().unwrap_or_default()
    }

    pub fn set(&mut self, cell: Cell, value: Value) {
        let old = self.put(cell, value);
        if self.marks > 0 {
            self.undo.push((cell, old));
        }
    }

    fn put(&mut self, cell: Cell, value: Value) -> Value {
        if let Cell::Own(activity, own @ (Own::Status | Own::Holds), object) = cell {
            let is_idle = |constant| constant == 0 || (own == Own::Status && constant == DROPPED);
            if value.cases().iter().all(|case| case.1.as_constant().is_some_and(is_idle)) {
                self.held.remove(&(activity, own, object));
            } else {
                self.held.insert((activity, own, object));
            }
        }
        self.cells.insert(cell, value).unwrap_or_default()
    }

    /// With [`Own::Status`] the activity's clocks, and with [`Own::Holds`] its locks.
    pub fn held(&self, activity: ActivityId, own: Own) -> Vec<Object> {
        let range = (activity, own, Object(0))..=(activity, own, Object(u32::MAX));
        self.held.range(range).map(|entry| entry.2).collect()
    }

    /// Each cell that was set since the mark, with its value then.
    pub fn changes(&self, mark: &Mark) -> IndexMap<Cell, Value, FxBuildHasher> {
        let mut changes = IndexMap::default();
        for (cell, old) in &self.undo[mark.undo..] {
            changes.entry(*cell).or_insert_with(|| old.clone());
        }
        changes
    }

    pub fn accesses(&self, mark: &Mark) -> &[CellAccess] {
        &self.accesses[mark.accesses..]
    }

    /// Takes back the changes, and keeps the events.
    pub fn restore(&mut self, mark: &Mark) {
        for (cell, old) in self.undo.split_off(mark.undo).into_iter().rev() {
            self.put(cell, old);
        }
    }

    /// Notes a look at all that the activity holds, which includes what earlier iterations of a loop took.
    pub fn note_survey(&mut self, activity: ActivityId) {
        if self.marks > 0 {
            self.accesses.push(CellAccess { cell: Cell::Rounds(activity), index: Vec::new(), writes: false });
        }
    }

    fn note(&mut self, cell: Cell, index: &[Linear], writes: bool) {
        if self.marks > 0 && !index.is_empty() {
            self.accesses.push(CellAccess { cell, index: index.to_vec(), writes });
        }
    }
}

impl Tracer<'_> {
    /// Each must be followed by [`Self::release`].
    pub(super) fn mark(&mut self) -> Mark {
        self.store.marks += 1;
        Mark {
            undo: self.store.undo.len(),
            accesses: self.store.accesses.len(),
            exits: self.exits.len(),
            made: self.heap.made.len(),
            finishes: self.trace.finishes.len(),
            first_reads: self.statics.first_reads.len(),
            trace: self.trace.mark(),
        }
    }

    /// Forgets all that has happened since the mark.
    pub(super) fn rewind(&mut self, mark: &Mark) {
        self.store.restore(mark);
        self.store.accesses.truncate(mark.accesses);
        self.exits.truncate(mark.exits);
        self.heap.made.truncate(mark.made);
        self.statics.first_reads.truncate(mark.first_reads);
        self.trace.truncate(&mark.trace);
    }

    pub(super) fn release(&mut self, _: Mark) {
        self.store.marks -= 1;
        if self.store.marks == 0 {
            self.store.undo.clear();
            self.store.accesses.clear();
        }
    }

    pub(super) fn own(&self, own: Own, object: Object) -> Cell {
        Cell::Own(self.activity, own, object)
    }

    /// The index that stands for all of the cell's.
    pub(super) fn every_index(&mut self, cell: Cell) -> Vec<Linear> {
        let count = match cell {
            Cell::Heap(object, Slot::Element(_) | Slot::PlaceLocal) => self.info(object).dimensions + 1,
            Cell::Heap(object, _) | Cell::Own(_, _, object) => self.info(object).dimensions,
            Cell::Rounds(_) | Cell::Failed(_) => 0,
        };
        self.logic.indices(0..count)
    }

    pub(super) fn read(&mut self, cell: Cell, index: &[Linear]) -> Value {
        self.store.note(cell, index, false);
        let entry = self.logic.entry(&self.store.get(cell), index);
        self.logic.restrict(&entry, self.path)
    }

    pub(super) fn read_all(&mut self, cell: Cell) -> Value {
        let index = self.every_index(cell);
        self.read(cell, &index)
    }

    pub(super) fn write(&mut self, cell: Cell, index: &[Linear], value: &Value) {
        let here = self.writing_at(cell, index);
        let updated = self.logic.choose(here, value, &self.store.get(cell));
        self.store.set(cell, updated);
    }

    pub(super) fn write_all(&mut self, cell: Cell, value: &Value) {
        let index = self.every_index(cell);
        self.write(cell, &index, value);
    }

    /// Unlike a read and a write, two of these cancel exactly, whatever their indices may be equal to.
    pub(super) fn add_to(&mut self, cell: Cell, index: &[Linear], amount: i128) {
        let here = self.writing_at(cell, index);
        let amount = self.logic.choose(here, &Value::number(amount), &Value::default());
        let sum = self.logic.add(&self.store.get(cell), &amount);
        self.store.set(cell, sum);
    }

    fn writing_at(&mut self, cell: Cell, index: &[Linear]) -> Guard {
        self.store.note(cell, index, true);
        let every = self.logic.indices(0..index.len());
        let at_index = self.logic.all_equal(&every, index);
        self.logic.and(self.path, at_index)
    }
}
