// Drives the one input of a bench that has no delays, until it calls $finish. Half a period is 5000
// ticks, or what +half=N says.

#include "Vbench.h"

#include <string>

int main(int argc, char** argv) {
    VerilatedContext context;
    context.commandArgs(argc, argv);
    Vbench bench{&context};
    const std::string argument = context.commandArgsPlusMatch("half=");
    const unsigned long half_period =
        argument.empty() ? 5000 : std::stoul(argument.substr(argument.find('=') + 1));
    for (bench.clk = 0; !context.gotFinish(); bench.clk ^= 1) {
        bench.eval();
        context.timeInc(half_period);
    }
    bench.final();
}
