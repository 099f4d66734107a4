/* Twin of Bfs.x10: sequential breadth-first searches of a random graph. */
#include <stdio.h>
#include <stdlib.h>

enum { DEGREE = 8, SEARCHES = 100 };

typedef struct Vertex Vertex;
typedef struct { Vertex **items; long size, capacity; } List;
struct Vertex { List neighbours; long distance; };

static void *checked(void *memory)
{
    if (memory == NULL) {
        perror("allocation");
        exit(EXIT_FAILURE);
    }
    return memory;
}

static void add(List *list, Vertex *vertex)
{
    if (list->size == list->capacity) {
        list->capacity = list->capacity == 0 ? 8 : 2 * list->capacity;
        list->items = checked(realloc(list->items, list->capacity * sizeof *list->items));
    }
    list->items[list->size++] = vertex;
}

static long search(Vertex **graph, long size, Vertex *source)
{
    for (long i = 0; i < size; i++)
        graph[i]->distance = -1;
    List queue = {0};
    source->distance = 0;
    add(&queue, source);
    long total = 0;
    for (long head = 0; head < queue.size; head++) {
        Vertex *vertex = queue.items[head];
        total += vertex->distance;
        for (long i = 0; i < vertex->neighbours.size; i++) {
            Vertex *next = vertex->neighbours.items[i];
            if (next->distance < 0) {
                next->distance = vertex->distance + 1;
                add(&queue, next);
            }
        }
    }
    free(queue.items);
    return total;
}

int main(int argc, char **argv)
{
    long size = argc > 1 ? atol(argv[1]) : 50000;

    Vertex **graph = checked(calloc(size, sizeof *graph));
    for (long i = 0; i < size; i++)
        graph[i] = checked(calloc(1, sizeof(Vertex)));
    long state = 20160613;
    for (long i = 0; i < size; i++) {
        for (int k = 0; k < DEGREE; k++) {
            state = state * 48271 % 2147483647;
            add(&graph[i]->neighbours, graph[state % size]);
        }
    }
    long total = 0;
    for (long i = 0; i < SEARCHES; i++)
        total += search(graph, size, graph[i % size]);
    printf("distances %ld\n", total);
    return 0;
}
