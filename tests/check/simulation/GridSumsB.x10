// Places on the diagonal take the row first and the others the column first, so the four wait in a ring.
import x10.util.Team;

public class GridSumsB {
    static class Grid {
        val row:Long;
        val col:Long;
        val rowTeam:Team;
        val colTeam:Team;
        def this(width:Long) {
            val r = here.id / width;
            val c = here.id % width;
            row = r;
            col = c;
            rowTeam = Team.WORLD.split(r as Int, c);
            colTeam = Team.WORLD.split(c as Int, r);
        }
        def alongRow(v:Long):Long = rowTeam.allreduce(v, Team.ADD);
        def alongColumn(v:Long):Long = colTeam.allreduce(v, Team.ADD);
    }

    static def norms(g:Grid, tile:Long):Long {
        if (g.row == g.col) return g.alongRow(tile) * g.alongColumn(tile);
        return g.alongColumn(tile) + g.alongRow(tile);
    }

    public static def main(args:Rail[String]) {
        val results = new Rail[Long](Place.numPlaces());
        val home = GlobalRef(results);
        finish for (p in Place.places()) at (p) async {
            val g = new Grid(2);
            val v = norms(g, 10 * (here.id + 1));
            val id = here.id;
            at (home) home()(id) = v;
        }
        for (v in results) Console.OUT.println(v);
    }
}
