// flags: --allow race
// Clean: the closure that spawns runs outside it.
public class ClosureInAtomicFixed {
    static def twice(action:()=>void) {
        action();
        action();
    }

    public static def main(args:Rail[String]) {
        val count = new Cell[Long](0);
        val bump = () => { count() = count() + 1; };
        val log = () => { async Console.OUT.println("bumped"); };
        atomic twice(bump);
        twice(log);
    }
}
