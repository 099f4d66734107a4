// Measures dense loops on Byte, Int and Float with conditionals, min, max and sums: finding motion in a video.

/**
 * size is the edge of a frame. Each frame is sharpened, compared with the one before, and blended into a background.
 * Prints the total change, the greatest change summed over the frames, and the number of foreground pixels.
 */
public class Motion {
    static val FRAMES = 400;
    static val THRESHOLD = 60.0f;

    val n:Long;
    /** Frame f is the square that starts f bytes in. */
    val film:Rail[Byte];
    val sharp:Rail[Byte];
    val previous:Rail[Byte];
    val background:Rail[Float];

    /** 31 bits that depend only on the index, so the data does not depend on the partition. */
    static def noise(index:Long):Long {
        var z:Long = (index + 1) * 6364136223846793005;
        z = (z ^ (z >>> 29)) * 2862933555777941757;
        return (z ^ (z >>> 32)) >>> 33;
    }

    def this(n:Long) {
        this.n = n;
        film = new Rail[Byte](n * n + FRAMES, (p:Long) => (noise(p / 24) % 200 + noise(-p) % 24) as Byte);
        sharp = new Rail[Byte](n * n);
        previous = new Rail[Byte](n * n);
        background = new Rail[Float](n * n, 128.0f);
    }

    static def grey(pixel:Byte):Int = (pixel as Int) & 0xffn;

    def sharpen(frame:Long, row:Long):void {
        for (x in 1..(n - 2)) {
            val p = frame + row * n + x;
            val value = 5n * grey(film(p)) - grey(film(p - 1)) - grey(film(p + 1))
                - grey(film(p - n)) - grey(film(p + n));
            sharp(row * n + x) = Math.max(0n, Math.min(255n, value)) as Byte;
        }
    }

    def blend(row:Long):Int {
        var moving:Int = 0n;
        for (p in (row * n)..(row * n + n - 1)) {
            val error = (grey(sharp(p)) as Float) - background(p);
            val foreground = Math.abs(error) > THRESHOLD;
            background(p) += error * (foreground ? 0.01f : 0.125f);
            if (foreground) moving++;
        }
        return moving;
    }

    public static def main(args:Rail[String]):void {
        val size = args.size > 0 ? Long.parse(args(0)) : 640;
        val workers = args.size > 1 ? Long.parse(args(1)) : 2;

        val video = new Motion(size);
        val changes = new Rail[Long](size);
        val peaks = new Rail[Long](size);
        val moving = new Rail[Long](size);
        for (frame in 0..(FRAMES - 1)) {
            finish for (w in 0..(workers - 1)) async {
                for (row in (1 + (size - 2) * w / workers)..((size - 2) * (w + 1) / workers)) {
                    video.sharpen(frame, row);
                    var change:Int = 0n;
                    var peak:Int = 0n;
                    for (p in (row * size)..(row * size + size - 1)) {
                        val difference = Math.abs(grey(video.sharp(p)) - grey(video.previous(p)));
                        change += difference;
                        peak = Math.max(peak, difference);
                        video.previous(p) = video.sharp(p);
                    }
                    changes(row) += change;
                    peaks(row) += peak;
                    moving(row) += video.blend(row);
                }
            }
        }

        val add = (a:Long, b:Long) => a + b;
        Console.OUT.println("change " + x10.util.RailUtils.reduce(changes, add, 0));
        Console.OUT.println("peaks " + x10.util.RailUtils.reduce(peaks, add, 0));
        Console.OUT.println("moving " + x10.util.RailUtils.reduce(moving, add, 0));
    }
}
