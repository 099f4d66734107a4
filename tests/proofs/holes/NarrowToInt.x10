// expect: data-race
// gives: finding
// why: Ids that differ only above bit 31 get one slot.

public class NarrowToInt {
    public static def main(args:Rail[String]) {
        val table = new Rail[Long](4);
        finish for (shard in 0..1) async {
            val id = (shard << 32) + 3;
            table(id as Int) = shard; //~
        }
    }
}
