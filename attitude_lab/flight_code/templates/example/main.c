/* The least that a program needs. From the folder that holds attitude.c:
 *
 *     cc -std=c99 -I. attitude.c example/main.c -lm -o attitude_example && ./attitude_example
 */
#include "attitude.h"

#include <stdio.h>

/* Your drivers go here. These samples are of a body that turns slowly about its z axis. */
static void read_sensors(attitude_inputs *in)
{
    in->attitude[0] = 1.0;
    in->rate[2] = 0.01;
}

/* And here. */
static void drive_actuators(double time, const attitude_outputs *out)
{
    printf("t = %g s: ${command} =", time);
    for (int i = 0; i < ${count}; i++) {
        printf(" %.4g", out->${command}[i]);
    }
    printf("\n");
}

int main(void)
{
    static attitude_state state;
    attitude_init(&state);
    for (int step = 0; step < 5; step++) {
        attitude_inputs in = {0};
        attitude_outputs out;
        in.time = ${start} + step * ATTITUDE_PERIOD;
        read_sensors(&in);
        const int status = attitude_step(&state, &in, &out);
        if (status != ATTITUDE_OK) {
            printf("status %d: see attitude_status in attitude.h\n", status);
        }
        drive_actuators(in.time, &out); /* the command is safe whatever the status */
    }
    return 0;
}
