// Constraints are tested in casts, in `instanceof`, and where a method takes its arguments.
public class Constraints {
    static class Grid(rows:Long, columns:Long) {
        property square() = rows == columns;
    }
    static type Rows(n:Long) = Grid{rows == n};
    static type Line = Rows(1){columns != 0};

    static def trace(grid:Grid{square}) = "traced";
    static def divide(a:Long, b:Long){b != 0} = a / b;

    static def attempt(action:() => Any) {
        try {
            Console.OUT.println(action());
        } catch (FailedDynamicCheckException) {
            Console.OUT.println("constraint");
        } catch (ClassCastException) {
            Console.OUT.println("class");
        }
    }

    public static def main(Rail[String]) {
        for (value in [new Grid(1, 3), new Grid(2, 2), null, 3]) {
            Console.OUT.println("" + (value instanceof Line) + " " + (value instanceof Grid{square}) + " " + (value instanceof Long(3)));
        }
        val wide:Any = new Grid(1, 3), none:Grid = null;
        attempt(() => (wide as Rows(1)).columns);
        attempt(() => wide as Rows(2));
        attempt(() => wide as String);
        attempt(() => none as Grid{self != null});
        attempt(() => trace(new Grid(2, 2)));
        attempt(() => trace(wide as Grid));
        attempt(() => trace(none));
        attempt(() => divide(1, (wide as Grid).rows - 1));
    }
}
