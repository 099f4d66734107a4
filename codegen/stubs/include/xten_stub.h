// What the generated stubs are written with.
#ifndef XTEN_STUB_H
#define XTEN_STUB_H

#include <exception>
#include <type_traits>

#include "xten.h"

namespace xten {

struct Object;

template <class T>
T zero() {
    typename std::aligned_storage<sizeof(T), alignof(T)>::type bytes;
    memset(&bytes, 0, sizeof bytes);
    return *reinterpret_cast<T*>(&bytes);
}

// The address of a part of a value, whatever its class does with `&`.
template <class T>
void* part(T& value, size_t offset) {
    return &reinterpret_cast<char&>(value) + offset;
}

template <class T>
T* pointer(T* handle) {
    return handle;
}

template <class T, class = typename std::enable_if<!std::is_pointer<T>::value>::type>
T* pointer(T& value) {
    return static_cast<T*>(part(value, 0));
}

template <class T>
T* elements(x10::lang::Rail<T>* rail) {
    return rail ? rail->raw : nullptr;
}

// A handle is made by the static `_make` of its class if there is one, and otherwise by a constructor.
template <class T, class... Args>
auto make_object(int, Args... args) -> decltype(T::_make(args...)) {
    return T::_make(args...);
}

template <class T, class... Args>
T* make_object(long, Args... args) {
    return new T(args...);
}

template <class T, class... Args>
auto make_value(int, Args... args) -> decltype(T::_make(args...)) {
    return T::_make(args...);
}

template <class T, class... Args>
T make_value(long, Args... args) {
    return T(args...);
}

// The word points to a string of X10. After its class come 31 bits of length, and one that says whether its UTF-16
// units take two bytes or one. Those start after 16 bytes.
inline x10::lang::String* load_string(uint64_t word) {
    if (!word) return nullptr;
    const uint32_t size = *reinterpret_cast<const uint32_t*>(word + 8);
    const auto* bytes = reinterpret_cast<const uint8_t*>(word + 16);
    const auto* units = reinterpret_cast<const uint16_t*>(bytes);
    const size_t length = size & 0x7fffffff;
    auto* string = x10::lang::String::xten_allocate(3 * length);
    for (size_t index = 0; index < length; index++) {
        uint32_t code = size >> 31 ? units[index] : bytes[index];
        if ((code & 0xfc00) == 0xd800 && index + 1 < length && (units[index + 1] & 0xfc00) == 0xdc00) {
            code = 0x10000 + ((code & 0x3ff) << 10) + (units[++index] & 0x3ff);
        } else if ((code & 0xf800) == 0xd800) {
            code = 0xfffd;
        }
        const int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
        string->xten_append(more ? (0xff80 >> more) | (code >> (6 * more)) : code);
        for (int left = more; left-- > 0;) string->xten_append(0x80 | ((code >> (6 * left)) & 0x3f));
    }
    return string;
}

inline uint64_t store_string(const x10::lang::String* string) {
    if (!string) return 0;
    char* copy = strdup(string->c_str());
    if (!copy) throw std::bad_alloc();
    return reinterpret_cast<uint64_t>(copy);
}

struct StringScope {
    ~StringScope() { x10::lang::String::xten_free_all(); }
};

struct RailScope : StringScope {
    RailScope() { rails_made() = 0; }
};

typedef x10::lang::Rail<x10::lang::String*> Strings;

// The word points to a rail of X10's strings. The copy holds each twice, so that a change can be seen.
inline Strings* load_strings(uint64_t word) {
    auto* rail = reinterpret_cast<x10::lang::Rail<uint64_t>*>(word);
    if (!rail) return nullptr;
    const x10_long size = rail->FMGL(size);
    Strings* copy = scratch_rail<x10::lang::String*>(2 * size, word);
    reinterpret_cast<x10_long*>(copy)[1] = size;
    for (x10_long index = 0; index < size; index++) {
        (*copy)[index] = (*copy)[size + index] = load_string((*rail)[index]);
    }
    return copy;
}

inline bool strings_changed(uint64_t word) {
    Strings* copy = reinterpret_cast<Strings*>(word);
    return copy && memcmp(&(*copy)[0], &(*copy)[copy->FMGL(size)], copy->FMGL(size) * sizeof(void*));
}

// The rail of X10 that one in scratch memory is a copy of, or 0 if C++ has made it.
inline uint64_t original(const void* rail) { return rail ? static_cast<const uint64_t*>(rail)[-1] : 0; }

template <class T>
uint64_t keep(T element) {
    uint64_t word = 0;
    memcpy(&word, &element, sizeof element);
    return word;
}

inline uint64_t keep(x10::lang::String* string) { return store_string(string); }

// If C++ has made the rail, this makes it null, and gives the address of its size and its elements, a word each,
// for x10.xrx.MadeRails. Otherwise it gives 0.
template <class T>
x10_long hand_over(x10::lang::Rail<T>*& rail) {
    if (!rail || rail->xten_class || original(rail)) return 0;
    const x10_long size = rail->FMGL(size);
    auto* words = static_cast<uint64_t*>(calloc(size + 1, sizeof(uint64_t)));
    if (!words) throw std::bad_alloc();
    words[0] = size;
    for (x10_long index = 0; index < size; index++) words[index + 1] = keep((*rail)[index]);
    rail = nullptr;
    rails_made()--;
    return reinterpret_cast<x10_long>(words);
}

// What `keep` has made the word of. Each can be taken once.
template <class T>
T take(uint64_t word) {
    T element;
    memcpy(part(element, 0), &word, sizeof element);
    return element;
}

template <>
inline x10::lang::String* take<x10::lang::String*>(uint64_t word) {
    auto* string = x10::lang::String::Lit(reinterpret_cast<char*>(word));
    free(reinterpret_cast<char*>(word));
    return string;
}

// Describes the exception that is being handled.
inline const char* thrown(const char* where) {
    static __thread char message[1024];
    try {
        throw;
    } catch (const std::exception& exception) {
        snprintf(message, sizeof message, "%s threw a C++ exception: %s", where, exception.what());
    } catch (...) {
        snprintf(message, sizeof message, "%s threw a C++ exception", where);
    }
    return message;
}

}  // namespace xten

#endif
