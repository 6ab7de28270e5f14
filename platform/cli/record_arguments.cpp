#include "cli/record_arguments.h"

namespace flashvp {

void declare_record_arguments(Arguments& arguments, RecordOptions& options) {
    arguments.option("--stats", "F.json", options.stats, "Write the run's figures as JSON");
    arguments.flag("--brief", options.brief,
                   "Leave the flashes' traffic out of --stats; code in flash then runs much faster");
    arguments.option("--report", "F.html", options.report, "Write a page that shows where the time went");
    arguments.option("--trace", "F.json", options.trace, "Write a timeline for Perfetto");
    arguments.integer("--trace-slices", options.trace_slices,
                      "Keep this many pin and bus slices in the timeline (default 1000000)");
    arguments.option("--vcd", "F.vcd", options.vcd, "Write the flashes' wires as a waveform");
    arguments.option("--address-trace", "FILE", options.address_trace,
                     "Write the CPU's reads from flash, for a traffic initiator to replay");
}

}  // namespace flashvp
