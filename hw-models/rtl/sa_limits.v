// Metropolis limits ⌊-(T/2) ln U⌋, three clocks after their random word.
//
// The word's leading zeros give the whole part of -log2 U, and its low byte looks up ten bits of
// fraction. `scale` is (T/2) ln 2, with twelve bits of fraction.
module sa_limits (
    input  wire        clock,
    input  wire [31:0] word,
    input  wire [31:0] scale,
    output wire [24:0] limit
);
  // -log2 of the middle of the k-th 256th of [1/2, 1). Each squaring gives one bit.
  function [9:0] minus_log2(input [7:0] k);
    reg [63:0] number;
    reg [10:0] bits;
    integer step;
    begin
      number = {33'b0, 1'b1, k, 1'b1, 21'b0};
      bits   = 0;
      for (step = 0; step < 11; step = step + 1) begin
        number = (number * number) >> 30;
        bits   = {bits[9:0], number[31]};
        number = number >> number[31];
      end
      minus_log2 = -(bits[10:1] + {9'b0, bits[0]});
    end
  endfunction

  function [4:0] leading_zeros(input [23:0] bits);
    integer k;
    begin
      leading_zeros = 24;
      for (k = 0; k < 24; k = k + 1) if (bits[k]) leading_zeros = 5'd23 - k[4:0];
    end
  endfunction

  reg [9:0] fractions[0:255];
  integer entry;
  initial for (entry = 0; entry < 256; entry = entry + 1) fractions[entry] = minus_log2(entry[7:0]);

  reg [4:0] whole;
  reg [9:0] fraction;
  reg [14:0] logarithm;
  reg [31:0] factor;
  reg [46:0] product;
  assign limit = product[46:22];
  wire unused = &product;

  always @(posedge clock) begin
    whole <= leading_zeros(word[31:8]);
    fraction <= fractions[word[7:0]];
    // A block RAM's output comes too late in the clock for a product.
    {logarithm, factor} <= {whole, fraction, scale};
    product <= logarithm * factor;
  end
endmodule
