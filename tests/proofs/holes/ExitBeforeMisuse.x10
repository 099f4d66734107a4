// expect: clean
// gives: no-error
import x10.util.*;
import x10.util.concurrent.*;

public class ExitBeforeMisuse {
    static class S { var x:Long; var y:Long; var a:Boolean; var b:Boolean; var next:S; }
    public static def main(args:Rail[String]) {
        val s = new S();
        val c = Clock.make(); if (args.size == 0) { c.drop(); System.killHere(); } c.advance();
    }
}
