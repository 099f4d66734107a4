import x10.util.HashMap;
public class WorkersOwnTables {
    static class Tally { var count:Long; }
    static class Shard {
        val tallies = new HashMap[Long,Tally]();

        def note(key:Long, spare:Tally) {
            if (!tallies.containsKey(key)) tallies.put(key, new Tally()); //~ racy: if (!tallies.containsKey(key)) tallies.put(key, spare);
            tallies.get(key).count++; //~ race
        }
    }

    public static def main(args:Rail[String]) {
        val shards = new Rail[Shard](4 + args.size, (Long) => new Shard()), spare = new Tally();
        for (round in 1..3) finish for (s in shards.range()) async {
            val shard = shards(s);
            for (key in 1..100) shard.note(key % 7, spare);
        }
    }
}
