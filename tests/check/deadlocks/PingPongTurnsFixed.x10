// flags: --allow race
// Clean: the turn goes back and forth.
public class PingPongTurnsFixed {
    static class Table {
        var turn:Long = 0;
    }

    public static def main(args:Rail[String]) {
        val table = new Table();
        finish {
            async for (i in 1..5) when (table.turn == 0) table.turn = 1;
            async for (i in 1..5) when (table.turn == 1) table.turn = 0;
        }
    }
}
