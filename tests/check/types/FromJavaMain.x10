// The summary names no member that the class does not have.
public class FromJavaMain {
    public static void main(String[] args) {
        System.out.println("hello");
    }
}
