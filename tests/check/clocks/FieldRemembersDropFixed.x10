// flags: --allow race
// Clean: the object remembers that it has left.
public class FieldRemembersDropFixed {
    static class Member {
        val clock = Clock.make();
        var active:Boolean = true;

        def leave() {
            if (active) clock.drop();
            active = false;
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
