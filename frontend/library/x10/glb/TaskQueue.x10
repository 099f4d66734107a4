package x10.glb;

/**
 * The tasks of one place, and its share of the result. `Queue` is the implementing class, and `R` the type of the
 * result's elements. One activity makes all the calls, so a queue needs no synchronization.
 */
public interface TaskQueue[Queue, R]{Queue <: TaskQueue[Queue, R]} {
    /** Runs up to `count` tasks, and says whether any may be left. */
    def process(count:Long, context:Context[Queue, R]):Boolean;
    /** Removes some tasks for another place to run, or gives null if there are too few. */
    def split():TaskBag;
    /** Adds tasks that another place has split off. */
    def merge(bag:TaskBag):void;
    /** How many tasks have run here, for the statistics. */
    def count():Long;
    /** This place's share of the result. */
    def getResult():GLBResult[R];
    /** Prints whatever the queue wants to tell after a run. */
    def printLog():void;
}
