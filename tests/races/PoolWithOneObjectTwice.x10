import x10.util.ArrayList;
public class PoolWithOneObjectTwice {
    public static def main(args:Rail[String]) {
        val idle = new ArrayList[Cell[Long]](), first = new Cell[Long](0);
        idle.add(first);
        idle.add(new Cell[Long](0)); //~ racy: idle.addBefore(0, first);
        finish for (id in 0..(2 + args.size)) async {
            val mine:Cell[Long];
            when (!idle.isEmpty()) mine = idle.removeFirst();
            mine.value++; //~ race
            atomic idle.add(mine);
        }
    }
}
