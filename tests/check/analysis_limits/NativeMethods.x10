import x10.util.concurrent.Latch;

public class NativeMethods {
    static native def signal(latch:Latch):void;
    static native def foreignClock():Clock;
    static native def checksum(n:Long):Long;

    public static def main(args:Rail[String]) {
        val done = new Latch();
        signal(done);
        done.await();
        foreignClock().advance();
        Console.OUT.println(checksum(1));
        atomic checksum(2);
    }
}
