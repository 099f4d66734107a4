import x10.util.concurrent.atomic.*;

public class Selections {
    val sum = Double.+;
    val larger = Math.max.(long, long);
    val pair = new Array[Long][1, 2 + 3];
    def bound(other:String) = other.charAt.(Int);
    def slip(rail:Rail[Long], i:Long) = rail.(i);
    def empty() = Math.max.(,);
}
