// output: 4950
public class SumNoFinish {
    public static def main(args:Rail[String]) {
        val a = new Rail[Long](100, (i:Long) => i);
        var sum:Long = 0;
        for (i in 0..99) async sum += a(i);
        Console.OUT.println(sum);
    }
}
