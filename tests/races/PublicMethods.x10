// With no `main`, every public method is an entry point.

public class PublicMethods {
    public static def scale(values:Rail[Double], factor:Double) {
        finish for (i in 1..(values.size - 1)) {
            async values(i) *= factor; //~ racy: async values(i) *= values(i - 1);
        }
    }
}
