// Which votes E-MVL draws, for the two trials of an engine.
//
// Before each sweep a trial draws N bits of which exactly n are set, one at a time: a bit is set
// with the chance (ones left) / (bits left). They are pushed into a row of bits that lies beside the
// spins. Each visit then pushes the same bits in again, which turns the ring by one place.
//
// Neighbouring spins are in neighbouring chunks, so a push changes just one word: it shifts the last
// chunk by a lane, and that becomes the first. `rings.v` keeps the addresses for all engines.
module ring #(
    parameter LANES = 2,
    parameter WORDS = 2,
    parameter BITS  = 5
) (
    input  wire             clock,
    input  wire [     31:0] word_1,
    input  wire [ BITS-1:0] bits_left_1,
    input  wire [ BITS-1:0] votes,
    input  wire             draws_first_3,
    input  wire             is_drawing_3,
    input  wire             starts_slot_3,
    input  wire             recalled,
    output reg              pushed_4,
    input  wire [   BITS:0] address_3,
    input  wire [   BITS:0] address_4,
    input  wire             pushes_4,
    output wire [LANES-1:0] drawn_4
);
  reg [BITS+16:0] product_2;
  // The ones that are left to the trial whose turn it is, and to the other.
  reg [BITS-1:0] pick_3, ones_left, other_ones_left;
  wire [BITS-1:0] ones_left_3 = draws_first_3 ? votes : ones_left;
  wire unused = &{word_1, product_2};

  always @(posedge clock) begin
    product_2 <= word_1[31:15] * bits_left_1;
    pick_3 <= product_2[17+:BITS];
    if (is_drawing_3) pushed_4 <= pick_3 < ones_left_3;
    else if (starts_slot_3) pushed_4 <= recalled;
    other_ones_left <= ones_left_3;
    ones_left <= other_ones_left - {{(BITS - 1) {1'b0}}, pushed_4};
  end

  memory #(
      .WIDTH  (LANES),
      .DEPTH  (WORDS),
      .ADDRESS(BITS + 1)
  ) bits (
      .clock        (clock),
      .write        (pushes_4),
      .write_address(address_4),
      .write_data   ({drawn_4[LANES-2:0], pushed_4}),
      .read_address (address_3),
      .read_data    (drawn_4)
  );
endmodule
