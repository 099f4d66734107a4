/* C, not C++: the header promises an unmangled name. */
long total(const int *values, int count) {
    long sum = 0;
    while (values && count-- > 0) sum += values[count];
    return sum;
}
