// A simulated top level and its clock, whose pin CLOCK_PIN names.
#include <cstdint>

#include "Vtop.h"
#include "verilated.h"

// Registers and memories start with arbitrary contents, so that nothing can rely on zeros.
struct Context : VerilatedContext {
    Context() {
        randReset(2);
        randSeed(1);
    }
};

struct Clocked {
    Context context;
    Vtop top{&context};
    uint64_t clocks = 0;

    void tick() {
        top.CLOCK_PIN = 0;
        top.eval();
        top.CLOCK_PIN = 1;
        top.eval();
        clocks++;
    }
};
