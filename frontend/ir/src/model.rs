//! What the library tells the analyses about itself, with `@Model("name")`.
//!
//! The analyses know no class or method by its name. Without a mark, they read the library as they read
//! any other code. A class's mark goes to each of its methods that has none of its own.

use crate::intrinsic::named_operations;

named_operations! {
    Model {
        /// A class whose objects share none of their insides, such as a list's rail, with each other.
        /// If it has custom serialization, that copies what the default would.
        Collection = "collection",
        /// The constructor of a collection whose first field is a rail that grows on demand.
        Growable = "growable",
        /// A method of such a collection that changes or tells its room, and keeps its elements.
        Room = "room",
        /// A method of such a collection that puts its argument in once, and keeps the others as often as they were.
        Gives = "gives",
        /// One that takes an element out and returns it, and likewise keeps the others.
        Takes = "takes",
        /// A collection whose results no analysis should try to predict.
        Generator = "generator",
        /// A class that writes text. Those of its objects that the library's statics make are the
        /// console's, which activities may use at the same time.
        Printer = "printer",
        /// `(text, radix, …) -> integer`: equal arguments give equal results, and some text gives any result.
        Parse = "parse",
        /// A class whose copies are the same synchronizer as the original.
        Clock = "clock",
        /// A method that throws again an exception that it has kept from another activity.
        Relay = "relay",
        /// A struct whose first field numbers a team of places; 0 is the team of all.
        Team = "team",
        /// The method of a team in which each collective waits for the other members.
        Meeting = "meeting",
        /// A method that waits until as many activities have called it as its object's first field says.
        CountedBarrier = "counted_barrier",
        /// A method that reads or sets the element of a rail that belongs to the running worker.
        WorkerSlot = "worker_slot",
        /// A method that computes sizes or bounds. Its care for the limits of their types matters only where
        /// a size overflows, so its arithmetic may be read as that of unbounded integers.
        Sizes = "sizes",
        /// `(min, max, index, parts) -> (first, last)`: splits a range into blocks, in order and the longer first.
        /// It computes sizes too.
        Block = "block",
        /// A test that fails only if a size has overflowed.
        Fits = "fits",
        /// The empty methods of `x10.xrx.Facts`, which says what each states.
        OneToOne = "one_to_one",
        Once = "once",
        OnceInNest = "once_in_nest",
    }
}

impl Model {
    pub fn computes_sizes(self) -> bool {
        matches!(self, Self::Sizes | Self::Block)
    }
    pub fn is_collection(self) -> bool {
        matches!(
            self,
            Self::Collection | Self::Growable | Self::Room | Self::Gives | Self::Takes | Self::Generator
        )
    }
}
