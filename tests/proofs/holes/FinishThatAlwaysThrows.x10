// expect: clean
// gives: proof
public class FinishThatAlwaysThrows {
    public static def main(args:Rail[String]) {
        val data = new Cell[Long](0);
        clocked finish {
            clocked async try { finish { async data.value++; throw new Exception(); } } catch (Exception) {}
            Clock.advanceAll();
            Console.OUT.println(data.value);
        }
    }
}
