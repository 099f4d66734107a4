// What native code may use of X10: its types, under the names that x10c++ gives them.
#ifndef XTEN_H
#define XTEN_H

#include <assert.h>
#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include <new>

#define FMGL(name) x10__##name
#define TPMGL(name) x10tp__##name

// xten keeps no type descriptors in C++.
#define RTT_H_DECLS_CLASS
#define RTT_H_DECLS_STRUCT

typedef bool x10_boolean;
typedef int8_t x10_byte;
typedef int16_t x10_short;
typedef int32_t x10_int;
typedef int64_t x10_long;
typedef uint8_t x10_ubyte;
typedef uint16_t x10_ushort;
typedef uint32_t x10_uint;
typedef uint64_t x10_ulong;
typedef float x10_float;
typedef double x10_double;

// A type of its own, so that overloads can tell it from a UShort.
struct x10_char {
    uint16_t v;
    x10_char() : v(0) {}
    x10_char(int unit) : v(static_cast<uint16_t>(unit)) {}
    operator int() const { return v; }
};

namespace x10 {
namespace lang {

// It lies over the rail itself.
template <class T>
class Rail {
  public:
    const void* const xten_class;
    const x10_long FMGL(size);
    T raw[1];

    T& __apply(x10_long index) { return elements()[index]; }
    T __set(x10_long index, T value) { return elements()[index] = value; }

  private:
    Rail();
    Rail(const Rail&);
    T* elements() { return raw; }
};

// A copy in UTF-8, which lasts until a native call that takes or gives a string returns.
class String {
  public:
    const char* c_str() const { return reinterpret_cast<const char*>(this + 1); }
    x10_int length() const { return bytes; }

    static String* Lit(const char* text) { return text ? copy(text, strlen(text)) : 0; }
    static String* _make(const char* text) { return Lit(text); }
    static String* _make(const char* text, bool) { return Lit(text); }
    static String* Steal(const char* text) { return Lit(text); }

    // For the stubs. The text is zeroed.
    static String* xten_allocate(size_t capacity) {
        String* string = static_cast<String*>(calloc(sizeof(String) + capacity + 1, 1));
        if (!string) throw std::bad_alloc();
        string->older = newest();
        return newest() = string;
    }

    void xten_append(unsigned byte) { reinterpret_cast<char*>(this + 1)[bytes++] = static_cast<char>(byte); }

    static void xten_free_all() {
        while (String* string = newest()) {
            newest() = string->older;
            free(string);
        }
    }

  private:
    String* older;
    x10_int bytes;

    String();
    String(const String&);

    static String*& newest() {
        static __thread String* string;
        return string;
    }

    static String* copy(const char* text, size_t length) {
        String* string = xten_allocate(length);
        for (size_t index = 0; index < length; index++) string->xten_append(text[index]);
        return string;
    }
};

// A base for the class of a handle.
class X10Class {};

}  // namespace lang
}  // namespace x10

namespace x10aux {

// The number of the place that has called native code on this thread.
extern __attribute__((visibility("hidden"))) __thread x10_long here;

template <class T>
T* alloc(size_t bytes = sizeof(T), bool = true) {
    return static_cast<T*>(calloc(bytes, 1));
}

template <class T>
void dealloc(const T* memory) {
    free(const_cast<T*>(memory));
}

inline x10::lang::String* makeStringLit(const char* text) { return x10::lang::String::Lit(text); }

// Of a struct.
template <class T>
x10::lang::String* type_name(const T&) {
    return makeStringLit(T::xten_type_name());
}

inline x10::lang::String* runtime_name() {
    char host[256] = "", name[288];
    gethostname(host, sizeof host - 1);
    snprintf(name, sizeof name, "%ld@%s", static_cast<long>(getpid()), host);
    return makeStringLit(name);
}

}  // namespace x10aux

#endif
