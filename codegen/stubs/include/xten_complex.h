// Apart from xten.h, since <complex> takes longer to compile than all the rest.
#ifndef XTEN_COMPLEX_H
#define XTEN_COMPLEX_H

#include <complex>

#include "xten.h"

typedef std::complex<double> x10_complex;

#endif
