/* Attitude control flight software for the scenario: ${name}
 *
 * Written by `attitude codegen`: see attitude.h. Each function says which one of the Python source
 * it was translated from, and follows all those that it calls, so the entry points come last.
 */
#include "attitude.h"

#include <math.h>
#include <string.h>

#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "NaN marks a missing sample here: compile without -ffast-math and -ffinite-math-only"
#endif

/* This fails where a double has only 32 bits, as on AVR. */
typedef char attitude_needs_64_bit_doubles[sizeof(double) == 8 ? 1 : -1];

/* Compilers add up the large structs of all the functions that they inline into one frame. Kept
 * apart, those functions need half the stack.
 */
#ifdef __GNUC__
#define NOT_INLINED __attribute__((noinline))
#else
#define NOT_INLINED
#endif

/* ---- Types ---------------------------------------------------------------------------------- */

typedef attitude_Array1 Array1;
typedef attitude_Array2 Array2;
typedef attitude_Array3 Array3;

/* One of several kernels, chosen while running. `kind` is one of the constants IS_... */
typedef struct {
    int kind;
    const void *kernel;
} AnyKernel;

${types}

/* ---- Constants ------------------------------------------------------------------------------ */

${constants}

/* ---- Python's operators --------------------------------------------------------------------- */

${helpers}

/* ---- The flight software -------------------------------------------------------------------- */

${functions}

/* ---- The tables of the orbit and the field, as attitude_load_tables takes them -------------- */

${tables}

/* ---- Entry points --------------------------------------------------------------------------- */

${entry_points}
