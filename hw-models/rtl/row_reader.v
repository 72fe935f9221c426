// Streams one row of the couplings, a chunk of lanes in each clock.
//
// A signal that ends in _k is k clocks behind `start` for the first chunk: the address is at _1,
// and the couplings arrive at _3. Chunk c of row i is at c × MAX_SPINS + i, which takes no product.
module row_reader #(
    parameter MAX_SPINS = 2,
    parameter BITS      = 3
) (
    input  wire            clock,
    input  wire            stop,
    input  wire            start,
    input  wire [BITS-1:0] row,
    input  wire [BITS-1:0] last_chunk,
    output reg  [    31:0] address_1,
    output reg  [BITS-1:0] chunk_2,
    output reg             valid_2,
    output reg             valid_3,
    output reg             is_last_3
);
  reg [BITS-1:0] chunk_1;
  reg valid_1;

  always @(posedge clock) begin
    address_1 <= start ? {{(32 - BITS) {1'b0}}, row} : address_1 + MAX_SPINS;
    chunk_1 <= start ? 0 : chunk_1 + 1;
    chunk_2 <= chunk_1;
    valid_1 <= start || (valid_1 && chunk_1 != last_chunk);
    valid_2 <= valid_1;
    valid_3 <= valid_2;
    is_last_3 <= valid_2 && !valid_1;
    if (stop) {valid_1, valid_2, valid_3, is_last_3} <= 0;
  end
endmodule
