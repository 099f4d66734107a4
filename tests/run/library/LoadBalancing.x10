// Every task runs once, wherever it is stolen to, and a failure stops all places.
// places: 5
// output: leaves 987
// output: again 144
// output: preloaded 105
// output: stopped: unlucky
import x10.glb.*;
import x10.util.Team;

public class LoadBalancing {
    static class Leaves implements TaskQueue[Leaves, Long] {
        val tasks = new ArrayListTaskBag[Long]();
        var leaves:Long = 0;

        public def process(count:Long, context:Context[Leaves, Long]):Boolean {
            for (var done:Long = 0; done < count && tasks.size() > 0; done++) {
                val n = tasks.bag().removeLast();
                if (n < 0) throw new Exception("unlucky");
                if (n < 2) leaves++;
                else tasks.bag().addAll([n - 1, n - 2]);
                if (done == 2) context.yield();
            }
            return tasks.size() > 0;
        }

        public def split():TaskBag = tasks.split();
        public def merge(bag:TaskBag) { tasks.merge(bag); }
        public def count():Long = leaves;
        public def printLog() {}

        public def getResult():GLBResult[Long] {
            val share = leaves;
            leaves = 0;
            return new GLBResult[Long]() {
                public def getReduceOperator():Int = Team.ADD;
                public def getResult():Rail[Long] = [share];
                public def display(result:Rail[Long]) {}
            };
        }
    }

    public static def main(args:Rail[String]) {
        val parameters = GLBParameters(7n, 1n, 2n, GLBParameters.computeZ(Place.numPlaces(), 2n), 3n, 0n);
        val glb = new GLB[Leaves, Long](() => new Leaves(), parameters, true);
        Console.OUT.println("leaves " + glb.run(() => { glb.taskQueue().tasks.bag().add(15); })(0));
        Console.OUT.println("again " + glb.run(() => { glb.taskQueue().tasks.bag().add(11); })(0));
        for (place in Place.places()) at (place) glb.taskQueue().tasks.bag().add(7);
        Console.OUT.println("preloaded " + glb.runParallel()(0));
        try {
            glb.run(() => { glb.taskQueue().tasks.bag().addAll([-1, 9]); });
        } catch (e:MultipleExceptions) {
            Console.OUT.println("stopped: " + e.exceptions(0).getMessage());
        }
    }
}
