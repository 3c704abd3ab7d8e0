/* Point the parts of the state at each other and at their arrays, wherever the state now is. */
static void connect_parts(attitude_state *state)
{
${connect}
}

int attitude_load_tables(attitude_state *state, const double *numbers, size_t count)
{
    size_t at = 1;
    if (count < 1 || numbers[0] != ${format}) {
        return ATTITUDE_BAD_INPUT;
    }
    for (size_t i = 0; i < count; i++) {
        if (!isfinite(numbers[i])) {
            return ATTITUDE_BAD_INPUT;
        }
    }
${load_tables}
    return ATTITUDE_OK;
}

double attitude_tables_end(const attitude_state *state)
{
    double end = INFINITY;
${ends}
    return end;
}

void attitude_init(attitude_state *state)
{
    memset(state, 0, sizeof *state);
${set_up}
    (void)attitude_load_tables(state, TABLES, sizeof TABLES / sizeof TABLES[0]);
    connect_parts(state);
}

int attitude_step(attitude_state *state, const attitude_inputs *in, attitude_outputs *out)
{
    attitude_inputs given = *in;
    double nothing = 0.0; /* stands for the fields that this spacecraft does not have */
${inputs}
${outputs}
    connect_parts(state);
    return (int)${step};
}
