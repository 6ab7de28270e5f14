// Joins flashvp_spi_nor or flashvp_cfi_nor to the C++ model: by VPI under Icarus Verilog, and by DPI-C under
// the other simulator. It has no timescale of its own, so that it changes nothing about the bench's time.
//
//   pins   [15:0] data lines, [16] CS# or CE#, [17] RESET#, [18] OE#, [19] WE#, [20] BYTE#, [21] WP#,
//          [63:32] the address, or SCK
//   answer [15:0] levels, [31:16] output enables, [47:32] not valid yet, [48] RY/BY#, [49] wake me later,
//          [50] a rule was broken, [51] an error was printed

/* verilator lint_off TIMESCALEMOD */
module flashvp_link #(
    parameter integer PARALLEL = 0,
    parameter PART = "",
    parameter IMAGE = "",
    parameter IMAGE_PLUSARG = "",
    parameter integer WRITE_BACK = 0,
    parameter real BUSY_SCALE = 1.0,
    parameter integer ZERO_DELAY = -1,
    parameter real STEP_NS = 0.0,
    parameter CORNER = "typ",
    parameter SPEED = "",
    parameter REGISTERS = "",
    parameter integer SEED = 0,
    parameter integer STRICT = 0,
    parameter ALLOW = ""
) (
    input wire [63:0] pins,
    output wire [15:0] level,
    output wire [15:0] driven,
    output wire ready,
    output wire [31:0] violations
);
  localparam integer Ready = 48, Failed = 51;

  /* verilator lint_off UNUSEDSIGNAL */
  reg [63:0] answer = 64'd1 << Ready;
  /* verilator lint_on UNUSEDSIGNAL */
  reg [31:0] count = 0;

  assign level = answer[15:0];
  assign driven = answer[31:16];
  assign ready = answer[Ready];
  assign violations = count;

`ifdef __ICARUS__

  reg [8*4096-1:0] image;

  initial begin
    if (IMAGE_PLUSARG == "") image = IMAGE;
    else if (!$value$plusargs({IMAGE_PLUSARG, "=%s"}, image)) image = IMAGE;
    $flashvp_attach(PARALLEL, PART, image, WRITE_BACK, BUSY_SCALE, ZERO_DELAY > 0, STEP_NS, CORNER, SPEED,
                    REGISTERS, SEED, ALLOW, pins, answer, count);
  end

  always @(posedge answer[Failed]) $fatal(1, "flashvp: the flash cannot go on");
  always @(count) if (STRICT != 0 && count != 0) $fatal(1, "flashvp: a rule was broken, and STRICT is set");

`else

  localparam integer Wake = 49, Violated = 50;
`ifdef VERILATOR_TIMING
  localparam integer Polled = 0;
`else
  localparam integer Polled = 1;
`endif
  localparam integer ZeroDelay = ZERO_DELAY < 0 ? Polled : ZERO_DELAY;

  import "DPI-C" function chandle flashvp_open(
    string name, int parallel, string part, string image, int write_back, real busy_scale, int zero_delay,
    real step_ns, string corner, string speed, string registers, int seed, string allow, int precision,
    int polled
  );
  import "DPI-C" function longint unsigned flashvp_step(
    chandle handle, longint unsigned ticks, longint unsigned wires
  );
  import "DPI-C" function longint unsigned flashvp_wake_delay(chandle handle);
  import "DPI-C" function int flashvp_violations(chandle handle);
  import "DPI-C" function void flashvp_close(chandle handle);

  chandle flash;
  string name, image;

  initial begin
    name  = $sformatf("%m");
    image = string'(IMAGE);
    if (string'(IMAGE_PLUSARG) != "") void'($value$plusargs({string'(IMAGE_PLUSARG), "=%s"}, image));
    flash = flashvp_open(name.substr(0, name.len() - 6), PARALLEL, string'(PART), image, WRITE_BACK,
                         BUSY_SCALE, ZeroDelay, STEP_NS, string'(CORNER), string'(SPEED), string'(REGISTERS),
                         SEED, string'(ALLOW), $timeprecision, Polled);
    if (flash == null) $fatal(1, "flashvp: the flash cannot start");
  end

  final if (flash != null) flashvp_close(flash);

  // The time in ticks of the precision. $time would round it to this module's unit.
  `define FLASHVP_TICKS $c64("vlSymsp->_vm_contextp__->time()")

`ifdef VERILATOR_TIMING
  // Not "10.0 **", which Verilator would work out again at every use.
  import "DPI-C" function real flashvp_tick_seconds(int precision);
  localparam real OneSecond = 1s;
  real tick;
  initial tick = OneSecond * flashvp_tick_seconds($timeprecision);
  longint unsigned wake = 0;
  longint unsigned wake_ticks, wake_time;
  `define FLASHVP_WAKE wake
`else
  // Without delays, a flash must look at every time step while its outputs depend on time.
  `define FLASHVP_WAKE (ZeroDelay == 0 || PARALLEL != 0 && answer[Wake] ? `FLASHVP_TICKS : 64'd0)
`endif

  // It stays the same when the wires only follow the flash's own data, which saves a step for each bit.
  wire [63:0] from_host = pins ^ {48'd0, level};

  /* verilator lint_off BLKSEQ */
  always @(from_host or driven or `FLASHVP_WAKE) begin : step
    longint unsigned result = flashvp_step(flash, `FLASHVP_TICKS, pins);
    answer <= result;
    if (result[Failed:Wake] != 0) begin
      if (result[Failed]) $fatal(1, "flashvp: the flash cannot go on");
      if (result[Violated]) count <= flashvp_violations(flash);
      if (result[Violated] && STRICT != 0) $fatal(1, "flashvp: a rule was broken, and STRICT is set");
`ifdef VERILATOR_TIMING
      if (result[Wake]) begin
        wake_ticks = flashvp_wake_delay(flash);
        wake_time  = `FLASHVP_TICKS + wake_ticks;
        wake <= #(tick * wake_ticks) wake_time;
      end
`endif
    end
  end
  /* verilator lint_on BLKSEQ */

  `undef FLASHVP_TICKS
  `undef FLASHVP_WAKE

`endif
endmodule
