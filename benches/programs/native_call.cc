#include "native_call.h"

long add(long a, long b) { return a + b; }
