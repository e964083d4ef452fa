char rotate(char c, char first, int shift) {
    return (char) (first + (c - first + shift) % 26);
}

void encrypt(char text[], int shift) {
    for (int i = 0; text[i] != '\0'; i++) {
        char c = text[i];
        if ('a' <= c && c <= 'z')
            text[i] = rotate(c, 'a', shift);
        else if ('A' <= c && c <= 'Z')
            text[i] = rotate(c, 'A', shift);
    }
}
