/* Twin of Heat.x10: Jacobi sweeps on a plate. The threads share one grid, so there are no halos. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { STEPS = 400 };

int main(int argc, char **argv)
{
    long size = argc > 1 ? atol(argv[1]) : 1000;
    int workers = argc > 2 ? atoi(argv[2]) : 2;

    long n = size + 2;
    double *now = calloc(n * n, sizeof *now), *then = calloc(n * n, sizeof *then);
    if (now == NULL || then == NULL) {
        perror("calloc");
        return EXIT_FAILURE;
    }
    for (long i = 0; i < n; i++)
        now[i * n] = then[i * n] = 100.0;

    for (int step = 0; step < STEPS; step++) {
        #pragma omp parallel for num_threads(workers)
        for (long i = 1; i <= size; i++)
            for (long j = 1; j <= size; j++)
                then[i * n + j] = 0.25 * (now[(i - 1) * n + j] + now[(i + 1) * n + j] + now[i * n + j - 1] + now[i * n + j + 1]);
        double *old = now;
        now = then;
        then = old;
    }
    double total = 0.0;
    for (long i = 1; i <= size; i++)
        for (long j = 1; j <= size; j++)
            total += now[i * n + j];
    printf("sum %ld\n", lround(total));
    return 0;
}
