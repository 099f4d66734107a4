// flags: --allow race
// Clean: the drop is in a finally block.
public class ExceptionSkipsDropFixed {
    public static def main(args:Rail[String]) {
        finish {
            val c = Clock.make();
            async clocked(c) c.advance();
            try {
                if (args.size == 0) throw new IllegalArgumentException("no input");
            } finally {
                c.drop();
            }
        }
    }
}
