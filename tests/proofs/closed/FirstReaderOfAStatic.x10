// Running a static's initialiser first orders nothing that the other schedule lacks.
public class FirstReaderOfAStatic {
    static val table = new Rail[Long](2, (i:Long) => 1 - i);
    public static def main(args:Rail[String]) {
        val data = new Rail[Long](2);
        finish {
            async { data(0) = 1; Console.OUT.println(table(0)); }
            async data(table(0)) = 2; //~ faulty: async data(table(1)) = 2;
        }
    }
}
