// Printing an object calls its `toString`.

public class PrintedWhileChanged {
    static class Counter {
        var count:Long;
        public def toString():String = "count " + count; //~ race
    }

    public static def main(args:Rail[String]) {
        val counter = new Counter();
        finish async counter.count++; //~ racy: async counter.count++;
        Console.OUT.println(counter);
    }
}
