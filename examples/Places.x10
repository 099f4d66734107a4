/** Each place counts a share of the primes. Try it with `X10_NPLACES=4`, or under `mpirun -n 4`. */
public class Places {
    static val LIMIT = 1000000;

    static def isPrime(n:Long):Boolean {
        for (var d:Long = 2; d * d <= n; d++) {
            if (n % d == 0) return false;
        }
        return n > 1;
    }

    public static def main(args:Rail[String]) {
        val places = Place.numPlaces();
        val primes = finish (Reducible.SumReducer[Long]()) {
            for (place in Place.places()) at (place) async {
                var count:Long = 0;
                for (n in (LIMIT * here.id / places)..(LIMIT * (here.id + 1) / places - 1)) {
                    if (isPrime(n)) count++;
                }
                offer count;
            }
        };
        Console.OUT.println(primes + " primes below " + LIMIT);
    }
}
