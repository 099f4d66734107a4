package x10.glb;

import x10.util.ArrayList;

/** Tasks in a list. */
public class ArrayListTaskBag[T] implements TaskBag {
    private val tasks:ArrayList[T] = new ArrayList[T]();

    /** The list itself. */
    public def bag():ArrayList[T] = tasks;
    public def size():Long = tasks.size();
    /** Appends the tasks of another `ArrayListTaskBag[T]`. */
    public def merge(other:TaskBag):void { tasks.addAll((other as ArrayListTaskBag[T]).tasks); }

    /** Moves the later half of the tasks to a new bag, or gives null if there are fewer than two. */
    public def split():ArrayListTaskBag[T] {
        if (size() < 2) return null;
        val half = new ArrayListTaskBag[T]();
        for (i in 1..(size() / 2)) half.tasks.add(tasks.removeLast());
        return half;
    }
}
