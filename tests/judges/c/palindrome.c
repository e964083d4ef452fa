int is_palindrome(char *text, int length) {
    char *left = text, *right = text + length - 1;
    while (left < right) {
        if (*left++ != *right--)
            return 0;
    }
    return 1;
}

int main(void) {
    char word[] = "level";
    return is_palindrome(word, 5) ? 0 : 1;
}
