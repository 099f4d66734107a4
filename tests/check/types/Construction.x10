import x10.util.ArrayList;

public class Construction {
    static val all = new ArrayList[Any]();

    static class Leaky {
        def this() { register(); }
        private def register() { all.add(this); }
    }

    static class Overridable {
        def this() { describe(); }
        def describe() {}
    }

    static class Early {
        val size:Long;
        val data = new Rail[Long](size);
        def this(n:Long) { size = n; }
    }

    static class Partial(rank:Long) {
        val name:String;
        def this() {}
    }

    static class NoZero[T] { var value:T; }

    static class Frozen {
        val n = 1;
        def thaw() { n = 2; }
    }

    static class Sound {
        private val root = GlobalRef[Sound](this);
        val n:Long;
        val twice:Long;
        def this() { n = 1; twice = doubled(); }
        private def doubled() = 2 * n;
    }
}
