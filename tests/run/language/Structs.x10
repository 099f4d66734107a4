// Structs are values: flattened, copied, compared by their fields, and boxed on demand.
public class Structs {
    static interface Shape { def area():Double; }

    static struct Vec(x:Double, y:Double) {
        operator this + (that:Vec) = Vec(x + that.x, y + that.y);
        operator - this = Vec(-x, -y);
    }

    static struct Rect implements Shape {
        val low:Vec;
        val high:Vec;
        val label = "rect";
        def this(low:Vec, high:Vec) { this.low = low; this.high = high; }
        def this(side:Double) { this(Vec(0.0, 0.0), Vec(side, side)); }
        public def area() = (high.x - low.x) * (high.y - low.y);
    }

    static struct Nothing {}

    static struct Tagged[T](tag:Int, value:T) {}

    static class Holder { var rect:Rect = Rect(1.0); var vec:Vec; }

    static def same[T](a:T, b:T) = a == b;

    static def show(value:Any) { Console.OUT.println(value); }

    public static def main(Rail[String]) {
        val v = Vec(1.0, 2.0) + -Vec(0.5, 0.5);
        show(v);
        show(v.typeName() + " " + Tagged[Vec](1n, v).typeName());

        var moved:Vec = v;
        val before = moved;
        moved = moved + moved;
        show(before.x + " " + moved.x);

        val holder = new Holder();
        show(holder.vec + " " + holder.rect.high.y + " " + holder.rect.label);
        holder.rect = Rect(3.0);
        val shape:Shape = holder.rect;
        show(shape.area() + " " + (shape instanceof Rect) + " " + ((shape as Any) instanceof Vec));
        show((shape as Rect).high);

        val rects = new Rail[Rect](3, (i:Long) => Rect(i as Double));
        var total:Double = 0.0;
        for (rect in rects) total += rect.area();
        show(total);

        val a:Any = Vec(1.0, 2.0);
        val b:Any = Vec(1.0, 2.0);
        show((a == b) + " " + a.equals(b) + " " + (a.hashCode() == b.hashCode()) + " " + a.equals(v) + " " + a.equals(null));
        show(same(Tagged[Any](1n, 7), Tagged[Any](1n, 7)) + " " + same(Tagged[Any](1n, 7), Tagged[Any](1n, 7n)));
        show(same(Nothing(), Nothing()) + " " + same(new Holder(), new Holder()) + " " + same(0.0 / 0.0, 0.0 / 0.0));
        show(Tagged[String](2n, null).hashCode() == Tagged[String](2n, null).hashCode());

        try {
            show(a as Rect);
        } catch (e:ClassCastException) {
            show(e.getMessage());
        }
        try {
            show((null as Any) as Long);
        } catch (e:ClassCastException) {
            show(e.getMessage());
        }
    }
}
