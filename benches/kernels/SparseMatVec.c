/* Twin of SparseMatVec.x10: power iteration on a sparse matrix in compressed rows. */
#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>

enum { ITERATIONS = 200 };

typedef struct { long *starts; int *columns; double *values; } Matrix;

static void *allocate(size_t count, size_t each)
{
    void *memory = calloc(count, each);
    if (memory == NULL) {
        perror("calloc");
        exit(EXIT_FAILURE);
    }
    return memory;
}

static Matrix make_matrix(long size)
{
    long *starts = allocate(size + 1, sizeof *starts);
    for (long row = 0; row < size; row++)
        starts[row + 1] = starts[row] + 3 + row * 7 % 11;
    Matrix m = {starts, allocate(starts[size], sizeof(int)), allocate(starts[size], sizeof(double))};
    long state = 20160613;
    for (long row = 0; row < size; row++) {
        for (long k = starts[row]; k < starts[row + 1]; k++) {
            state = state * 48271 % 2147483647;
            m.columns[k] = (row + state % 2000) % size;
            m.values[k] = 1.0 / (starts[row + 1] - starts[row]);
        }
    }
    return m;
}

static void multiply(Matrix m, const double *x, double *y, long size, int workers)
{
    #pragma omp parallel for num_threads(workers)
    for (long row = 0; row < size; row++) {
        double sum = 0.0;
        for (long k = m.starts[row]; k < m.starts[row + 1]; k++)
            sum += m.values[k] * x[m.columns[k]];
        y[row] = sum;
    }
}

int main(int argc, char **argv)
{
    long size = argc > 1 ? atol(argv[1]) : 200000;
    int workers = argc > 2 ? atoi(argv[2]) : 2;

    Matrix matrix = make_matrix(size);
    double *even = allocate(size, sizeof *even), *odd = allocate(size, sizeof *odd);
    for (long i = 0; i < size; i++)
        even[i] = i % 100;
    for (int i = 0; i < ITERATIONS / 2; i++) {
        multiply(matrix, even, odd, size, workers);
        multiply(matrix, odd, even, size, workers);
    }
    double total = 0.0;
    for (long i = 0; i < size; i++)
        total += even[i];
    printf("sum %ld\n", lround(total));
    return 0;
}
