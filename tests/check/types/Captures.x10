public class Captures {
    def closure() {
        var n:Long = 0;
        return () => n;
    }

    def outlived() {
        finish for (var i:Long = 0; i < 4; i++) async Console.OUT.println(i);
    }

    def remote(p:Place) {
        var n:Long = 0;
        at (p) n = 1;
    }

    def localClass() {
        var n:Long = 0;
        class Reader { def get() = n; }
    }

    def leaves() {
        for (i in 1..2) async { if (i == 1) break; else return; }
    }

    def unclocked() { clocked async {} }

    def uncollected() { offer 1; }

    // The assignment happens back at the variable's own place.
    def home(p:Place) {
        var n:Long = 0;
        val origin = here;
        at (p) at (origin) n = 1;
    }
}
