// places: 4
import x10.array.*;

public class DenseArrays {
    static def show(value:Any) { Console.OUT.println(value); }

    static def attempt(body:()=>Any) {
        try {
            show(body());
        } catch (e:Exception) {
            show(e.typeName());
        }
    }

    public static def main(args:Rail[String]) {
        val a = new Array_2[Long](2, 3, (i:Long, j:Long) => 10 * i + j);
        val b = new Array_2[Long](a);
        b(1, 2) = -1;
        Array.swap(a, b);
        show(a + " " + b.indices() + " " + b(Point.make(1, 2)) + " " + b.reduce((s:Long, x:Long) => s + x, 0));
        show(new Array_3[Long](2, 2, 3, (i:Long, j:Long, k:Long) => i + j + k));
        attempt(() => a(0, 3));
        attempt(() => new Array_2[Long](-1, -1));

        val line = new DistArray_Block_1[Long](10, (i:Long) => i * i);
        val tiles = new DistArray_BlockBlock_2[Long](3, 5, (i:Long, j:Long) => here.id);
        for (place in Place.places()) at (place) show(line.localIndices() + " " + line.raw() + " " + tiles.localIndices());
        var owned:Boolean = true;
        for ([i, j] in tiles.globalIndices()) owned &= (at (tiles.place(i, j)) tiles(i, j)) == tiles.place(i, j).id;
        show(owned + " " + line.place(6) + " " + line.place(10));
        show(line.map(new DistArray_Block_1[Double](10), (x:Long) => x / 2.0).reduce((x:Double, y:Double) => x + y, 0.0));
        attempt(() => line(9));
        attempt(() => line(10));
        show(new DistArray_Unique[String](() => "" + here.id).reduce((x:String, y:String) => x + y, ""));
    }
}
