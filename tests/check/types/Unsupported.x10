import x10.glb.*;
import x10.interop.Java;

public class Unsupported {
    def resilient() { System.killHere(); }

    def constrainedCatch() {
        try {} catch (e:Exception{self != null}) {}
    }

    // The rest is still checked.
    def wrong():Long = "text";
}
