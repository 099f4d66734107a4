import x10.array.*;
import x10.util.HashMap;
import x10.util.IndexedMemoryChunk;
import x10.util.Team;

public class Before extends Object {
    static val SIZES = [3, 5];
    val places = Place.MAX_PLACES;

    static def twice(n:Int):Int = 2 * n;
    static def show(value:Object) { Console.OUT.print(value + " "); }

    public static def main(args:Array[String](1)) {
        // In 32 bits the product wraps before it is divided.
        val big:Int = 2000000000;
        val third:Int = big * 2 / 3;
        val alpha:Int = 255 << 24;
        show(third);
        show(alpha);

        val chunk:IndexedMemoryChunk[Int] = IndexedMemoryChunk.allocateZeroed[Int](4);
        val last = chunk.length() - 1;
        show(twice(last) + twice(SIZES(1)) + twice(new Before().places));
        val wrapped = new Rail[Int](2, (i:Int) => (big + big * i) / 2);
        show(wrapped(1));
        for (i:Int in 0..last) if (i == last) show(i);

        val rounds = args.size > 0 ? Int.parse(args(0)) : 4;
        val one = (Int) => 1;
        show(twice(rounds - 1) + new Rail[Int](rounds, one)(0));
        show(PlaceLocalHandle.make[Cell[Int]](Dist.makeUnique(), () => new Cell[Int](6))()());

        val primes:Array[Int] = [2, 3, 5];
        val square:Region = (0..1) * (0..2);
        val spread = DistArray.make[Int](0..4 -> here, 7);
        for ([i]:Point in 0..2) show(twice(i) + primes(i));
        show(square.size() + spread(4));

        val ages = new HashMap[String, Int]();
        ages.put("oak", 90);
        if (ages.get("elm") == null) show(ages.get("oak").value + ages.get("oak")());

        for (place in PlaceGroup.WORLD) show(place.next() == Place.place(0));
        Team.WORLD.barrier(here.id);
        show(Runtime.NTHREADS == x10.lang.Runtime.NTHREADS);
    }
}
