// output: 300 0 1 299
// output: true
// output: caught

/** A long literal is filled as it is evaluated: in order, and unseen until it is whole. */
public class LongLiteral {
    static def refuse():Cell[Long] { throw new Exception("caught"); }

    public static def main(args:Rail[String]) {
        var n:Long = 0;
        val next = (value:Long) => new Cell[Long](value);
        val numbers = [
            n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++,
            n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++,
            n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++,
            n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++,
            n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++,
            n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++,
            n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++,
            n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++,
            n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++,
            n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++,
            n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++,
            n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++,
            n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++,
            n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++,
            n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++, n, n++
        ];
        Console.OUT.println(numbers.size + " " + numbers(1) + " " + numbers(2) + " " + (numbers(298) + n));
        val first = [next(0)];
        var cells:Rail[Cell[Long]] = first;
        try {
            cells = [
                next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n),
                next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n),
                next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n),
                next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n),
                next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n),
                next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n),
                next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n),
                next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n),
                next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n),
                next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n),
                next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n),
                next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n),
                next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n),
                next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n),
                next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n),
                next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n),
                next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n),
                next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n),
                next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n),
                next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n),
                next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n),
                next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n),
                next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n),
                next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n),
                next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n),
                next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n), next(n),
                refuse()
            ];
        } catch (thrown:Exception) {
            Console.OUT.println(cells == first);
            Console.OUT.println(thrown.getMessage());
        }
    }
}
