// expect: data-race
// gives: finding
// why: The task that always fails also counts, in its finally block, so the count is reached before the writer is done.

public class CountFromFailedTask {
    static def unsupported() { throw new UnsupportedOperationException(); }
    public static def main(args:Rail[String]) {
        val done = new Cell[Long](0);
        val result = new Cell[Long](0);
        finish {
            async try { try { unsupported(); } finally { atomic done.value++; } } catch (e:Exception) {}
            async {
                result.value = 42; //~
                atomic done.value++;
            }
            when (done.value >= 1) {}
            Console.OUT.println(result.value); //~
        }
    }
}
