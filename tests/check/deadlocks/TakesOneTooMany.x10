// flags: --allow race
// Faulty: the consumer takes one item more than the producer puts.
public class TakesOneTooMany {
    static class Buffer {
        var count:Long = 0;

        def put() {
            when (count < 4) count++;
        }

        def take() {
            when (count > 0) count--;
        }
    }

    public static def main(args:Rail[String]) {
        val n = args.size + 50;
        val buffer = new Buffer();
        async for (i in 1..n) buffer.put();
        for (i in 0..n) buffer.take();
    }
}
