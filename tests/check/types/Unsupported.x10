import x10.compiler.ws.*;
import x10.interop.Java;

public class Unsupported {
    def cancel() { x10.xrx.Runtime.cancelAll(); }

    def constrainedCatch() {
        try {} catch (e:Exception{self != null}) {}
    }

    // The rest is still checked.
    def wrong():Long = "text";
}
