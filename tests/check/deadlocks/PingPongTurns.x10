// flags: --allow race
// Faulty: the second player waits for a turn that is never given.
public class PingPongTurns {
    static class Table {
        var turn:Long = 0;
    }

    public static def main(args:Rail[String]) {
        val table = new Table();
        finish {
            async for (i in 1..5) when (table.turn == 0) table.turn = 1;
            async for (i in 1..5) when (table.turn == 2) table.turn = 0;
        }
    }
}
