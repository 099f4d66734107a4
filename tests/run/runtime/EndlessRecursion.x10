// status: 1
// env: XTEN_STACK=1M
// stderr: error: stack overflow: an activity has used all 1 MiB of its stack
// stderr: at EndlessRecursion.down(
public class EndlessRecursion {
    static def down(depth:Long):Long = depth < 0 ? 0 : down(depth + 1) * down(depth + 2);

    public static def main(args:Rail[String]) {
        finish async Console.OUT.println(down(args.size));
    }
}
