#include <vector>

template <class T>
struct Stack {
    std::vector<T> items;
    int pushes = 0;
    static Stack* none() { return nullptr; }
    Stack* push(T item) { return items.push_back(item), pushes++, this; }
};

struct Counter {
    long value;
    explicit Counter(long start) : value(start) {}
    long next() { return ++value; }
};

struct Colour {
    unsigned char red, green, blue;
    static Colour _make(int grey) { return Colour{(unsigned char)grey, (unsigned char)grey, 255}; }
    int __apply() const { return red + green + blue; }
};
