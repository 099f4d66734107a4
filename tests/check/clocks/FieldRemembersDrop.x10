// flags: --allow race
// Faulty: the object forgets that it has left.
public class FieldRemembersDrop {
    static class Member {
        val clock = Clock.make();
        var active:Boolean = true;

        def leave() {
            if (active) clock.drop();
        }

        def step() {
            if (active) clock.advance();
        }
    }

    public static def main(args:Rail[String]) {
        val member = new Member();
        for (i in 1..100) {
            if (i % 7 == args.size) member.leave();
            member.step();
        }
        member.leave();
    }
}
