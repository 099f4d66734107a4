// output: two
// output: three
// output: domain
// output: four
// output: four
// output: other

import x10.compiler.Native;

/** A native constant is a `case` label, with the value that C++ gives it. */
public class Labels {
    @Native("c++", "2") static val TWO:Int = 2n;
    @Native("c++", "EDOM") static val DOMAIN:Int = 7n;
    static val THREE = TWO + 1n;

    public static def main(args:Rail[String]) {
        for (code in [TWO, 3n, DOMAIN, 4n, 7n]) {
            switch (code) {
                case TWO: Console.OUT.println("two"); break;
                default: Console.OUT.println("other"); break;
                case THREE: Console.OUT.println("three"); break;
                case DOMAIN: Console.OUT.println("domain");
                case 4n: Console.OUT.println("four");
            }
        }
    }
}
