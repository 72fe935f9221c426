// Two trials, which take turns so that one sums while the other decides. E-MVL and SA differ only in
// the votes that are drawn, and in the bound that their sum must pass.
module engine #(
    parameter CORE  = 0,
    parameter WIDTH = 10,
    parameter LANES = 2,
    parameter WORDS = 2,
    parameter BITS  = 5,
    parameter PAIR  = 44,
    parameter SUM   = 27
) (
    input  wire                    clock,
    input  wire                    has_seed,
    input  wire [           127:0] seed,
    output wire [           127:0] passed_seed,
    input  wire                    takes_word,
    input  wire [            31:0] value,
    input  wire [         SUM-1:0] without_own_2,
    input  wire [         SUM-1:0] with_own_3,
    // For `tally.v`.
    input  wire [          BITS:0] address_3,
    input  wire [          BITS:0] address_4,
    input  wire                    reads_4,
    input  wire [       LANES-1:0] previous_4,
    input  wire [LANES/2*PAIR-1:0] row_4,
    input  wire                    starts_sum,
    input  wire                    decides,
    input  wire                    deciding_slot,
    output wire                    is_up,
    // For SA.
    input  wire                    is_tossing_1,
    input  wire                    stored_spin_1,
    // For E-MVL's `ring.v`.
    input  wire [        BITS-1:0] bits_left_1,
    input  wire                    draws_first_3,
    input  wire                    is_drawing_3,
    input  wire                    starts_slot_3,
    input  wire                    recalled,
    output wire                    pushed_4,
    input  wire [          BITS:0] ring_address_3,
    input  wire [          BITS:0] ring_address_4,
    input  wire                    pushes_4
);
  wire [31:0] word_1;
  wire [LANES-1:0] drawn_4;
  wire [SUM-1:0] base, bound;
  wire is_heads_1 = word_1[31];
  random #(2) source (clock, has_seed, seed, passed_seed, takes_word, word_1);

  generate
    if (CORE == 0) begin : voting
      ring #(LANES, WORDS, BITS) choice (
          .clock        (clock),
          .word_1       (word_1),
          .bits_left_1  (bits_left_1),
          .votes        (value[BITS-1:0]),
          .draws_first_3(draws_first_3),
          .is_drawing_3 (is_drawing_3),
          .starts_slot_3(starts_slot_3),
          .recalled     (recalled),
          .pushed_4     (pushed_4),
          .address_3    (ring_address_3),
          .address_4    (ring_address_4),
          .pushes_4     (pushes_4),
          .drawn_4      (drawn_4)
      );
      wire unused = &{value, is_tossing_1, stored_spin_1};
      assign base  = recalled ? with_own_3 : without_own_2;
      assign bound = {SUM{is_heads_1}};
    end else begin : annealing
      wire unused = &{without_own_2, bits_left_1, draws_first_3, is_drawing_3, starts_slot_3,
          recalled, ring_address_3, ring_address_4, pushes_4};
      wire [24:0] limit_4;
      sa_limits limits (clock, word_1, value, limit_4);
      // With no votes a spin always flips, so a toss only needs a coin for where it was.
      wire was_up_1 = is_tossing_1 ? !is_heads_1 : stored_spin_1;
      assign {drawn_4, pushed_4, base} = {{LANES{1'b1}}, 1'b0, with_own_3};
      assign bound = {{(SUM - 25) {1'b0}}, limit_4} ^ {SUM{!was_up_1}};
    end
  endgenerate

  tally #(WIDTH, LANES, WORDS, BITS, PAIR, SUM) spins (
      .clock        (clock),
      .address_3    (address_3),
      .address_4    (address_4),
      .reads_4      (reads_4),
      .previous_4   (previous_4),
      .row_4        (row_4),
      .drawn_4      (drawn_4),
      .base         (base),
      .bound        (bound),
      .starts_sum   (starts_sum),
      .decides      (decides),
      .deciding_slot(deciding_slot),
      .is_up        (is_up)
  );
endmodule
