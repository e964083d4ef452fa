int putchar(int c);
int puts(char *line);

void print_number(int n) {
    if (n >= 10) print_number(n / 10);
    putchar('0' + n % 10);
}

int main(void) {
    for (int n = 1; n <= 100; n++) {
        if (n % 15 == 0) puts("FizzBuzz");
        else if (n % 3 == 0) puts("Fizz");
        else if (n % 5 == 0) puts("Buzz");
        else {
            print_number(n);
            putchar('\n');
        }
    }
    return 0;
}
