// flags: --allow race
// Faulty: the remote activity raises the flag of a copy.
public class SignalsACopy {
    static class Flag {
        var raised:Boolean = false;
    }

    public static def main(args:Rail[String]) {
        val flag = new Flag();
        at (Place.places().next(here)) async atomic flag.raised = true;
        when (flag.raised) {}
    }
}
