// The least that can stand in for a flash: it takes every command for 03h.
`timescale 1ns / 1ps

module trivial_rom (
    input  wire cs_n,
    input  wire sck,
    input  wire io0,
    output wire io1
);
  reg [7:0] bytes[0:65535];
  reg [5:0] command_bits = 0;
  reg [18:0] bit_address = 0;
  reg level = 0;

  initial $readmemh("speed.hex", bytes);
  assign io1 = cs_n ? 1'bz : level;

  always @(posedge sck or posedge cs_n)
    if (cs_n) command_bits <= 0;
    else if (command_bits[5]) bit_address <= bit_address + 1;
    else begin
      command_bits <= command_bits + 1;
      bit_address  <= {bit_address[17:3], io0, 3'd0};
    end

  always @(negedge sck) level <= bytes[bit_address[18:3]][~bit_address[2:0]];
endmodule
