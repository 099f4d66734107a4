// Each missing brace is one error, and the rest is checked as the indentation has it.
public class MissingClosingBraces {
    static def sum(a:Rail[Long]):Long {
        var s:Long = 0;
        for (i in a.range()) {
            s += a(i);
        for (i in a.range()) {
            switch (i as Int) {
            case 1n: s--;
            }
        }
        return s;
    }

    static def sign(n:Long,
                    zero:Long):Long {
        if (n < 0) { return -1;
        return n == 0 ? zero : true;
    }
}
