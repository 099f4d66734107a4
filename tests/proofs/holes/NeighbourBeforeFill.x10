// expect: data-race
// gives: no-proof
import x10.util.*;
import x10.util.concurrent.*;

public class NeighbourBeforeFill {
    static class S { var x:Long; var y:Long; var a:Boolean; var b:Boolean; var next:S; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val n = 3; val r = new Rail[S](n);
        finish { val q = new Rail[S](n); for (i in 0..(n - 1)) { val prev = q((i + 1) % n); q(i) = new S(); if (prev == null) async s.x++; } }
    }
}
