// Blocks read and assign locals, fields and a struct under construction, and may return.
// output: 0.5 4 17 9
// output: 15 30
// output: 7 8 9 24
// output: -1 0 1 early
// output: 0 1 4 9 2 12
// output: java
import x10.compiler.*;

public class Blocks {
    static struct Triple {
        val a = 0n; val b = 0n;
        val c:Int;
        def this(seed:Int) {
            @Native("c++", "x10_int* words = (x10_int*)this; words[0] = seed; words[1] = seed + 1;") {}
            c = seed + 2n;
        }
        def sum() { @Native("c++", "return this->FMGL(a) + FMGL(b) + FMGL(c);") { return 0n; } }
    }

    var count:Long = 10;
    val inner = new Cell[Long](0);
    val step:Long = 5;
    var next:Blocks;

    def advance() {
        @Native("c++", "FMGL(count) += this->FMGL(step); this->FMGL(next)->FMGL(count) *= 3;") {}
    }

    static def sign(x:Long):Long {
        @Native("c++", "if (x < 0) return -1; if (x > 0) return 1;") {}
        return 0;
    }

    static def early(out:Cell[String]) {
        @Native("c++", "return;") {}
        out() = "late";
    }

    static def size[T]():Long {
        @Native("c++", "if (true) return sizeof(TPMGL(T)); else return 0;") { return -1; }
    }

    public static def main(args:Rail[String]) {
        val x = 8.0;
        var fraction:Double = 0.0;
        var exponent:Int = 0n;
        var sum:Long = 0;
        val blank:Long;
        @Native("c++", "fraction = frexp(x, &exponent); /* sum */ std::swap(sum, *new x10_long(17)); blank = 9;") {
            blank = 0;
        }
        Console.OUT.println(fraction + " " + exponent + " " + sum + " " + blank);

        val blocks = new Blocks();
        blocks.next = new Blocks();
        blocks.advance();
        Console.OUT.println(blocks.count + " " + blocks.next.count);

        val triple = Triple(7n);
        Console.OUT.println(triple.a + " " + triple.b + " " + triple.c + " " + triple.sum());

        val out = new Cell[String]("early");
        early(out);
        Console.OUT.println(sign(-5) + " " + sign(0) + " " + sign(5) + " " + out());

        val squares = new Rail[Long](4);
        finish for (i in 0..3) async { @Native("c++", "squares->raw[i] = i * i;") {} }
        val triples = (n:Long) => { @Native("c++", "return n * squares->FMGL(size);") { return 0; } };
        for (square in squares) Console.OUT.print(square + " ");
        Console.OUT.println(size[Short]() + " " + triples(3));

        @Native("java", "System.exit(1);") { Console.OUT.println("java"); }
    }
}
