public class MissingOpeningBrace {
    static def sum(a:Rail[Long]):Long {
        var s:Long = 0;
        for (i in a.range())
            val x = a(i);
            s += x;
        }
        return s;
    }
}
