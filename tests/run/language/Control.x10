// Order of evaluation, loops, switch and exceptions.
public class Control {
    static def show(value:Any) { Console.OUT.println(value); }

    static def three(a:Long, b:Long, c:Long) = a + " " + b + " " + c;

    static def order() {
        var i:Long = 1;
        show(three(i, i++, i));
        show(i + (i = 10) + i);
        i += i *= 2;
        show(i);
        var text:String = "a";
        show(text + (text = "b") + text);
        val rail = new Rail[Long](3);
        var k:Long = 0;
        rail(k++) = k;
        rail(k) += ++k;
        show(rail);
        show((k > 5 && k++ > 0) + " " + (k > 0 || k++ > 0) + " " + k);
        val zero = rail(2);
        show(zero != 0 && 10 / zero > 1);
    }

    static def loops() {
        var log:String = "";
        outer: for (i in 1..4) {
            for (var j:Long = 0; j < 4; j++) {
                if (j == i) continue outer;
                if (i == 4) break outer;
                if (j == 1) continue;
                log += i + ":" + j + " ";
            }
        }
        show(log);

        var count:Long = 0;
        var limit:Long = 5;
        for (var i:Long = 0; i < limit; i++) { limit--; count++; }
        for (var i:Long = 0; i < 10; i++) { i++; count += 10; }
        limit = Long.MIN_VALUE;
        for (var i:Long = 0; i < limit; i++) count += 1000;
        for (i in (Long.MAX_VALUE - 1)..Long.MAX_VALUE) count += 100;
        for (i in 3n..2n) count += 1000;
        show(count);

        val greatest = Int.MAX_VALUE - (count - 253) as Int;
        log = "";
        for (var i:Int = greatest - 2n; i <= greatest; i++) {
            if (i == greatest - 1n) continue;
            log += i + " ";
            if (i < 0n) break;
        }
        show(log);

        var n:Long = 0;
        do {
            if (++n < 3) continue;
            n += 10;
        } while (n < 5);
        show(n);
    }

    static def name(n:Int):String {
        var text:String = "";
        switch (n) {
            case -1n: return "negative";
            case 0n: case 2n: case 4n: text += "even ";
            default: text += "other"; break;
            case 1n: text += "one ";
            case 3n: case 5n: case 7n: text += "odd"; break;
            case 100n: text += "last";
        }
        return text;
    }

    static def leave(how:Long):Long {
        var x:Long = 1;
        for (i in 0..1) {
            try {
                try {
                    if (how == 0) return x;
                    if (how == 1) break;
                    if (how == 2) continue;
                    if (how == 3) throw new IllegalArgumentException("three");
                    x = 10 / (how - 4);
                } catch (e:IllegalArgumentException) {
                    x += 100;
                    throw new UnsupportedOperationException(e.getMessage());
                } finally {
                    x *= 2;
                }
            } catch (e:ArithmeticException) {
                return -x;
            } catch (e:Exception) {
                return x;
            }
        }
        return x;
    }

    static def overruled():String {
        try {
            throw new Exception("lost");
        } finally {
            return "finally wins";
        }
    }

    public static def main(Rail[String]) {
        order();
        loops();
        for (n in [-1n, 0n, 1n, 4n, 6n, 7n, 100n]) show(n + " " + name(n));
        show(new Rail[Long](5, (how:Long) => leave(how)));
        show(overruled());
    }
}
