import x10.util.ArrayList;
public class PoolOfConnections {
    static class Connection { var served:Long = 0; }
    public static def main(args:Rail[String]) {
        val idle = new ArrayList[Connection]();
        for (i in 0..args.size) idle.add(new Connection());
        finish for (id in 0..(2 + args.size)) async {
            val mine:Connection;
            when (!idle.isEmpty()) mine = idle.removeLast();
            try { mine.served++; } finally { atomic idle.add(mine); } //~ racy: try { atomic idle.add(mine); } finally { mine.served++; }
        }
    }
}
