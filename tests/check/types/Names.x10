import x10.util.HashMapp;
import x10.utils.*;

public class Names {
    private val count:Long = 0;

    static class Vault {
        private static val code = 7;
    }

    def misspelt(total:Long) = totl + cont;

    def unimported() = new ArrayList[Long]();

    def ambiguousHome(a:Array[Long]) {}

    def member(text:String) = text.lenght();

    def methodAsField(text:String) = text.length + 1;

    static def noInstance() = count;

    def unbounded[T](a:T, b:T) = a.compareTo(b);

    // The broken import has its own report.
    def imported(map:HashMapp[Long, Long]) {}

    def twice(n:Long) {
        val n = 1;
    }
}

class Outsider {
    def peek() = Names.Vault.code;
}
