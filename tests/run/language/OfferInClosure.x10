// An offer in a closure that is written inside a collecting finish belongs to that finish.
// output: 6
public class OfferInClosure {
    static def thrice(job:(Long)=>void) { for (i in 1..3) job(i); }
    public static def main(args:Rail[String]) {
        val total = finish (Reducible.SumReducer[Long]()) {
            thrice((i:Long) => { offer i; });
        };
        Console.OUT.println(total);
    }
}
