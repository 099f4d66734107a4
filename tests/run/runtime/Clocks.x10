// threads: 4
// places: 2
// output: stencil 0
// output: phases 1 1 2 3
// output: late joiner saw phase 3
// output: leavers 55
// output: misuse: resume advance drop phase async
// output: in atomic: async finish at when advance
/** Phases, split-phase barriers, joining and leaving, and what throws. */
public class Clocks {
    static def attempt(name:String, action:()=>void):String {
        try {
            action();
            return "";
        } catch (ClockUseException) {
            return " " + name;
        }
    }

    static def inAtomic(name:String, action:()=>void):String {
        try {
            atomic action();
            return "";
        } catch (IllegalOperationException) {
            return " " + name;
        }
    }

    public static def main(Rail[String]) {
        // Each activity must find its neighbour in exactly its own round.
        val rounds = new Rail[Long](8);
        val wrong = new Rail[Long](8);
        clocked finish for (w in 0..7) clocked async for (round in 1..50) {
            rounds(w) = round;
            Clock.advanceAll();
            if (rounds((w + 1) % 8) != round) wrong(w)++;
            Clock.advanceAll();
        }
        var errors:Long = 0;
        for (count in wrong) errors += count;
        Console.OUT.println("stencil " + errors);

        val seen = new Cell[Int](0n);
        finish async {
            val clock = Clock.make();
            var phases:String = "phases " + clock.phase();
            clock.resume();
            clock.resume();
            phases += " " + clock.phase();
            clock.advance();
            phases += " " + clock.phase();
            clock.resume();
            // It inherits the resumed status, and keeps the clock at another place.
            async clocked(clock) seen() = at (Place(1)) { clock.advance(); clock.phase() };
            clock.advance();
            Console.OUT.println(phases + " " + clock.phase());
        }
        Console.OUT.println("late joiner saw phase " + seen());

        val steps = new Rail[Long](11);
        clocked finish for (w in 1..10) clocked async for (1..w) { steps(w)++; Clock.advanceAll(); }
        var sum:Long = 0;
        for (step in steps) sum += step;
        Console.OUT.println("leavers " + sum);

        val gone = Clock.make();
        gone.drop();
        Console.OUT.println("misuse:" + attempt("resume", () => { gone.resume(); })
            + attempt("advance", () => { gone.advance(); }) + attempt("drop", () => { gone.drop(); })
            + attempt("phase", () => { gone.phase(); }) + attempt("async", () => { async clocked(gone) {} })
            + attempt("advanceAll", () => { Clock.advanceAll(); }));

        val held = Clock.make();
        Console.OUT.println("in atomic:" + inAtomic("async", () => { async {} })
            + inAtomic("finish", () => { finish {} }) + inAtomic("at", () => { at (here) {} })
            + inAtomic("when", () => { when (true) {} }) + inAtomic("advance", () => { held.advance(); })
            + inAtomic("atomic", () => { atomic {} }));
    }
}
