//! What no rank can name any more is freed, and nothing else is.

use crate::assert_prints;

/// Each program makes several times as much garbage.
const SMALL_HEAP: [(&str, &str); 1] = [("XTEN_HEAP", "48M")];

#[test]
#[ignore = "needs Open MPI and MPICH"]
fn unreachable_distributed_arrays_are_freed() {
    let main = "var sum:Long = 0;
        for (1..1000) sum += new x10.array.DistArray_Block_1[Long](51200)(1) + 1;
        Console.OUT.println(sum);";
    assert_prints(main, &SMALL_HEAP, "1000\n");
}

#[test]
#[ignore = "needs Open MPI and MPICH"]
fn a_value_that_holds_its_own_handle_or_another_is_freed() {
    let main = "for (1..500) {
            val inner = PlaceLocalHandle.make[Rail[Long]](Place.places(), () => new Rail[Long](25600));
            val outer = PlaceLocalHandle.make[Rail[Any]](Place.places(), () => new Rail[Any](25600));
            at (Place(1)) { outer()(0) = outer; outer()(1) = inner; }
        }
        Console.OUT.println(\"done\");";
    assert_prints(main, &SMALL_HEAP, "done\n");
}

/// Only the value of one handle, at place 1, names the others, each of which also holds itself.
#[test]
#[ignore = "needs Open MPI and MPICH"]
fn a_handle_lives_while_another_ones_value_names_it() {
    let main =
        "val make = () => PlaceLocalHandle.make[Rail[Any]](Place.places(), () => new Rail[Any](9, here));
        val root = make();
        for (i in 1..8) {
            val leaf = make();
            at (Place(1)) { leaf()(0) = leaf; root()(0) = root; root()(i) = leaf(); }
        }
        for (1..6) for (p in Place.places()) { at (p) System.gc(); System.sleep(20); }
        var found:Long = 0;
        for (i in 1..8) {
            val leaf = at (Place(1)) (root()(i) as Rail[Any])(0) as PlaceLocalHandle[Rail[Any]];
            for (p in Place.places()) if (at (p) leaf()(1) == here) found++;
        }
        Console.OUT.println(found);";
    assert_prints(main, &[], "16\n");
}
