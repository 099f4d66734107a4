import x10.compiler.NoInline;

/** Every way out of a region runs the region's end once, and then goes on its way. */
public class Exits {
    static struct Wide(a:Long, b:Long, c:Long, d:Long, e:Long, f:Long, g:Long, h:Long, i:Long, x:Double) {}

    static def say(text:String) { Console.OUT.print(text + " "); }

    @NoInline static def route(way:Long):Long {
        outer: for (i in 1..2) {
            try {
                for (j in 1..2) {
                    try {
                        if (way == 0) break;
                        if (way == 1) continue outer;
                        if (way == 2) break outer;
                        if (way == 3) return 10 * i + j;
                        if (way == 4) throw new Exception("thrown");
                    } finally {
                        say("inner");
                    }
                    say("fell");
                }
            } finally {
                say("outer");
            }
        }
        return -1;
    }

    @NoInline static def abandonedReturn():Long {
        try {
            return 1;
        } finally {
            try {
                try { if (Place.numPlaces() > 0) return 2; } finally { throw new Exception(); }
            } catch (Exception) {
                say("caught");
            }
        }
    }

    @NoInline static def throughRegions(cell:Cell[Long]):Wide {
        finish {
            async atomic cell() += 1;
            when (cell() == 1) return Wide(1, 2, 3, 4, 5, 6, 7, 8, 9, 0.5);
        }
    }

    public static def main(args:Rail[String]) {
        for (way in 0..5) {
            try {
                Console.OUT.println(route(way));
            } catch (e:Exception) {
                Console.OUT.println(e.getMessage());
            }
        }
        Console.OUT.println(abandonedReturn());
        val cell = new Cell[Long](0);
        val wide = throughRegions(cell);
        finish async atomic cell() += wide.a + wide.i;
        Console.OUT.println(cell() + " " + wide.h + " " + wide.x);
    }
}
