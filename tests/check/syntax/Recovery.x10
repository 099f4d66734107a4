// One run reports every fault, and each only once.
// flags: --syntax-only
class Recovery {
    def halfTyped() {
        call(1, 2;
        val missing = ;
        val sum = 1 + 2
        sum.
        for (i in 0..3) { rail[0] = i; }
        val in = 3;
        val text = "never closed;
        try { call(); }
        if (true) val local = 1;
    }

    def literals() {
        call(128y);
        call(09);
        call('ab');
        call("\q");
        call(1e999);
        call(“curly”);
    }

    def unclosed() {
        while (true) {
            call();
    }

    def fine() = 1;
}
