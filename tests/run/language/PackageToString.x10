// IBM's compiler does not check a class against Any, so toString needs no `public`; two unrelated code bases rely on that.
// output: crate 7
public class PackageToString {
    static class Crate(label:Long) {
        def toString() { return "crate " + label; }
    }
    public static def main(args:Rail[String]) {
        Console.OUT.println(new Crate(7).toString());
    }
}
