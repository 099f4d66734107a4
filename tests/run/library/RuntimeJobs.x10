// output: 3 rounds
// output: job gave 5
// output: job threw late
// output: hello
// output: SHOUT
// output: true false
import x10.io.*;
import x10.util.concurrent.AtomicLong;
import x10.xrx.Runtime;
import x10.xrx.Worker;

public class RuntimeJobs {
    public static def main(args:Rail[String]) {
        val parent = Runtime.worker();
        val child = new Cell[Worker](null);
        val rounds = new AtomicLong();
        finish {
            async {
                child() = Runtime.worker();
                for (1..3) { parent.unpark(); Worker.park(); rounds.incrementAndGet(); }
            }
            for (1..3) { Worker.park(); child().unpark(); }
        }
        Console.OUT.println(rounds.get() + " rounds");

        val result = new Cell[Long](0);
        Runtime.submit(() => { async result() = 5; }).await();
        Console.OUT.println("job gave " + result());
        try {
            Runtime.submit(() => { async throw new Exception("late"); }).await();
        } catch (e:MultipleExceptions) {
            Console.OUT.println("job threw " + e.exceptions(0).getMessage());
        }

        val output = Runtime.execForRead("echo hello");
        Console.OUT.println(output.readLine());
        output.close();
        val input = Runtime.execForWrite("tr a-z A-Z");
        input.write("shout\n");
        input.close();

        val serializer = new Serializer();
        serializer.writeAny(result);
        serializer.writeAny(result);
        serializer.newObjectGraph();
        serializer.writeAny(result);
        val copies = new Deserializer(serializer);
        val first = copies.readAny();
        Console.OUT.println((first == copies.readAny()) + " " + (first == copies.readAny()));
    }
}
