// places: 3
// output: 0 faults
// output: 0 2 500500
// Many rounds of collectives, whose data fit a post or do not; and sets that are emptied from the front.
import x10.util.HashSet;
import x10.util.Team;

public class TeamRounds {
    static def faults():Long {
        var count:Long = 0;
        for (n in 1..20) {
            val own = new Rail[Long](3 * n, (i:Long) => 100 * i + here.id), got = new Rail[Long](3 * n);
            Team.WORLD.alltoall(own, 0, got, 0, n);
            for (i in got.range()) if (got(i) != 100 * (here.id * n + i % n) + i / n) count++;
            Team.WORLD.bcast(Place(n % 3), own, 0, got, 0, n);
            for (i in 0..(n - 1)) if (got(i) != 100 * i + n % 3) count++;
            Team.WORLD.allreduce(own, 0, own, 0, n, Team.ADD);
            for (i in 0..(n - 1)) if (own(i) != 300 * i + 3) count++;
        }
        return Team.WORLD.allreduce(count, Team.ADD);
    }

    public static def main(args:Rail[String]) {
        finish for (place in Place.places()) at (place) async {
            val count = faults();
            if (here.id == 0) Console.OUT.println(count + " faults");
        }
        val set = new HashSet[Long]();
        var sum:Long = 0;
        for (i in 1..1000) {
            set.add(i << 32 | i);
            if (i % 3 == 0) for (twice in 1..2) {
                val first = set.iterator().next();
                sum += set.remove(first) ? first >> 32 : 0;
            }
        }
        for (key in set) sum += set.remove(key) ? key >> 32 : 0;
        val emptied = set.size();
        for (key in [7, 8]) set.add(key);
        Console.OUT.println(emptied + " " + set.size() + " " + sum);
    }
}
