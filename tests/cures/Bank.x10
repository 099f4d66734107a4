// output: 10
public class Bank {
    var balance:Long = 100;
    def withdraw(n:Long) {
        if (balance < n) return;
        val left = balance - n;
        balance = left;
    }
    public static def main(args:Rail[String]) {
        val b = new Bank();
        finish for (i in 1..4) async b.withdraw(30);
        Console.OUT.println(b.balance);
    }
}
