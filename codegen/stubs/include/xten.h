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

#include <exception>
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

// It lies over the rail itself, unless C++ has made it or it holds strings.
template <class T>
class Rail {
  public:
    const void* const xten_class;
    const x10_long FMGL(size);
    T raw[1];

    static Rail* _make(x10_long size);

    T& operator[](x10_long index) { return elements()[index]; }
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

namespace xten {

template <class T>
struct only_rails_of_numbers_and_strings_can_be_made;
#define XTEN_CAN_BE_MADE(T) \
    template <>             \
    struct only_rails_of_numbers_and_strings_can_be_made<T> {};
XTEN_CAN_BE_MADE(x10_boolean) XTEN_CAN_BE_MADE(x10_char) XTEN_CAN_BE_MADE(x10::lang::String*)
XTEN_CAN_BE_MADE(x10_byte) XTEN_CAN_BE_MADE(x10_short) XTEN_CAN_BE_MADE(x10_int) XTEN_CAN_BE_MADE(x10_long)
XTEN_CAN_BE_MADE(x10_ubyte) XTEN_CAN_BE_MADE(x10_ushort) XTEN_CAN_BE_MADE(x10_uint) XTEN_CAN_BE_MADE(x10_ulong)
XTEN_CAN_BE_MADE(x10_float) XTEN_CAN_BE_MADE(x10_double)
#undef XTEN_CAN_BE_MADE

// Zeroed memory that lasts as long as a string does.
inline void* scratch(size_t bytes) { return const_cast<char*>(x10::lang::String::xten_allocate(bytes)->c_str()); }

// How many rails the present call has made and not returned.
inline long& rails_made() {
    static __thread long count;
    return count;
}

// A rail in scratch memory, which a null class tells from one of X10's. The word before it is the address of the
// rail that it is a copy of, or 0.
template <class T>
x10::lang::Rail<T>* scratch_rail(x10_long size, uint64_t original) {
    if (size < 0 || static_cast<uint64_t>(size) > (~static_cast<size_t>(0) >> 1) / sizeof(T)) throw std::bad_alloc();
    uint64_t* words = static_cast<uint64_t*>(scratch(3 * sizeof(uint64_t) + (size + 1) * sizeof(T)));
    words[0] = original;
    words[2] = size;
    return reinterpret_cast<x10::lang::Rail<T>*>(words + 1);
}

}  // namespace xten

template <class T>
x10::lang::Rail<T>* x10::lang::Rail<T>::_make(x10_long size) {
    xten::rails_made() += sizeof(xten::only_rails_of_numbers_and_strings_can_be_made<T>) > 0;
    return xten::scratch_rail<T>(size, 0);
}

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

// C++ cannot throw X10's exception, so a null ends the program, as any C++ exception does.
struct null_pointer : std::exception {
    const char* what() const throw() { return "x10aux::nullCheck was given null"; }
};

template <class T>
T* nullCheck(T* pointer) {
    if (!pointer) throw null_pointer();
    return pointer;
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
