// No edit is sure to keep the meaning of these, so each gets only advice.
import x10.regionarray.Array;
import x10.util.HashMap;
import x10.util.Team;

public class OutdatedWithoutFix {
    static val BILLION:Long = 1000000000;

    def clock():Int = System.nanoTime() / 1000;
    def declared(n:Long):Int = n + 1;
    def suffixed(i:Int):Int = i * 1000L / 7;
    def constant(i:Int):Int = i * BILLION / 7;
    def tooLarge():Int = 3000000000;
    def counted(n:Long) { for (i in 0..n) { val j:Int = i; } }
    def row(a:Array[Long]):Rail[Long] = a;
    def isClass(x:Any) = x instanceof Object;
    def role():Int = 0n;
    def meet() { Team.WORLD.barrier(role()); }

    def boxed(ages:HashMap[String, Long]):Long {
        val age = ages.get(Console.IN.readLine());
        return age.value;
    }

    def spread(team:x10.util.Team, role:Int, data:x10.regionarray.Array[Double], places:Rail[Place]) {
        team.bcast(role, 0n, data, 0, data, 0, data.size);
        x10.regionarray.Dist.makeCyclic(data.region);
        return x10.util.Team(places);
    }
}
