crate::declare_rule! {
    /// Two activities touch one location, one of them writes it, and nothing orders them.
    ///
    /// ## What it finds
    ///
    /// Accesses to a captured `var`, a field or an element that no `finish`, clock, `atomic`, lock or other
    /// synchronization puts in order, for any input and any schedule. It is an error when there are values
    /// for which the race surely happens, and a warning when it could not be ruled out, as with an index
    /// that is read from another array.
    ///
    /// ## Why that is bad
    ///
    /// A data race makes the behaviour of the whole program undefined, even if both activities write the same
    /// value. In practice updates are lost, and on a machine without coherent caches reads are stale.
    ///
    /// ## Example
    ///
    /// ```x10
    /// public class Sum {
    ///     public static def main(args:Rail[String]) {
    ///         var total:Long = 0;
    ///         finish for (i in 1..100) async total += i;
    ///         Console.OUT.println(total);
    ///     }
    /// }
    /// ```
    ///
    /// ## Cure
    ///
    /// Give each activity locations of its own, order the accesses, or put all of them in `atomic`.
    ///
    /// ```x10
    /// public class Sum {
    ///     public static def main(args:Rail[String]) {
    ///         var total:Long = 0;
    ///         finish for (i in 1..100) async atomic total += i;
    ///         Console.OUT.println(total);
    ///     }
    /// }
    /// ```
    RULE = "data-race", Race
}
