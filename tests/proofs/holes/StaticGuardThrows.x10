// expect: clean
// gives: no-error
import x10.util.*;
import x10.util.concurrent.*;

public class StaticGuardThrows {
    static class S { var x:Long; var y:Long; var a:Boolean; var b:Boolean; var next:S; }
    static val ok = check();
    static def check():Boolean { if (Place.numPlaces() > 1) throw new Exception("one place only"); return true; }
    public static def main(args:Rail[String]) {
        val s = new S();
        if (ok) finish for (i in 1..Place.numPlaces()) async s.x++;
    }
}
