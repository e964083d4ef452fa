int is_digit(char c) {
    return c >= '0' && c <= '9';
}

int parse(char *text, int *result) {
    int sign = 1;
    if (*text == '-') {
        sign = -1;
        ++text;
    }
    if (!is_digit(*text)) return 0;
    for (*result = 0; is_digit(*text); text++)
        *result = *result * 10 + (*text - '0');
    *result *= sign;
    return 1;
}
