// For the time that it takes to start and exit.
int main(void) {
    return 0;
}
