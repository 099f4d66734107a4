// A message is filled in before it is queued.

public class BoundedBuffer {
    static class Message { var text:Long; }

    val slots = new Rail[Message](4);
    var count:Long = 0;
    var head:Long = 0;

    def put(message:Message) {
        when (count < 4) slots((head + count++) % 4) = message;
    }

    def take():Message {
        when (count > 0) {
            val message = slots(head);
            head = (head + 1) % 4;
            count--;
            return message;
        }
    }

    public static def main(args:Rail[String]) {
        val buffer = new BoundedBuffer();
        finish {
            async for (i in 1..10) {
                val message = new Message();
                message.text = i;
                buffer.put(message); //~ racy: buffer.put(message); message.text++;
            }
            async for (1..10) Console.OUT.println(buffer.take().text); //~ race
        }
    }
}
