// Which loops are counted, and how the other control flow nests.
public class Flow {
    static def counted(n:Long) {
        var sum:Long = 0;
        for (i in 1..n) sum += i;
        for (var i:Long = 0; i < n; i++) if (i > 2 && i < 7) sum += i;
        return sum;
    }

    static def uncounted(var n:Long) {
        for (var i:Long = 0; i < n; i++) {
            if (i % 2 == 0) continue;
            n--;
        }
        return n;
    }

    static def choose(n:Int):Long {
        try {
            switch (n) {
                case 1n: return counted(1);
                case 2n: uncounted(2);
                default: return 100 / n;
            }
        } catch (e:ArithmeticException) {
            return 0;
        } finally {
            uncounted(3);
        }
    }

    static def closure(k:Long) = (x:Long) => x + k;

    public static def main(Rail[String]) {
        closure(choose(1n))(2);
    }
}
