// The copy reaches an array three objects down.

public class DeepCopyReads {
    static class Leaf { val data = new Rail[Long](4); }
    static class Branch { val leaf = new Leaf(); }
    static class Root { val branch = new Branch(); val id = 7; }

    public static def main(args:Rail[String]) {
        val root = new Root();
        val id = root.id;
        finish {
            async root.branch.leaf.data(1) = 5; //~ race
            at (here) Console.OUT.println(id); //~ racy: at (here) Console.OUT.println(root.id);
        }
    }
}
