// flags: --clocks strict
// The running example of "Types for X10 Clocks" (section 2). It is well typed.
public class ThreeActivities {
    public static def main(args:Rail[String]) {
        finish {
            val x = Clock.make();
            finish async Console.OUT.println("e0");
            async clocked(x) {
                Console.OUT.println("e1");
                x.resume();
                Console.OUT.println("e2");
                Clock.advanceAll();
                Console.OUT.println("e3");
                x.drop();
            }
            Console.OUT.println("e4");
            Clock.advanceAll();
            Console.OUT.println("e5");
            x.drop();
        }
    }
}
