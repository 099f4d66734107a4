// The C library's generators of random numbers, with a state for each place. Programs seed them at each
// place, since under x10c++ a place is a process. The sequences are the C library's own.
#include <pthread.h>
#include <stdlib.h>

#include "xten.h"

// Hidden, so that shared libraries keep the C library's; weak, so that the program can have its own.
#define REPLACE(result, name, params, ...)                                                      \
    extern "C" __attribute__((weak, visibility("hidden"))) result xten_##name params __asm__(#name); \
    extern "C" result xten_##name params {                                                      \
        Locked place;                                                                           \
        __VA_ARGS__;                                                                            \
    }

__thread x10_long x10aux::here;

namespace {

struct Generators {
    long place;
    Generators* next;
    pthread_mutex_t lock;
    char* table;
    random_data additive;
    drand48_data linear;
    int32_t first_table[32];
};

Generators* generators_of(long place) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static Generators* all;
    pthread_mutex_lock(&lock);
    Generators* found = all;
    while (found && found->place != place) found = found->next;
    if (!found) {
        found = static_cast<Generators*>(calloc(1, sizeof(Generators)));
        if (!found) abort();
        found->place = place;
        found->next = all;
        found->table = reinterpret_cast<char*>(found->first_table);
        pthread_mutex_init(&found->lock, nullptr);
        initstate_r(1, found->table, sizeof found->first_table, &found->additive);
        all = found;
    }
    pthread_mutex_unlock(&lock);
    return found;
}

// The generators of this place, for one call.
class Locked {
  public:
    Locked() {
        static __thread Generators* last;
        if (!last || last->place != x10aux::here) last = generators_of(x10aux::here);
        own = last;
        pthread_mutex_lock(&own->lock);
    }
    ~Locked() { pthread_mutex_unlock(&own->lock); }
    Generators* operator->() { return own; }

    // Gives the table that was in use, or null if the change failed.
    char* switched(int status, char* table) {
        char* old = own->table;
        if (status == 0) own->table = table;
        return status == 0 ? old : nullptr;
    }

  private:
    Generators* own;
};

}  // namespace

REPLACE(long, random, (), int32_t value; random_r(&place->additive, &value); return value)
REPLACE(int, rand, (), int32_t value; random_r(&place->additive, &value); return value)
REPLACE(void, srandom, (unsigned seed), srandom_r(seed, &place->additive))
REPLACE(void, srand, (unsigned seed), srandom_r(seed, &place->additive))
REPLACE(char*, initstate, (unsigned seed, char* table, size_t bytes),
        return place.switched(initstate_r(seed, table, bytes, &place->additive), table))
REPLACE(char*, setstate, (char* table), return place.switched(setstate_r(table, &place->additive), table))
REPLACE(double, drand48, (), double value; drand48_r(&place->linear, &value); return value)
REPLACE(long, lrand48, (), long value; lrand48_r(&place->linear, &value); return value)
REPLACE(long, mrand48, (), long value; mrand48_r(&place->linear, &value); return value)
REPLACE(void, srand48, (long seed), srand48_r(seed, &place->linear))
REPLACE(unsigned short*, seed48, (unsigned short* seed), seed48_r(seed, &place->linear); return place->linear.__old_x)
REPLACE(void, lcong48, (unsigned short* parameters), lcong48_r(parameters, &place->linear))
