// flags: --allow race
// Faulty: the closure that runs inside atomic spawns.
public class ClosureInAtomic {
    static def twice(action:()=>void) {
        action();
        action();
    }

    public static def main(args:Rail[String]) {
        val count = new Cell[Long](0);
        val bump = () => { count() = count() + 1; };
        val log = () => { async Console.OUT.println("bumped"); };
        atomic twice(log);
        twice(bump);
    }
}
