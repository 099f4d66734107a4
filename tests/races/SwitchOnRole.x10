// Each role writes its own element.

public class SwitchOnRole {
    public static def main(args:Rail[String]) {
        val out = new Rail[Long](3);
        finish for (role in 0n..2n) async switch (role) {
            case 0n: out(0) = 1; break; //~ racy: case 0n: out(0) = 1;
            case 1n: out(1) = 2; break; //~ race
            default: out(2) = 3;
        }
    }
}
