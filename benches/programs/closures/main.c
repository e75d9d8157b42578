#include <stdio.h>
#include <stdlib.h>

typedef struct Step {
    long (*call)(const struct Step *, long);
    long operand;
    struct Step *before, *after;
} Step;

static Step *new_step(Step value) {
    Step *step = malloc(sizeof *step);
    *step = value;
    return step;
}

static long add(const Step *self, long x) { return x + self->operand; }
static long scale(const Step *self, long x) { return x * self->operand % 1009; }
static long chain(const Step *self, long x) { return self->after->call(self->after, self->before->call(self->before, x)); }

static Step *adder(long amount) { return new_step((Step){.call = add, .operand = amount}); }
static Step *scaler(long factor) { return new_step((Step){.call = scale, .operand = factor}); }
static Step *compose(Step *before, Step *after) { return new_step((Step){.call = chain, .before = before, .after = after}); }

static void each(const long *values, long count, void (*visit)(void *, long), void *captured) {
    for (long i = 0; i < count; i++) visit(captured, values[i]);
}

typedef struct { long sum; const Step *change; } Summing;

static void add_changed(void *captured, long x) {
    Summing *summing = captured;
    summing->sum += summing->change->call(summing->change, x);
}

static long sum_through(const long *values, long count, const Step *change) {
    Summing summing = {0, change};
    each(values, count, add_changed, &summing);
    return summing.sum;
}

int main(void) {
    long numbers[100];
    for (long i = 0; i < 100; i++) numbers[i] = i * i;

    long total = 0;
    for (long round = 1; round <= 400000; round++) {
        Step *change = compose(adder(round), scaler(round % 7 + 2));
        total += sum_through(numbers, 100, change);
        free(change->before);
        free(change->after);
        free(change);
    }
    printf("%ld\n", total);
}
