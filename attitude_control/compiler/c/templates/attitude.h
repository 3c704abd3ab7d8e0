/* Attitude control flight software for the scenario: ${name}
 *
 * Written by `attitude codegen`, from the same source that the simulation runs. Change the
 * scenario or that source and generate it again, rather than edit this file.
 *
 * It is C99, and needs only libm, memcpy and memset. It has no heap, recursion, input, output or
 * mutable global, so any number of instances can run. Do not compile it with -ffast-math, since
 * NaN has a meaning here. With -ffp-contract=off it rounds as the simulation does.
 *
 *     static attitude_state state;
 *     attitude_init(&state);
 *     every ATTITUDE_PERIOD seconds:
 *         attitude_inputs in = {0};
 *         attitude_outputs out;
 *         fill in the time and the sensors that there are;
 *         const int status = attitude_step(&state, &in, &out);
 *         send the commands in `out` to the actuators;
 *
 * All units are SI. Body axes are those in which the scenario gives the actuators' axes.
 */
#ifndef ATTITUDE_H
#define ATTITUDE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The version of this header's layout. */
#define ATTITUDE_FORMAT ${format}
/* The name of the scenario, in UTF-8. */
#define ATTITUDE_SCENARIO ${name_string}
/* A hash of the code and of the gains, by which a host knows what a board runs. */
#define ATTITUDE_BUILD "${build}"
/* s between two calls of attitude_step. The gains and filters are made for it. */
#define ATTITUDE_PERIOD ${period}
/* The numbers of wheels and of gimbals. */
#define ATTITUDE_WHEELS ${wheels}
#define ATTITUDE_GIMBALS ${gimbals}
/* s, the times that the built-in tables of the orbit and the field cover; ±1e10 without any. */
#define ATTITUDE_TABLES_START (${tables_start})
#define ATTITUDE_TABLES_END (${tables_end})

/* What attitude_step returns. From ATTITUDE_NO_SAMPLE on, every output is zero, which is the safe
 * command. Inputs that are refused do not reach the laws, so the next good ones carry on.
 */
enum attitude_status {
${statuses}
};

/* Zero it, and fill in the time and the sensors that there are. NaN is no new sample. */
typedef struct {
${inputs}
} attitude_inputs;

/* The commands, to hold for one period. Each is within its actuator's limits. */
typedef struct {
${outputs}
} attitude_outputs;

${signals}

/* The types below are those of the Python kernels, for changing gains and for reading the state.
 * A vector is in body axes unless its comment says otherwise.
 */

/* An array: the address of its numbers, which lie row after row, and its shape. */
typedef struct {
    double *data;
    int length;
} attitude_Array1;

typedef struct {
    double *data;
    int length, columns;
} attitude_Array2;

typedef struct {
    double *data;
    int length, rows, columns;
} attitude_Array3;

${types}

/* All that one instance knows. After attitude_init, a gain may be changed between any two steps,
 * by assigning to it: attitude_init lists them all, with their values. Each step sets the pointers
 * within the state afresh, so a state may be copied, moved, or saved and restored.
 */
typedef struct {
${state}
} attitude_state;

/* Set the scenario's gains and the built-in tables, and forget all that was learnt. */
void attitude_init(attitude_state *state);

/* Take one period's samples and give its commands. Returns an attitude_status: 0 if all is well. */
int attitude_step(attitude_state *state, const attitude_inputs *in, attitude_outputs *out);

/* s, the last time that the loaded tables cover. It is infinite if the software needs none. */
double attitude_tables_end(const attitude_state *state);

/* Use new tables, and keep all that was learnt. `numbers` are the `count` doubles of a file
 * tables/tables.bin, which `attitude codegen --start TIME --horizon TIME` writes. They are not
 * copied, so they must stay in place. Returns ATTITUDE_BAD_INPUT, and keeps the old tables, if
 * they do not have the shape that this software needs.
 */
int attitude_load_tables(attitude_state *state, const double *numbers, size_t count);

#ifdef __cplusplus
}
#endif

#endif
