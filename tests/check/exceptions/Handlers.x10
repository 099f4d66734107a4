// The methods whose names start with `right` get no finding.
public class Handlers {
    static def check(n:Long) { if (n < 0) throw new IllegalArgumentException("negative"); }

    static def onlySpawns(a:Rail[Long], n:Long) {
        finish try { async a(n) = 1; } catch (e:ArrayIndexOutOfBoundsException) { Console.OUT.println("too far"); }
    }

    static def rightWithFinish(n:Long) {
        try { finish async check(n); } catch (e:MultipleExceptions) { Console.OUT.println("failed"); }
    }

    static def rightForOwnWork(a:Rail[Long], n:Long) {
        finish try { async a(0) = 1; check(n); } catch (e:Exception) { Console.OUT.println("failed"); }
    }

    static def rightForDeadPlace(n:Long) {
        finish try { at (here) async check(n); } catch (e:DeadPlaceException) { Console.OUT.println("dead"); }
    }

    public static def main(args:Rail[String]) {
        val a = new Rail[Long](2);
        onlySpawns(a, args.size);
        rightWithFinish(args.size);
        rightForOwnWork(a, args.size);
        rightForDeadPlace(args.size);
    }
}
