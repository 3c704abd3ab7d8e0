/* What a board provides, so that `attitude simulate --flight-computer PORT` can fly it.
 *
 * To port it, write these four functions for your board, and call attitude_serve from main.
 * mps2/board.c does so for a Cortex-M, and posix.c for a computer with TCP.
 */
#ifndef ATTITUDE_BOARD_H
#define ATTITUDE_BOARD_H

#include "attitude.h"

/* Wait for the next byte from the host. */
uint8_t board_read(void);

/* Send bytes to the host. */
void board_write(const uint8_t *bytes, size_t count);

/* A counter that goes up and wraps round, such as one of cycles. Without one, return 0. */
uint32_t board_ticks(void);

/* The most bytes of stack that have been in use. If that is not known, return 0. */
uint32_t board_stack_used(void);

/* Answer the host's requests. It never returns. */
void attitude_serve(attitude_state *state);

#endif
