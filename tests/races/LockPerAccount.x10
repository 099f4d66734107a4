// A transfer takes both accounts' locks in order.
import x10.util.concurrent.Lock;

public class LockPerAccount {
    static class Account(id:Long) {
        val lock = new Lock();
        var balance:Long = 100;
    }

    static def transfer(from:Account, to:Account) {
        val first = from.id < to.id ? from : to;
        val second = from.id < to.id ? to : from; //~ racy: val second = first;
        first.lock.lock();
        second.lock.lock();
        from.balance -= 1; //~ race
        to.balance += 1;
        second.lock.unlock();
        first.lock.unlock();
    }

    public static def main(args:Rail[String]) {
        val accounts = new Rail[Account](5, (i:Long) => new Account(i));
        finish for (i in 0..19) async transfer(accounts(i % 5), accounts((i + 2) % 5));
    }
}
