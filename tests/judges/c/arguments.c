int puts(char *line);

int is_option(char *argument) {
    return argument[0] == '-' && argument[1] != '\0';
}

int main(int argc, char *argv[]) {
    char *replies[] = {"a file", "an option"};
    if (argc < 2) {
        puts("usage: sort \"FILE\"...\n");
        return 2;
    }
    for (char **next = argv + 1; *next; next++)
        puts(replies[is_option(*next)]);
    return 0;
}
