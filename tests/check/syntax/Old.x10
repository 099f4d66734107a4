// flags: --syntax-only
class Old[+T] {
    const LIMIT = 10;
    global val home: Old[T]!;
    safe def size(): Long throws Exception = { LIMIT }
    def run(clock: Clock) {
        foreach ((i) in region) clocked (clock) {
            resume;
            next;
        }
        async (here.next()) work();
        await done;
        val later = future work();
    }
}
