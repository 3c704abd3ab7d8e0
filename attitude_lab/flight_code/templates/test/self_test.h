/* Checks that this compiler, this libm and this processor compute as the simulation does. */
#ifndef ATTITUDE_SELF_TEST_H
#define ATTITUDE_SELF_TEST_H

#include "attitude.h"

/* Run the recorded vectors. Returns 0 if all match, and else the number, from 1, of the first
 * that does not. It does no input or output, so it runs on a target. `state` is its work space,
 * and is left as attitude_init makes it.
 */
int attitude_self_test(attitude_state *state);

#endif
