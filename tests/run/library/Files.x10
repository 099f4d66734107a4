// stdin: first line
// stdin: second line
import x10.io.*;

public class Files {
    static def show(value:Any) { Console.OUT.println(value); }

    static class Node {
        var next:Node;
        var label:String;
    }

    public static def main(args:Rail[String]) {
        var attempt:Long = 0;
        while (!new File("/tmp/xten-files-" + attempt).mkdir()) attempt++;
        val folder = new File("/tmp/xten-files-" + attempt + "/");

        val text = new File(folder, "text");
        val printer = text.printer();
        printer.print("één\r\n\ntwo");
        printer.close();
        val more = text.printer(true);
        more.printf("%d", 2);
        more.close();
        for (line in text.lines()) show("<" + line + ">");
        show(text.getName() + " " + text.size() + " " + text.isFile() + " " + text.getParentFile().isDirectory());

        val data = new File(folder, "data");
        val writer = data.openWrite();
        writer.writeInt(-2n);
        writer.writeDouble(0.5);
        writer.writeShort(258s);
        writer.close();
        val reader = data.openRead();
        reader.mark(16);
        show(reader.readUInt() + " " + reader.available());
        reader.reset();
        reader.skip(4);
        show(reader.readDouble() + " " + reader.offset() + " " + reader.read() + " " + reader.read());
        try {
            reader.read();
        } catch (e:EOFException) {
            show(e);
        }
        reader.close();
        try {
            reader.read();
        } catch (e:IOException) {
            show(e);
        }
        try {
            new File("/no/such/file").openRead();
        } catch (e:FileNotFoundException) {
            show(e);
        }
        show(folder.list() + " " + folder.delete() + " " + (text.delete() && data.delete() && folder.delete()));

        for (line in Console.IN.lines()) show(line.toUpperCase());

        val node = new Node();
        node.next = node;
        node.label = "loop";
        val serializer = new Serializer();
        serializer.writeAny(node);
        serializer.writeAny(7);
        val deserializer = new Deserializer(serializer.toRail());
        val copy = deserializer.readAny() as Node;
        show(copy.label + " " + (copy.next == copy) + " " + (copy == node) + " " + deserializer.readAny());
    }
}
