// Each method calls the next twice: 2^30 advances, which are not followed one by one.
public class Doubling {
    static def f0(c:Clock) { f1(c); f1(c); }
    static def f1(c:Clock) { f2(c); f2(c); }
    static def f2(c:Clock) { f3(c); f3(c); }
    static def f3(c:Clock) { f4(c); f4(c); }
    static def f4(c:Clock) { f5(c); f5(c); }
    static def f5(c:Clock) { f6(c); f6(c); }
    static def f6(c:Clock) { f7(c); f7(c); }
    static def f7(c:Clock) { f8(c); f8(c); }
    static def f8(c:Clock) { f9(c); f9(c); }
    static def f9(c:Clock) { f10(c); f10(c); }
    static def f10(c:Clock) { f11(c); f11(c); }
    static def f11(c:Clock) { f12(c); f12(c); }
    static def f12(c:Clock) { f13(c); f13(c); }
    static def f13(c:Clock) { f14(c); f14(c); }
    static def f14(c:Clock) { f15(c); f15(c); }
    static def f15(c:Clock) { f16(c); f16(c); }
    static def f16(c:Clock) { f17(c); f17(c); }
    static def f17(c:Clock) { f18(c); f18(c); }
    static def f18(c:Clock) { f19(c); f19(c); }
    static def f19(c:Clock) { f20(c); f20(c); }
    static def f20(c:Clock) { f21(c); f21(c); }
    static def f21(c:Clock) { f22(c); f22(c); }
    static def f22(c:Clock) { f23(c); f23(c); }
    static def f23(c:Clock) { f24(c); f24(c); }
    static def f24(c:Clock) { f25(c); f25(c); }
    static def f25(c:Clock) { f26(c); f26(c); }
    static def f26(c:Clock) { f27(c); f27(c); }
    static def f27(c:Clock) { f28(c); f28(c); }
    static def f28(c:Clock) { f29(c); f29(c); }
    static def f29(c:Clock) { f30(c); f30(c); }
    static def f30(c:Clock) { c.advance(); }

    public static def main(args:Rail[String]) {
        val c = Clock.make();
        f0(c);
        c.drop();
        c.resume();
    }
}
