// The CRC-32 of zlib and Ethernet, over words taken low byte first.
module crc32 (
    input  wire        clock,
    input  wire        clear,
    input  wire        add,
    input  wire [31:0] word,
    output wire [31:0] sum
);
  reg [31:0] remainder;

  function [31:0] divided(input [31:0] bits);
    integer step;
    begin
      divided = bits;
      for (step = 0; step < 32; step = step + 1)
        divided = (divided >> 1) ^ (32'hedb88320 & {32{divided[0]}});
    end
  endfunction

  always @(posedge clock) begin
    if (clear) remainder <= 32'hffffffff;
    else if (add) remainder <= divided(remainder ^ word);
  end

  assign sum = ~remainder;
endmodule
