// flags: --syntax-only
class JavaHabits extends A, B {
    int count;
    public static void main(String[] args) {}
    def body(list: List<String>) {}
    def statements() {
        int x = 3;
        val narrow = (Int) x;
        rail[i] = 1;
    }
}
def stray() {}
