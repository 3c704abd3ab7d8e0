/* Runs the self-test on a computer. From the folder that holds attitude.c:
 *
 *     cc -std=c99 -I. attitude.c test/self_test.c test/main.c -lm -o self_test && ./self_test
 */
#include "self_test.h"

#include <stdio.h>

int main(void)
{
    static attitude_state state;
    const int failed = attitude_self_test(&state);
    if (failed) {
        printf("build %s: vector %d does not match\n", ATTITUDE_BUILD, failed);
        return 1;
    }
    printf("build %s: all vectors match\n", ATTITUDE_BUILD);
    return 0;
}
