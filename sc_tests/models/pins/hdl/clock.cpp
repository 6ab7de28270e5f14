// Drives the one input of a bench that has no delays, at 100 MHz, until it calls $finish.

#include "Vbench.h"

int main(int argc, char** argv) {
    VerilatedContext context;
    context.commandArgs(argc, argv);
    Vbench bench{&context};
    constexpr unsigned half_period_ps = 5000;
    for (bench.clk = 0; !context.gotFinish(); bench.clk ^= 1) {
        bench.eval();
        context.timeInc(half_period_ps);
    }
    bench.final();
}
