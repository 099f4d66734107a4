// expect: deadlock
// gives: no-proof
// why: the ids are 1 and 2, so the when is stuck.

public class WhenFieldsOfTwo {
    static class Msg(id:Long) {}
    static class S { var sent:Msg; var acked:Msg; }
    public static def main(args:Rail[String]) {
        val s = new S();
        async atomic s.sent = new Msg(1);
        async atomic s.acked = new Msg(2);
        when (s.sent != null && s.acked != null && s.sent.id == s.acked.id) {}
    }
}
