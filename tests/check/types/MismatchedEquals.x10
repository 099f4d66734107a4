public class MismatchedEquals {
    static def isLast(index:Int, count:Int) = (index + 1).equals(count);
    static def isEmpty(count:Int) = count.equals(0);
    static def isSame(a:Long, b:Long, other:Any) = a.equals(b) && a.equals(other);
}
