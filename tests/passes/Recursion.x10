// A small recursive method takes one copy of itself, so that its base case costs no call.
public class Recursion {
    static def subject(n:Long):Long = n < 2 ? n : n * subject(n - 1);
    public static def main(args:Rail[String]) { Console.OUT.println(subject(args.size)); }
}
