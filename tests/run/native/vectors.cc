#include "vectors.h"

void divide(double* values, long count, double by) {
    for (long i = 0; i < count; i++) values[i] /= by;
}

void divide(float* values, long count, float by) {
    for (long i = 0; i < count; i++) values[i] /= by;
}
