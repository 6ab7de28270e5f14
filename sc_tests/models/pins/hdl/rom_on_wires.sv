// Gives a Verilog flash the ports of flashvp::SpiWires.
`timescale 1ns / 1ps

module rom_on_wires (
    input wire cs_n,
    input wire sck,
    /* verilator lint_off UNUSEDSIGNAL */
    input wire [3:0] host_io,
    input wire [3:0] host_oe,
    /* verilator lint_on UNUSEDSIGNAL */
    output wire [3:0] flash_io,
    output wire [3:0] flash_oe
);
  wire io1;
  assign flash_io = {2'b11, io1, 1'b1};
  assign flash_oe = {2'b00, !cs_n, 1'b0};

  trivial_rom rom (.cs_n(cs_n), .sck(sck), .io0(host_io[0]), .io1(io1));
endmodule
