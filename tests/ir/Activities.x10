// Only a variable that is really shared gets a cell, and an `at` lists what it copies.
public class Activities {
    var field:Long;

    static def variables() {
        var copied:Long = 1;
        var shared:Long = 0;
        copied++;
        finish async atomic shared += copied;
        return shared;
    }

    def travel(place:Place, unused:Long, step:Long) = at (place) field + step;

    static def phases() {
        clocked finish clocked async Clock.advanceAll();
    }

    public static def main(Rail[String]) {
        new Activities().travel(here, 0, variables());
        phases();
    }
}
