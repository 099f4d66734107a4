// flags: --clocks strict
// T-RESUME (section 4). The example also never drops its clock.
public class ResumeTwice {
    public static def main(args:Rail[String]) {
        val x = Clock.make();
        x.resume();
        x.resume();
    }
}
