/* The board's side of the link to the simulation. It is the same on every board.
 *
 *     A5 5A | format (1) | kind (1) | sequence (2) | length (2) | payload | CRC-32 (4)
 *
 * Numbers are little-endian, and doubles are IEEE 754. The checksum, which is zlib's, covers all
 * from the format to the end of the payload. An answer has the kind and sequence of its request.
 *
 *     kind       request          answer
 *     HELLO      nothing          ATTITUDE_BUILD, 16 characters; the state is initialised
 *     STEP       attitude_inputs  the status (4), and attitude_outputs
 *     SELF_TEST  nothing          the result of attitude_self_test (4), or 0 without one
 *     USAGE      nothing          the mean and the most ticks of a step, and bytes of stack (4 each)
 *     REFUSED                     the cause (1), in place of the answer to a corrupt request
 *
 * Define ATTITUDE_NO_SELF_TEST to leave out the self-test and its vectors.
 */
#include "board.h"

#include <string.h>

#ifndef ATTITUDE_NO_SELF_TEST
#include "self_test.h"
#endif

enum kind { HELLO = 1, STEP = 2, SELF_TEST = 3, USAGE = 4, REFUSED = 127 };
enum cause { ACCEPTED = 0, BAD_CHECKSUM = 1, BAD_SHAPE = 2, BAD_FORMAT = 3 };
/* The places in a frame. */
enum { FORMAT = 2, KIND = 3, SEQUENCE = 4, LENGTH = 6, PAYLOAD = 8 };
enum { SYNC_1 = 0xA5, SYNC_2 = 0x5A, CHECKSUM_SIZE = 4 };

/* The request, and then the answer in its place. It is long enough for any of them. */
static uint8_t frame[PAYLOAD + sizeof(attitude_inputs) + sizeof(attitude_outputs) + CHECKSUM_SIZE];
static attitude_inputs inputs;
static attitude_outputs outputs;
static struct {
    uint64_t steps, ticks;
    uint32_t most_ticks;
} usage;

static uint64_t get_number(const uint8_t *bytes, int size)
{
    uint64_t number = 0;
    for (int i = size - 1; i >= 0; i--) {
        number = number << 8 | bytes[i];
    }
    return number;
}

static void put_number(uint8_t *bytes, int size, uint64_t number)
{
    for (int i = 0; i < size; i++, number >>= 8) {
        bytes[i] = (uint8_t)number;
    }
}

static uint32_t checksum(size_t length)
{
    uint32_t crc = 0xFFFFFFFFu;
    for (size_t i = FORMAT; i < PAYLOAD + length; i++) {
        crc ^= frame[i];
        for (int bit = 0; bit < 8; bit++) {
            crc = crc & 1u ? crc >> 1 ^ 0xEDB88320u : crc >> 1;
        }
    }
    return ~crc;
}

static void read_into(size_t start, size_t end)
{
    for (size_t i = start; i < end; i++) {
        frame[i] = board_read();
    }
}

/* Wait for a request. Its length is checked first, so that a corrupt one is not waited for. */
static enum cause receive(void)
{
    frame[1] = 0;
    do {
        frame[0] = frame[1];
        frame[1] = board_read();
    } while (frame[0] != SYNC_1 || frame[1] != SYNC_2);
    read_into(FORMAT, PAYLOAD);
    if (frame[FORMAT] != ATTITUDE_FORMAT) {
        return BAD_FORMAT;
    }
    const size_t length = frame[KIND] == STEP ? sizeof inputs : 0;
    if (frame[KIND] < HELLO || frame[KIND] > USAGE || get_number(frame + LENGTH, 2) != length) {
        return BAD_SHAPE;
    }
    read_into(PAYLOAD, PAYLOAD + length + CHECKSUM_SIZE);
    const uint64_t expected = get_number(frame + PAYLOAD + length, CHECKSUM_SIZE);
    return checksum(length) == expected ? ACCEPTED : BAD_CHECKSUM;
}

/* Send the payload that is in the frame. */
static void answer(size_t length)
{
    frame[FORMAT] = ATTITUDE_FORMAT;
    put_number(frame + LENGTH, 2, length);
    put_number(frame + PAYLOAD + length, CHECKSUM_SIZE, checksum(length));
    board_write(frame, PAYLOAD + length + CHECKSUM_SIZE);
}

static void step(attitude_state *state)
{
    uint8_t *const payload = frame + PAYLOAD;
    uint64_t bits;
    for (size_t at = 0; at < sizeof inputs; at += sizeof bits) {
        bits = get_number(payload + at, sizeof bits);
        memcpy((uint8_t *)&inputs + at, &bits, sizeof bits);
    }

    const uint32_t before = board_ticks();
    const int status = attitude_step(state, &inputs, &outputs);
    const uint32_t ticks = board_ticks() - before;
    usage.steps += 1;
    usage.ticks += ticks;
    usage.most_ticks = ticks > usage.most_ticks ? ticks : usage.most_ticks;

    put_number(payload, 4, (uint32_t)status);
    for (size_t at = 0; at < sizeof outputs; at += sizeof bits) {
        memcpy(&bits, (const uint8_t *)&outputs + at, sizeof bits);
        put_number(payload + 4 + at, sizeof bits, bits);
    }
    answer(4 + sizeof outputs);
}

static void self_test(attitude_state *state)
{
#ifdef ATTITUDE_NO_SELF_TEST
    (void)state;
    put_number(frame + PAYLOAD, 4, 0);
#else
    put_number(frame + PAYLOAD, 4, (uint32_t)attitude_self_test(state));
#endif
    answer(4);
}

void attitude_serve(attitude_state *state)
{
    attitude_init(state);
    for (;;) {
        const enum cause cause = receive();
        if (cause != ACCEPTED) {
            frame[KIND] = REFUSED;
            frame[PAYLOAD] = (uint8_t)cause;
            answer(1);
        } else if (frame[KIND] == STEP) {
            step(state);
        } else if (frame[KIND] == HELLO) {
            attitude_init(state);
            memset(&usage, 0, sizeof usage);
            memcpy(frame + PAYLOAD, ATTITUDE_BUILD, sizeof ATTITUDE_BUILD - 1);
            answer(sizeof ATTITUDE_BUILD - 1);
        } else if (frame[KIND] == SELF_TEST) {
            self_test(state);
        } else {
            put_number(frame + PAYLOAD, 4, usage.steps ? usage.ticks / usage.steps : 0);
            put_number(frame + PAYLOAD + 4, 4, usage.most_ticks);
            put_number(frame + PAYLOAD + 8, 4, board_stack_used());
            answer(12);
        }
    }
}
