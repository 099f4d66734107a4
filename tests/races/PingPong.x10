// Two activities pass one ball to and fro.

public class PingPong {
    public static def main(args:Rail[String]) {
        var ball:Long = 0;
        var mine:Boolean = true;
        finish {
            async for (1..5) {
                when (mine) {}
                ball++; //~ race
                atomic mine = false;
            }
            async for (1..5) {
                when (!mine) {} //~ racy:
                ball *= 2;
                atomic mine = true;
            }
        }
    }
}
