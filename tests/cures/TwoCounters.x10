// output: [0,1,2,1,2,3]
public class TwoCounters {
    public static def main(args:Rail[String]) {
        val a = new Rail[Long](6);
        finish for (var i:Long = 0; i < 2; i++)
            for (var j:Long = 0; j < 3; j++)
                async a(i * 3 + j) = i + j;
        Console.OUT.println(a);
    }
}
