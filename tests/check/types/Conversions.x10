public class Conversions {
    static class Animal {}
    static class Cat extends Animal {}

    def narrow(r:Rail[Double]) { val n:Int = r.size; }
    def literal() { var n:Int = 0; }
    def comparison(n:Int) = n == 0;
    def signs(a:UInt, b:Long) = a < b;
    def downcast(a:Animal):Cat = a;
    def invariant(cats:Rail[Cat]):Rail[Animal] = cats;
    def nullStruct():Complex = null;
    def nullParameter[T]():T = null;
    def impossible(text:String) = text as Cat;
    def mixedBranches(flag:Boolean):Long = flag ? 1n : 2;
    def noValue() { val x = Console.OUT.println(); }
    def notIterable(n:Long) { for (i in n) {} }
    def refuted() { val zero:Long{self == 0} = 1; }
    def wrongRank(p:Point(2)) { val [i, j, k] = p; }
    def unstable(var n:Long, r:Rail[Long]) = r as Rail[Long]{size == n};
}
