char *find(char *text, char wanted) {
    for (;;) {
        if (*text == wanted) return text;
        if (*text == 0) break;
        text += 1;
    }
    return 0;
}

int count_vowels(char *text) {
    int vowels = 0;
    while (*text)
        if (find("aeiou", *text++) != 0)
            vowels++;
    return vowels;
}
