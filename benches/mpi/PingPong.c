/* Twin of PingPong.x10: the nanoseconds of a round trip, and the megabytes a second of a large send. */
#include <mpi.h>
#include <stdio.h>
#include <string.h>

enum { TRIPS = 200000, BYTES = 16 << 20, COPIES = 50 };

static char buffer[BYTES];

/* The seconds of one send of `bytes`, and of its empty reply. */
static double exchange(int rank, int bytes, int times)
{
    double start = MPI_Wtime();
    for (int i = 0; i < times; i++) {
        if (rank == 0) {
            MPI_Send(buffer, bytes, MPI_BYTE, 1, 0, MPI_COMM_WORLD);
            MPI_Recv(buffer, 0, MPI_BYTE, 1, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
        } else {
            MPI_Recv(buffer, bytes, MPI_BYTE, 0, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
            MPI_Send(buffer, 0, MPI_BYTE, 0, 0, MPI_COMM_WORLD);
        }
    }
    return (MPI_Wtime() - start) / times;
}

int main(int argc, char **argv)
{
    int rank;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    memset(buffer, 1 + rank, BYTES);
    exchange(rank, 8, TRIPS / 10);
    double trip = exchange(rank, 8, TRIPS);
    double copy = exchange(rank, BYTES, COPIES);
    if (rank == 0)
        printf("%.0f\n%.0f\n", 1e9 * trip, BYTES / copy / 1e6);
    MPI_Finalize();
    return 0;
}
