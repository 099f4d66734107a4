// flags: --clocks strict
// The grandchild starts out resumed, so its spawn does not race with the phase (section 4). It is well typed.
public class InheritedResume {
    public static def main(args:Rail[String]) {
        val x = Clock.make();
        async clocked(x) {
            Console.OUT.println("e1");
            x.resume();
            Console.OUT.println("e2");
            async clocked(x) {
                Console.OUT.println("e3");
                Clock.advanceAll();
                x.drop();
            }
            Clock.advanceAll();
            x.drop();
        }
        Console.OUT.println("e4");
        Clock.advanceAll();
        x.drop();
    }
}
