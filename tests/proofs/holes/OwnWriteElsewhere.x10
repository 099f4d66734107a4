// expect: clean
// gives: no-error
// why: twenty of each are made and taken; the run ends.

public class OwnWriteElsewhere {
    public static def main(args:Rail[String]) {
        val stock = new Rail[Long](2);
        async for (i in 1..20) atomic { stock(0)++; stock(1)++; }
        for (i in 1..20) when (stock(0) > 0 && stock(1) > 0) { stock(0)--; stock(1)--; }
    }
}
