#include <x10/lang/Rail.h>

inline int width(float) { return 32; }
inline int width(double) { return 64; }

extern "C" long total(const int* values, int count);

inline long last(const x10::lang::Rail<x10_long>* rail) { return rail->raw[rail->FMGL(size) - 1]; }

static int ticket = 0;
