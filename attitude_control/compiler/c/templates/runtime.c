/* A negative index counts from the end, as in Python. */
static inline int64_t from_start(int64_t index, int length)
{
    return index < 0 ? index + length : index;
}

static inline double *element_of(Array1 array, int64_t index)
{
    return array.data + from_start(index, array.length);
}

/* AT(array, index) is an element whose index may be negative. */
#define AT(...) (*element_of(__VA_ARGS__))

static inline Array1 row_of(Array2 array, int64_t index)
{
    return (Array1){array.data + from_start(index, array.length) * array.columns, array.columns};
}

static inline Array2 plane_of(Array3 array, int64_t index)
{
    const int64_t start = from_start(index, array.length) * array.rows * array.columns;
    return (Array2){array.data + start, array.rows, array.columns};
}

/* One end of a slice, brought within the array. */
static inline int slice_end(int64_t index, int length)
{
    const int64_t place = from_start(index, length);
    return place < 0 ? 0 : place > length ? length : (int)place;
}

/* array[start:stop] */
static inline Array1 slice_of(Array1 array, int64_t start, int64_t stop)
{
    const int first = slice_end(start, array.length), last = slice_end(stop, array.length);
    return (Array1){array.data + first, last > first ? last - first : 0};
}

/* array[start:stop], by rows. */
static inline Array2 rows_of(Array2 array, int64_t start, int64_t stop)
{
    const int first = slice_end(start, array.length), last = slice_end(stop, array.length);
    const int length = last > first ? last - first : 0;
    return (Array2){array.data + first * array.columns, length, array.columns};
}

/* array[:] = value */
static inline void fill_with(Array1 array, double value)
{
    for (int i = 0; i < array.length; i++) {
        array.data[i] = value;
    }
}

/* Python's min, which keeps its first argument if either is NaN. C's fmin does not. */
static inline double min_of(double a, double b)
{
    return b < a ? b : a;
}

/* Python's max, which keeps its first argument if either is NaN. C's fmax does not. */
static inline double max_of(double a, double b)
{
    return b > a ? b : a;
}

static inline int64_t min_of_ints(int64_t a, int64_t b)
{
    return b < a ? b : a;
}

static inline int64_t max_of_ints(int64_t a, int64_t b)
{
    return b > a ? b : a;
}

static inline int64_t abs_of_int(int64_t a)
{
    return a < 0 ? -a : a;
}

/* Rounds toward zero. A number that does not fit gives 0, where a cast would be undefined. */
static inline int64_t to_int(double x)
{
    return fabs(x) < 9e18 ? (int64_t)x : 0;
}

/* Python's %, whose result has the sign of the divisor. */
static inline double modulo(double a, double b)
{
    const double rest = fmod(a, b);
    if (rest == 0.0) {
        return copysign(0.0, b);
    }
    return (rest < 0.0) != (b < 0.0) ? rest + b : rest;
}

/* Python's %, whose result has the sign of the divisor. A divisor of 0 gives 0. */
static inline int64_t modulo_of_ints(int64_t a, int64_t b)
{
    const int64_t rest = b == 0 ? 0 : a % b;
    return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
}

/* Python's floor division. */
static inline double quotient(double a, double b)
{
    return rint((a - modulo(a, b)) / b);
}

/* Python's floor division. A divisor of 0 gives 0. */
static inline int64_t quotient_of_ints(int64_t a, int64_t b)
{
    return b == 0 ? 0 : (a - modulo_of_ints(a, b)) / b;
}

static inline double squared(double x)
{
    return x * x;
}

/* A whole power, by repeated squaring. */
static inline double to_power(double base, int64_t exponent)
{
    double result = 1.0;
    for (int64_t left = abs_of_int(exponent); left > 0; left /= 2) {
        result *= left % 2 == 1 ? base : 1.0;
        base *= base;
    }
    return exponent < 0 ? 1.0 / result : result;
}

static inline int64_t int_to_power(int64_t base, int64_t exponent)
{
    int64_t result = 1;
    for (int64_t i = 0; i < exponent; i++) {
        result *= base;
    }
    return result;
}

/* Point `rows` at the table that begins at numbers[*at], and move past it. A table gives its
 * numbers of rows and columns, its rows, and then `scalars` numbers that place it in time.
 */
static bool take_rows(const double *numbers, size_t count, size_t *at, int scalars, Array2 *rows)
{
    if (count - *at < 2) {
        return false;
    }
    const double length = numbers[*at], columns = numbers[*at + 1];
    const double size = 2.0 + length * columns + scalars;
    if (columns != rows->columns || length < 4.0 || length != floor(length) || size > 2e9
            || size > (double)(count - *at)) {
        return false;
    }
    rows->data = (double *)(numbers + *at + 2);
    rows->length = (int)length;
    *at += (size_t)size - (size_t)scalars;
    return true;
}
