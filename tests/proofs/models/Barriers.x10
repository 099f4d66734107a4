import x10.util.*;
import x10.util.concurrent.SPMDBarrier;

// What a member does before a meeting comes before what any member does after it.
public class Barriers {
    static def require(holds:Boolean) { if (!holds) throw new Exception("the model is wrong"); }

    static def meet(team:Team, kind:Long) {
        val n = team.size();
        val from = new Rail[Long](n, 1), to = new Rail[Long](n * n);
        if (kind == 0) team.barrier();
        else if (kind == 1) team.bcast(Place(1), from, 0, to, 0, 1);
        else if (kind == 2) team.scatter(Place(1), from, 0, to, 0, 1);
        else if (kind == 3) team.gather(Place(1), from, 0, to, 0, 1);
        else if (kind == 4) team.alltoall(from, 0, to, 0, 1);
        else if (kind == 5) team.reduce(Place(1), from, 0, to, 0, 1, Team.ADD);
        else if (kind == 6) team.allreduce(1, Team.MAX);
        else if (kind == 7) team.indexOfMax(1.0, 0n);
        else team.split(0n, here.id);
    }

    public static def main(Rail[String]) {
        require(Team.WORLD.id() == 0n);
        val cells = PlaceLocalHandle.make[Rail[Long]](Place.places(), () => new Rail[Long](30));
        finish for (p in Place.places()) at (p) async {
            val random = new Random(7);
            for (round in 0..29) {
                cells()(round) = round;
                meet(Team.WORLD, round < 9 ? round : random.nextLong(9));
                require(at (Place.places().next(here)) cells()(round) == round);
            }
        }
        for (count in 1n..4n) {
            val barrier = new SPMDBarrier(count), marks = new Rail[Long](count * 10);
            finish for (w in 0..(count - 1)) async for (round in 0..9) {
                marks(round * count + w) = 1;
                barrier.advance();
                require(marks(round * count + (w + 1) % count) == 1);
            }
        }
        Console.OUT.println("held");
    }
}
