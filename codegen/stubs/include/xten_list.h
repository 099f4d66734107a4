// Enough of ArrayList for C++ to collect the elements of a rail that it returns. X10 never sees such a list.
#ifndef XTEN_LIST_H
#define XTEN_LIST_H

#include "xten.h"

namespace x10 {
namespace util {

template <class T>
class ArrayList {
  public:
    static ArrayList* _make() { return static_cast<ArrayList*>(xten::scratch(sizeof(ArrayList))); }

    x10_long size() const { return count; }
    T get(x10_long index) const { return items[index]; }

    x10_boolean add(T item) {
        if (count == room) {
            room = 2 * room + 8;
            T* larger = static_cast<T*>(xten::scratch(room * sizeof(T)));
            for (x10_long index = 0; index < count; index++) larger[index] = items[index];
            items = larger;
        }
        items[count++] = item;
        return true;
    }

    lang::Rail<T>* toRail() const {
        lang::Rail<T>* rail = lang::Rail<T>::_make(count);
        for (x10_long index = 0; index < count; index++) rail->__set(index, items[index]);
        return rail;
    }

  private:
    T* items;
    x10_long count, room;
};

}  // namespace util
}  // namespace x10

#endif
