#include <math.h>
#include <stdio.h>

#define SOLAR_MASS (4 * M_PI * M_PI)
#define DAYS_PER_YEAR 365.24

typedef struct { double x, y, z, vx, vy, vz, mass; } Body;

static Body new_body(double x, double y, double z, double vx, double vy, double vz, double mass) {
    return (Body){x, y, z, vx * DAYS_PER_YEAR, vy * DAYS_PER_YEAR, vz * DAYS_PER_YEAR, mass * SOLAR_MASS};
}

static void offset_momentum(Body *bodies, long count) {
    double px = 0, py = 0, pz = 0;
    for (Body *b = bodies; b < bodies + count; b++) {
        px += b->vx * b->mass;
        py += b->vy * b->mass;
        pz += b->vz * b->mass;
    }
    bodies[0].vx = -px / SOLAR_MASS;
    bodies[0].vy = -py / SOLAR_MASS;
    bodies[0].vz = -pz / SOLAR_MASS;
}

static double energy(Body *bodies, long count) {
    double sum = 0;
    for (long i = 0; i < count; i++) {
        Body *a = &bodies[i];
        sum += 0.5 * a->mass * (a->vx * a->vx + a->vy * a->vy + a->vz * a->vz);
        for (long j = i + 1; j < count; j++) {
            Body *b = &bodies[j];
            double dx = a->x - b->x, dy = a->y - b->y, dz = a->z - b->z;
            sum -= a->mass * b->mass / sqrt(dx * dx + dy * dy + dz * dz);
        }
    }
    return sum;
}

static void advance(Body *bodies, long count, double dt) {
    for (long i = 0; i < count; i++) {
        Body *a = &bodies[i];
        for (long j = i + 1; j < count; j++) {
            Body *b = &bodies[j];
            double dx = a->x - b->x, dy = a->y - b->y, dz = a->z - b->z;
            double squared = dx * dx + dy * dy + dz * dz;
            double magnitude = dt / (squared * sqrt(squared));
            a->vx -= dx * b->mass * magnitude;
            a->vy -= dy * b->mass * magnitude;
            a->vz -= dz * b->mass * magnitude;
            b->vx += dx * a->mass * magnitude;
            b->vy += dy * a->mass * magnitude;
            b->vz += dz * a->mass * magnitude;
        }
    }
    for (Body *b = bodies; b < bodies + count; b++) {
        b->x += dt * b->vx;
        b->y += dt * b->vy;
        b->z += dt * b->vz;
    }
}

int main(void) {
    Body system[] = {
        new_body(0, 0, 0, 0, 0, 0, 1),
        new_body(4.841431, -1.160320, -0.103622, 0.001660077, 0.007699011, -0.000069046, 0.000954792),
        new_body(8.343367, 4.124799, -0.403523, -0.002767425, 0.004998528, 0.000023042, 0.000285886),
        new_body(12.894370, -15.111151, -0.223308, 0.002964601, 0.002378472, -0.000029659, 0.000043662),
        new_body(15.379697, -25.919315, 0.179259, 0.002680678, 0.001628242, -0.000095159, 0.000051514),
    };
    offset_momentum(system, 5);
    printf("%.9f\n", energy(system, 5));
    for (long step = 0; step < 2000000; step++) advance(system, 5, 0.01);
    printf("%.9f\n", energy(system, 5));
}
