int shared[4];
int table[] = {10, 20, 30};
const char *const names[] = {"zero", "one", "world"};
static int counter = 7;

int Count(void) { return ++counter; }
const char *Greeting(void) { return "hello world"; }
const char *Replaced(void) { return "strong"; }

void FillShared(void)
{
    for (int i = 0; i < 4; i++)
        shared[i] = table[0] + i;
}
