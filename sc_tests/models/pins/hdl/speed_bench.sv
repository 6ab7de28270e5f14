// Reads 256-byte frames with 03h until +clocks=N have passed, and prints a checksum. The host is as small as
// a host can be, so that the flash has the largest share of the time. scripts/bench-hdl runs it.
`timescale 1ns / 1ps

module speed_bench #(
    parameter integer TRIVIAL_ROM = 0,
    parameter integer ZERO_DELAY  = -1
) (
`ifndef OWN_CLOCK
    input wire clk
`endif
);
`ifdef OWN_CLOCK
  reg clk = 0;
  initial forever #5 clk = !clk;
`endif
  localparam [11:0] CommandClocks = 32, FrameClocks = CommandClocks + 8 * 256, RestClocks = 4;

  reg cs_n = 1, sck = 0;
  reg [11:0] position = FrameClocks;
  reg [31:0] command = 0, checksum = 0, clocks = 0, wanted;
  reg [7:0] page = 0;
  wire io0 = command[31];
  wire io1;

  initial if (!$value$plusargs("clocks=%d", wanted)) wanted = 100000;

  always @(posedge clk)
    if (!cs_n && !sck) begin
      sck <= 1;
      clocks <= clocks + 1;
      if (position >= CommandClocks) checksum <= checksum * 33 + {31'd0, io1};
    end else begin
      sck <= 0;
      command <= command << 1;
      position <= position + 1;
      if (position == FrameClocks - 1) cs_n <= 1;
      if (position == FrameClocks + RestClocks) begin
        {cs_n, position, command, page} <= {13'd0, 16'h0300, page, 8'd0, page + 8'd1};
        if (clocks >= wanted) begin
          $display("%0d clocks, checksum %h", clocks, checksum);
          $finish;
        end
      end
    end

  /* verilator lint_off PINCONNECTEMPTY */
  if (TRIVIAL_ROM != 0) begin : rom
    trivial_rom flash (.*);
  end else begin : model
    flashvp_spi_nor #(.IMAGE("speed.hex"), .ZERO_DELAY(ZERO_DELAY)) flash (.*, .io2(), .io3(), .reset_n());
  end
endmodule
