// Rows of an image go to whichever worker is free.
import x10.util.concurrent.AtomicInteger;

public class Mandelbrot {
    static class Image {
        var width:Long;
        var height:Long;
        var pixels:Rail[Int];

        def this(width:Long, height:Long) {
            this.width = width;
            this.height = height;
            pixels = new Rail[Int](width * height);
        }

        def set(x:Long, y:Long, value:Int) { pixels(y * width + x) = value; } //~ racy: def set(x:Long, y:Long, value:Int) { pixels(y * height + x) = value; }
    }

    public static def main(args:Rail[String]) {
        val n = args.size > 0 ? Long.parse(args(0)) : 12;
        val image = new Image(2 * n, n);
        val nextRow = new AtomicInteger(0n);
        finish for (1..4) async {
            var y:Long;
            while ((y = nextRow.getAndIncrement()) < image.height) {
                for (x in 0..(image.width - 1)) image.set(x, y, (x * y) as Int);
            }
        }
    }
}
