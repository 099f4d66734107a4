// Measures objects, growable lists and iterators: sequential breadth-first searches of a random graph.

import x10.util.ArrayList;

/** size is the number of vertices. workers is accepted and ignored. Prints the sum of all distances found. */
public class Bfs {
    static val DEGREE = 8;
    static val SEARCHES = 100;

    static final class Vertex {
        val neighbours = new ArrayList[Vertex]();
        var distance:Long;
    }

    static def search(graph:Rail[Vertex], source:Vertex):Long {
        for (vertex in graph) vertex.distance = -1;
        val queue = new ArrayList[Vertex]();
        source.distance = 0;
        queue.add(source);
        var total:Long = 0;
        for (var head:Long = 0; head < queue.size(); head++) {
            val vertex = queue(head);
            total += vertex.distance;
            for (next in vertex.neighbours) {
                if (next.distance < 0) {
                    next.distance = vertex.distance + 1;
                    queue.add(next);
                }
            }
        }
        return total;
    }

    public static def main(args:Rail[String]):void {
        val size = args.size > 0 ? Long.parse(args(0)) : 50000;

        val graph = new Rail[Vertex](size, (Long) => new Vertex());
        var state:Long = 20160613;
        for (vertex in graph) {
            for (1..DEGREE) {
                state = state * 48271 % 2147483647;
                vertex.neighbours.add(graph(state % size));
            }
        }
        var total:Long = 0;
        for (i in 0..(SEARCHES - 1)) total += search(graph, graph(i % size));
        Console.OUT.println("distances " + total);
    }
}
