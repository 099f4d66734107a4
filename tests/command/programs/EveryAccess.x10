import x10.util.*;
import x10.util.concurrent.*;

/** One of each way in which compiled code gets at the heap, mostly of objects that another core made. */
public class EveryAccess {
    static val TABLE = new Rail[Long](300, (i:Long) => i);

    static interface Shape { def area():Double; }
    static class Square(side:Double) implements Shape { public def area() = side * side; }
    static struct Disc(radius:Double) implements Shape { public def area() = 3 * radius * radius; }

    public static def main(args:Rail[String]) {
        val shapes = new ArrayList[Shape]();
        shapes.add(new Square(2.0));
        shapes.add(Disc(1.0));
        val words = new HashMap[String, Long]();
        val text = "one two " + args.size;
        val scaled = new Rail[Float](TABLE.size);
        val count = new AtomicLong(0);
        val lock = new Lock();
        var total:Double = 0.0;

        clocked finish for (id in 0..1) clocked async {
            for (i in (150 * id)..(150 * id + 149)) scaled(i) = TABLE(i) * 0.5f;
            Clock.advanceAll();
            val shape = shapes(id);
            atomic total += shape.area() + scaled(299 - 150 * id);
            if (shape instanceof Square || (shape as Any) == (Disc(1.0) as Any)) count.incrementAndGet();
            lock.lock();
            for (word in text.split(" ")) words.put(word, words.getOrElse(word, 0) + word.charAt(0n).ord());
            words.put(shape.typeName(), text.length() + "constant".charAt(id as Int).ord() + text.hashCode());
            lock.unlock();
        }

        val copy = new Rail[Float](scaled);
        scaled.clear();
        val far = at (here) copy(7) + words.size();
        try {
            finish async copy(copy.size) = 0.0f;
        } catch (thrown:MultipleExceptions) {
            Console.OUT.println(thrown.exceptions(0).getMessage());
        }
        Console.OUT.println(total + " " + count.get() + " " + words.getOrElse("two", 0) + " " + far);
    }
}
