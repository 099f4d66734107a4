// Programs name these members without relying on fault tolerance.
// output: fine
public class UncalledKillHere {
    public static def main(args:Rail[String]) {
        if (args.size > 5) { Console.ERR.println("usage"); System.killHere(); }
        if (Place.numDead() > 0) System.addPlacesAndWait(1, 1000);
        Console.OUT.println("fine");
    }
}
