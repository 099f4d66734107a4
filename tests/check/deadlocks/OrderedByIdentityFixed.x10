// flags: --allow race
// Clean: they lock the account with the lower number first.
import x10.util.Random;
import x10.util.concurrent.Lock;

public class OrderedByIdentityFixed {
    static class Account(id:Long) {
        val guard = new Lock();
    }

    static def transfer(from:Account, to:Account) {
        val first = from.id < to.id ? from : to, second = from.id < to.id ? to : from;
        first.guard.lock();
        second.guard.lock();
        second.guard.unlock();
        first.guard.unlock();
    }

    public static def main(args:Rail[String]) {
        val accounts = new Rail[Account](100, (i:Long) => new Account(i));
        finish for (seed in 1..50) async {
            val random = new Random(seed);
            transfer(accounts(random.nextLong(100)), accounts(random.nextLong(100)));
        }
    }
}
