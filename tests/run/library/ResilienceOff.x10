// The resilient library runs programs through, and a killed place ends the program.
// places: 3
// status: 1
// output: 2 active, changed false
// output: sums 12 12
// output: 7 8 null
// output: no grid
import x10.util.HashMap;
import x10.util.Team;
import x10.util.resilient.*;
import x10.util.resilient.iterative.*;
import x10.util.resilient.localstore.Cloneable;
import x10.util.resilient.store.Store;

public class ResilienceOff {
    static class Count implements Cloneable {
        var n:Long;
        def this(n:Long) { this.n = n; }
        public def clone():Cloneable = new Count(n);
        public def toString():String = "" + n;
    }

    static class Summing(team:Team, sums:PlaceLocalHandle[Count]) implements SPMDResilientIterativeApp {
        public def isFinished_local():Boolean = sums().n >= 12;
        public def step_local() { sums().n += team.allreduce(here.id + 1, Team.ADD); }
        public def getCheckpointData_local():HashMap[String, Cloneable] = null;
        public def remake(changes:PlaceManager.ChangeDescription, team:Team) {}
        public def restore_local(state:HashMap[String, Cloneable], step:Long) {}
    }

    public static def main(args:Rail[String]) {
        val manager = new PlaceManager(1, false);
        val changed = manager.rebuildActivePlaces().somethingChanged();
        Console.OUT.println(manager.activePlaces().size() + " active, changed " + changed);

        val executor = new SPMDResilientIterativeExecutor(2, 1, false, false);
        val sums = PlaceLocalHandle.make(executor.activePlaces(), () => new Count(0));
        executor.run(new Summing(executor.team(), sums));
        Console.OUT.println("sums " + sums() + " " + (at (Place(1)) sums()));

        val store = Store.make[Count]("counts", executor.activePlaces());
        val seven = new Count(7);
        store.set2("k", seven, Place(1), "k", new Count(8));
        seven.n = 0;
        Console.OUT.println(store.get("k") + " " + store.getRemote(Place(1), "k") + " " + store.get("other"));

        try {
            ResilientMap.getMap[String, Long]("map");
        } catch (e:UnsupportedOperationException) {
            Console.OUT.println("no grid");
        }
        at (Place(2)) System.killHere();
        Console.OUT.println("survived");
    }
}
