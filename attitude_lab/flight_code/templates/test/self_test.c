/* The vectors are the first steps of the scenario's closed loop, flown by the Python source.
 * Then come samples close to the reference, and two faulty inputs. Each vector has the doubles of
 * attitude_inputs, and the commands and the reference with which attitude_outputs begins.
 */
#include "self_test.h"

#include <math.h>
#include <string.h>

${inputs}

${outputs}

${statuses}

/* For each output: 1e-9 of its field's greatest size, plus 1e-12. */
${tolerances}

#define COUNT(array) (sizeof array / sizeof array[0])

static bool matches(attitude_state *state, size_t vector)
{
    attitude_inputs in;
    attitude_outputs out;
    memcpy(&in, INPUTS + vector * (COUNT(INPUTS) / COUNT(STATUSES)), sizeof in);
    if (attitude_step(state, &in, &out) != STATUSES[vector]) {
        return false;
    }
    for (size_t i = 0; i < COUNT(TOLERANCES); i++) {
        double output;
        memcpy(&output, (const char *)&out + i * sizeof output, sizeof output);
        if (!(fabs(output - OUTPUTS[vector * COUNT(TOLERANCES) + i]) <= TOLERANCES[i])) {
            return false;
        }
    }
    return true;
}

int attitude_self_test(attitude_state *state)
{
    size_t vector = 0;
    attitude_init(state);
    while (vector < COUNT(STATUSES) && matches(state, vector)) {
        vector++;
    }
    attitude_init(state);
    return vector < COUNT(STATUSES) ? (int)vector + 1 : 0;
}
