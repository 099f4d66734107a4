#ifndef PLANS_H
#define PLANS_H

namespace plans {

struct Doubling {
    double* values;
    long count;
};

inline void execute(Doubling plan) {
    for (long i = 0; i < plan.count; i++) plan.values[i] *= 2;
}

}  // namespace plans

#endif
