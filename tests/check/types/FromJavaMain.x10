// The summary names no member that the class does not have.
import static x10.lang.Math.abs;

public class FromJavaMain {
    public static void main(String[] args) {
        System.out.println("hello");
    }
}
