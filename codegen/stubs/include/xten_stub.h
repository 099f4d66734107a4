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
