// expect: data-race
// gives: no-proof
// why: every worker gets the one `shared` box.
public class HolderFromEndedLoop {
    static class Box { var v:Long; }
    static class Worker {
        var box:Box = new Box();
        var other:Box = new Box();
        def step() { box.v++; val t = box; box = other; other = t; }
    }
    public static def main(args:Rail[String]) {
        val ws = new Rail[Worker](4 + args.size, (Long) => new Worker());
        val shared = new Box();
        var i:Long = 0;
        var w:Worker = ws(0);
        while (i < ws.size - 1) { w.box = i < 20 ? shared : null; i++; w = ws(i); }
        w.box = shared;
        for (r in 1..3) finish for (x in ws) async x.step();
    }
}
