// places: 3
import x10.util.Team;
import x10.util.concurrent.Lock;

/** All that crosses between places. The tests of MPI run it too, and expect the same output. */
public class Tour {
    static class Node { var next:Node; var value:Long; }

    static def say(text:String) { Console.OUT.println(text); }
    static def next():Place = Place((here.id + 1) % Place.numPlaces());

    static def hop(left:Long, count:GlobalRef[Cell[Long]]):void {
        if (left == 0) at (count.home) count().set(count()() + 1);
        else at (next()) async hop(left - 1, count);
    }

    static def copies() {
        for (p in Place.places()) at (p) { say("at " + here.id); at (next()) say("  then " + here.id); }
        val ring = new Node();
        ring.next = ring;
        val long = new Rail[Long](20000, (i:Long) => i);
        val back = at (Place(1)) { ring.value = long(19999); ring };
        say("copy " + ring.value + " " + back.value + " " + (back.next == back));
    }

    static def handles() {
        val original = GlobalRef[Node](new Node());
        val kept = at (Place(1)) { val node = new Node(); node.value = 42; GlobalRef[Node](node) };
        val local = PlaceLocalHandle.make[Cell[Long]](Place.places(), () => new Cell[Long](10 * here.id));
        for (1..2) for (p in Place.places()) at (p) System.gc();
        val again = at (Place(1)) at (Place(2)) original;
        say("handles " + (again == original) + " " + (at (Place(2)) at (kept.home) kept().value) + " " + (at (Place(2)) local()()));
        val lock = at (Place(1)) GlobalRef[Lock](new Lock());
        at (lock.home) lock().lock();
        at (lock.home) lock().unlock();
    }

    static def finishes() {
        val count = GlobalRef[Cell[Long]](new Cell[Long](0));
        finish hop(200, count);
        say("hops " + count()());
        say("sum " + finish (Reducible.SumReducer[Long]()) {
            for (p in Place.places()) at (p) async for (q in Place.places()) at (q) async offer 10 * p.id + q.id;
        });
        try { at (Place(2)) throw new Exception("thrown at " + here.id); } catch (e:Exception) { say(e.getMessage()); }
        try {
            finish for (p in Place.places()) at (p) async at (next()) async throw new Exception("lost");
        } catch (e:MultipleExceptions) {
            say(e.exceptions.size + " " + e.exceptions(0).getMessage());
        }
    }

    static def clocks() {
        clocked finish for (p in Place.places()) at (p) clocked async {
            for (turn in 0..5) {
                if (turn % Place.numPlaces() == here.id) say("turn " + turn + " at " + here.id);
                Clock.advanceAll();
            }
        }
        val clock = Clock.make();
        at (Place(1)) { clock.resume(); at (Place(2)) clock.advance(); }
        say("phase " + clock.phase());
        at (Place(1)) clock.drop();
        say("registered " + clock.registered());
    }

    static def transfers() {
        val far = at (Place(2)) GlobalRail[Int](new Rail[Int](10000));
        val sent = new Rail[Int](10000, (i:Long) => i as Int);
        val back = new Rail[Int](10000);
        for (count in [5, 9000]) {
            finish Rail.asyncCopy(sent, 1, far, 2, count);
            finish Rail.asyncCopy(far, 0, back, 3, count);
            say("copied " + back(count + 2) + " " + back(count + 3));
        }
    }

    static def teams() {
        finish for (p in Place.places()) at (p) async {
            val team = Team.WORLD;
            val sum = team.allreduce(0.1 * (here.id + 1), Team.ADD);
            val row = new Rail[Long](3, (i:Long) => 10 * here.id + i);
            val column = new Rail[Long](3);
            team.alltoall(row, 0, column, 0, 1);
            team.bcast(Place(1), row, 1, row, 0, 2);
            val pair = team.split((here.id % 2) as Int, here.id);
            val members = pair.allreduce(1, Team.ADD);
            for (turn in Place.places()) {
                if (turn == here) say("team " + sum + " " + column(2) + " " + row(1) + " " + members);
                team.barrier();
            }
        }
    }

    public static def main(args:Rail[String]) {
        copies();
        handles();
        finishes();
        clocks();
        transfers();
        teams();
    }
}
