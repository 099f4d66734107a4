// expect: data-race
// gives: finding
// why: the compiler makes one object for a closure that captures nothing.

public class SharedClosureRaces {
    static class S { var x:Long; var busy:Boolean; var next:S; }
    static def make():Any = () => 1;

    public static def main(args:Rail[String]) {
        val s = new S();
        if (make() == make()) finish for (0..args.size) async s.x++; //~
    }
}
