// flags: --allow race
// Faulty: four consumers take more than the three producers put.
public class BoundedBufferCrowd {
    static class Buffer {
        var count:Long = 0;

        def put() {
            when (count < 2) count++;
        }

        def take() {
            when (count > 0) count--;
        }
    }

    public static def main(args:Rail[String]) {
        val buffer = new Buffer();
        finish {
            for (p in 1..3) async for (i in 1..4) buffer.put();
            for (c in 1..4) async for (i in 1..4) buffer.take();
        }
    }
}
