// flags: --allow race
// Clean: it comes home through a GlobalRef.
public class SignalsACopyFixed {
    static class Flag {
        var raised:Boolean = false;
    }

    public static def main(args:Rail[String]) {
        val flag = new Flag();
        val home = GlobalRef[Flag](flag);
        at (Place.places().next(here)) async at (home) atomic home().raised = true;
        when (flag.raised) {}
    }
}
