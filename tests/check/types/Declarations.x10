public class Declarations {
    static class Egg extends Hen {}
    static class Hen extends Egg {}
    static struct Ouroboros { val tail:Tail; def this(t:Tail) { tail = t; } }
    static struct Tail(head:Ouroboros) {}
    static type Loop = Rail[Loop];

    interface Shape { def area():Double; def name():String; }
    static class Blank implements Shape {}
    static class Square implements Shape {
        public def area():Long = 1;
        def name() = "square";
    }

    static var counter:Long = 0;
    static struct Mutable { var n:Long; }
    static class Text extends String {}
    static class Holder[T] { static def make():T { throw new Exception(); } }

    def same(n:Long{self != 0}) {}
    def same(n:Long) {}
    def bodiless():void;
    def circular(n:Long) = circular(n);
    def pair(p:x10.util.Pair[Long]) {}

    static type Twice[T] = x10.util.Pair[T, T];
    static type Often[T] = Twice[Twice[Twice[Twice[T]]]];
    def huge(p:Often[Often[Often[Long]]]) {}
}
