int stack[256];
int depth;

void push(int value) {
    stack[depth++] = value;
}

int pop(void) {
    return stack[--depth];
}

/* Evaluates digits, + and * in postfix order. */
int evaluate(char *program) {
    for (char *op = program; *op; op++) {
        if (*op == '+') push(pop() + pop());
        else if (*op == '*') push(pop() * pop());
        else push(*op - '0');
    }
    return pop();
}
