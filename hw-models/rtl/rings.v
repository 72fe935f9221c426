// What the engines' rings have in common: their addresses, and a list of the bits that each drew.
//
// The list is read twice in a slot. At _3 `recalled` has the bits to push, and from _4 on it says
// whether each trial draws the visited spin's own vote.
module rings #(
    parameter MAX_SPINS = 2,
    parameter ENGINES   = 1,
    parameter BITS      = 5
) (
    input  wire               clock,
    input  wire               stop,
    input  wire [   BITS-1:0] last_spin,
    input  wire [   BITS-1:0] last_chunk,
    input  wire               is_drawing,
    input  wire               starts_slot,
    input  wire               reads_last,
    input  wire               ends_place,
    input  wire [   BITS-1:0] place,
    input  wire               slot,
    input  wire [   BITS-1:0] index,
    output reg  [   BITS-1:0] bits_left_1,
    output wire               draws_first_3,
    output wire               is_drawing_3,
    output reg                starts_slot_3,
    output wire [     BITS:0] address_3,
    output reg  [     BITS:0] address_4,
    output wire               pushes_4,
    input  wire [ENGINES-1:0] pushed_4,
    output wire [ENGINES-1:0] recalled
);
  // Where the first chunk is stored, and the last.
  reg [BITS-1:0] head, word_1;
  wire [BITS-1:0] tail = head == 0 ? last_chunk : head - 1;
  // At visit t, spin i has bit (t - i - 1) mod N of the list.
  reg [BITS:0] own_1;
  reg [BITS-1:0] own_2;
  reg slot_1, is_drawing_4;
  wire starts_slot_2, slot_2;
  wire [BITS-1:0] place_2;
  wire [BITS:0] listed_4;

  always @(posedge clock) begin
    if (ends_place) head <= tail;
    if (stop) head <= 0;
    word_1 <= is_drawing ? tail : starts_slot ? head : word_1 == last_chunk ? 0 : word_1 + 1;
    bits_left_1 <= last_spin - place + 1;
    own_1 <= {1'b0, place} + {1'b1, ~index};
    own_2 <= own_1[BITS] ? own_1[BITS-1:0] + last_spin + 1 : own_1[BITS-1:0];
    {slot_1, starts_slot_3, is_drawing_4, address_4} <= {slot, starts_slot_2, is_drawing_3, address_3};
  end

  delay #(BITS + 1, 2) addresses (clock, {word_1, slot_1}, address_3);
  delay #(BITS + 2, 2) places (clock, {starts_slot, place, slot}, {starts_slot_2, place_2, slot_2});
  delay #(BITS + 1, 2) entries (clock, {place_2, slot_2}, listed_4);
  delay #(2, 3) draws (clock, {is_drawing, place == 0}, {is_drawing_3, draws_first_3});
  delay #(1, 4) pushes (clock, is_drawing || reads_last, pushes_4);

  memory #(
      .WIDTH  (ENGINES),
      .DEPTH  (2 * MAX_SPINS),
      .ADDRESS(BITS + 1)
  ) list (
      .clock        (clock),
      .write        (is_drawing_4),
      .write_address(listed_4),
      .write_data   (pushed_4),
      .read_address ({starts_slot_2 ? place_2 : own_2, slot_2}),
      .read_data    (recalled)
  );
endmodule
