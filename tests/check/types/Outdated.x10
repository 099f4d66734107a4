public class Outdated {
    public static def main(args:Array[String](1)) {
        val places = Place.MAX_PLACES;
        val data:ValRail[Long] = [1, 2];
        for ([i] in 0..3) Console.OUT.println(i);
        var sum = 0.0;
        Console.OUT.println(args.length);
    }
}
