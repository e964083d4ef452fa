int length(char *text) {
    char *end = text;
    while (*end != '\0')
        end++;
    return end - text;
}

char *copy(char *to, char *from) {
    char *start = to;
    while ((*to++ = *from++))
        ;
    return start;
}

int compare(char *a, char *b) {
    for (; *a && *a == *b; a++, b++) {
    }
    return *a - *b;
}
