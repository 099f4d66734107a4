// Each task of a recursion keeps its result in a field.

public class TaskObjects {
    static class Task {
        val n:Long;
        var result:Long;

        def this(n:Long) { this.n = n; }

        def compute():void {
            if (n < 2) {
                result = n; //~ race
                return;
            }
            val first = new Task(n - 1);
            val second = new Task(n - 2); //~ racy: val second = first;
            finish {
                async first.compute();
                second.compute();
            }
            result = first.result + second.result;
        }
    }

    public static def main(args:Rail[String]) {
        new Task(10).compute();
    }
}
