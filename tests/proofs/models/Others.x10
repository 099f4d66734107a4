import x10.array.BlockingUtils;
import x10.compiler.WorkerLocal;
import x10.regionarray.Region;
import x10.util.Random;
import x10.util.concurrent.Future;

public class Others {
    static def require(holds:Boolean) { if (!holds) throw new Exception("the model is wrong"); }

    public static def main(Rail[String]) {
        // The console's Printer may be used by many at once.
        finish for (i in 1..20) async { Console.OUT.print(i); Console.OUT.println(" " + i); Console.ERR.flush(); }

        // Numbers: some text gives any value, and every type reads the same one from it.
        val random = new Random(3);
        for (1..200) {
            val value = random.nextLong() >> random.nextInt(64n);
            require(Long.parse(value.toString()) == value);
            if (value == value as Int as Long) require(Int.parse(value.toString()) == value as Int);
            if (value >= 0) require(ULong.parse(value.toString()) == value as ULong);
        }

        // Far from the limits, LongRange, BlockingUtils, Grid and Planes compute as unbounded integers do.
        for (1..200) {
            val min = random.nextLong(40) - 20, count = random.nextLong(30) + 1, parts = random.nextLong(6) + 1;
            val max = min + count - 1;
            var next:Long = min;
            for (part in 0..(parts - 1)) {
                val block = (min..max).block(part, parts);
                require(block.min == next && block.max - block.min + 1 == (count + parts - 1 - part) / parts);
                for (i in block) require(BlockingUtils.mapIndexToBlockPartition(min, max, parts, i) == part);
                next = block.max + 1;
            }
            val region = Region.make(min..max, 1..parts);
            var seen:Long = 0;
            for ([i, j] in region) require((i - min) * parts + j == ++seen);
            require(seen == count * parts && region.size() == seen);
        }

        val clock = Clock.make();
        at (Place.places().next(here)) clock.advance();
        require(clock.phase() == 2n);
        clock.drop();

        val thrown = new Exception();
        val future = Future.make[Long](():Long => { throw thrown; });
        try { future.force(); require(false); } catch (e:Exception) { require(e == thrown); }

        // The slot of whichever worker runs is filled.
        val local = new WorkerLocal[Cell[Long]](() => new Cell[Long](0));
        for (1..20) finish async require(local() != null);
        Console.OUT.println("held");
    }
}
