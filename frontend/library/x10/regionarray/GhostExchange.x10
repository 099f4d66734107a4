package x10.regionarray;

import x10.util.ArrayList;
import x10.util.GrowableRail;

/**
 * One place's side of the updates of an array's ghost regions. What arrives is queued, and stored only when this
 * place waits for it, so a quick neighbour never overwrites a border that is still being read.
 */
final class GhostExchange[T] {
    private val outgoing:GrowableRail[Route] = new GrowableRail[Route]();
    private val incoming:Long;
    private val arrived:ArrayList[Patch[T]] = new ArrayList[Patch[T]]();
    private var sent:Long = 0;
    private var received:Long = 0;

    def this(manager:BlockGhostManager, places:PlaceGroup) {
        for (place in places) {
            for (overlap in manager.overlaps(here, place)) outgoing.add(new Route(place, overlap));
        }
        incoming = manager.incomingParts();
    }

    def send(parts:PlaceLocalHandle[LocalPart[T]]):void {
        val own = parts().elements;
        val round = sent++;
        finish for (route in outgoing.toRail()) {
            val values = new Array[T](route.overlap.target, (point:Point) => own(point - route.overlap.shift));
            val patch = new Patch[T](round, values);
            at (route.place) async parts().ghosts.deliver(patch);
        }
    }

    def receive(elements:Array[T]):void {
        val round = received++;
        val due = new GrowableRail[Patch[T]]();
        when (count(round) == incoming) {
            for (patch in arrived) {
                if (patch.round == round) due.add(patch);
            }
            arrived.removeAllWhere((patch:Patch[T]) => patch.round == round);
        }
        for (patch in due.toRail()) elements.copy(patch.values, patch.values.region);
    }

    private atomic def deliver(patch:Patch[T]):void { arrived.add(patch); }

    private def count(round:Long):Long {
        var found:Long = 0;
        for (i in 0..(arrived.size() - 1)) {
            if (arrived(i).round == round) found++;
        }
        return found;
    }

    private static final class Route(place:Place, overlap:BlockGhostManager.Overlap) {
        def this(place:Place, overlap:BlockGhostManager.Overlap) { property(place, overlap); }
    }

    private static final class Patch[E](round:Long, values:Array[E]) {
        def this(round:Long, values:Array[E]) { property(round, values); }
    }
}
