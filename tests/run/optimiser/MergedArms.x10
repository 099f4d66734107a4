// output: [1,2,3,4,5,6] 3 6 6
// output: 3 5 5 MergedArms.x10:15
// output: 2 5 4 MergedArms.x10:16
// When the arms of a merge become one, a failed check still has its own arm's line and variables.

public class MergedArms {
    @x10.compiler.NoInline static def merge(from:Rail[Long], room:Long):void {
        val to = new Rail[Long](room);
        var i:Long = 0;
        var j:Long = 4;
        var k:Long = 0;
        try {
            while (k != 6) {
                if (from(i) <= from(j))
                    to(k++) = from(i++);
                else to(k++) = from(j++);
            }
            Console.OUT.println(to + " " + i + " " + (j - 1) + " " + k);
        } catch (e:ArrayIndexOutOfBoundsException) {
            for (frame in e.getStackTrace()) {
                val start = frame.indexOf("MergedArms.x10");
                if (start < 0n) continue;
                Console.OUT.println(i + " " + (j - 1) + " " + k + " " + frame.substring(start, frame.length() - 1n));
                return;
            }
        }
    }

    public static def main(args:Rail[String]) {
        for (room in [6, 4, 3]) merge([1, 3, 5, 9, 2, 4, 6, 9], room);
    }
}
